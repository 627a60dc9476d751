"""One run of a fleet under a check: waiting for its end, and saying what was wrong with it."""

import shutil
import signal
import tempfile
import threading
import time
from pathlib import Path

from sdop_ros.analysis.check import setup_warnings
from sdop_ros.analysis.recording.reader import load_run
from sdop_ros.analysis.recording.recorder import RESULT, SCENARIO, claim_folder
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.score import settling_time
from sdop_ros.analysis.summary import summarise, why_not_converged
from sdop_ros.bringup.plan import MONITOR
from sdop_ros.errors import InputError
from sdop_ros.scenario import Scenario
from sdop_ros.testing.requirements import Requirements

_POLL = 0.1  # s
# A run that is too slow goes on for a while, so that the failure can say by how much.
_OVERTIME = 2.0  # times max_time


class FleetRun:
    """Launch tells it of exits and of the shutdown in one thread, while a test waits in another."""

    def __init__(
        self, scenario: Scenario, requirements: Requirements, *, out: Path | None, patience: float
    ) -> None:
        self._scenario, self._requirements, self._patience = scenario, requirements, patience
        self._is_temporary = out is None
        self.out = out or Path(tempfile.mkdtemp(prefix="sdop-check-"))
        claim_folder(self.out, scenario, overwrite=True)
        # The launch file may change the scenario further, and records what it uses.
        (self.out / SCENARIO).unlink()
        self._faults: list[str] = []
        self._over = threading.Event()
        self._shutting_down = False

    def see_exit(self, process: str, status: int) -> None:
        if not self._is_clean(process, status):
            how = (
                f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
            )
            self._faults.append(f"The process {process} {how}.")
            self._over.set()

    def see_shutdown(self, reason: str) -> bool:
        """Return whether a test may still be waiting."""
        unexpected, self._shutting_down = not self._over.is_set(), True
        if unexpected and self.result().cut_short:
            self._faults.append(f"The launch ended before the run did: {reason}")
        self._over.set()
        return unexpected

    def wait(self) -> None:
        """Until the run has ended, has become too slow to pass, or has stopped advancing."""
        give_up_at = _OVERTIME * self._requirements.max_time + settling_time(self._scenario)
        last_t, advanced_at = -1.0, time.monotonic()
        while not self._over.wait(_POLL):
            result = self.result()
            if not result.cut_short or result.time > give_up_at:
                break
            if result.time > last_t:
                last_t, advanced_at = result.time, time.monotonic()
            elif time.monotonic() - advanced_at > self._patience:
                self._faults.append(self._stall(result))
                break
        self._over.set()

    def result(self) -> Result:
        try:
            return Result.from_json((self.out / RESULT).read_text(encoding="utf-8"))
        except FileNotFoundError:
            return Result(cut_short=True)

    def failure(self) -> str | None:
        """Why the check fails, if it does. The reasons are its first paragraph.

        Call this once every process has ended.
        """
        result, scenario = self.result(), self._scenario
        if not (reasons := [*self._faults, *self._requirements.failures(result, scenario)]):
            return None
        reasons += why_not_converged(result, scenario.tolerance)
        reasons += (f"warning: {warning}" for warning in setup_warnings(scenario))
        summary = ["", summarise(result, scenario.tolerance)] if result.robots else []
        return "\n".join([*reasons, self._write_report(), *summary])

    def discard(self) -> None:
        if self._is_temporary:
            shutil.rmtree(self.out, ignore_errors=True)

    def _is_clean(self, process: str, status: int) -> bool:
        if process.startswith(MONITOR) and status in (1, -signal.SIGINT):
            # 1 is its verdict on the run. Launch's signal can reach it as it exits by itself.
            return self._shutting_down or not self.result().cut_short
        if process.startswith("sdop_"):
            return status == 0
        # Gazebo's bridge sometimes hangs as it ends, and is then killed.
        ended_by_launch = status == -signal.SIGINT or (status < 0 and "parameter_bridge" in process)
        return status == 0 or (self._shutting_down and ended_by_launch)

    def _stall(self, result: Result) -> str:
        waited = f"for {self._patience:g} s"
        if result.robots:
            return f"The fleet's time stood still at t = {result.time:.1f} s {waited}."
        return (
            f"Nothing was recorded {waited}. The launch file must start the robots, the graph "
            "manager and the monitor, and pass on its arguments `scenario`, `out` and `autostart`."
        )

    def _write_report(self) -> str:
        # Imported late, since a check that passes draws nothing.
        from sdop_ros.analysis.report import write_report

        try:
            write_report(load_run(self.out, thin=True), page := self.out / "report.html")
        except InputError:
            return f"There is no report, because no run could be read from {self.out}"
        return f"The report is {page}"
