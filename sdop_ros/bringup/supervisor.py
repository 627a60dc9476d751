"""Running a plan as plain subprocesses, and leaving none behind."""

import subprocess
import sys
import time
from collections.abc import Mapping, Sequence

from sdop_ros.bringup.plan import MONITOR, Process
from sdop_ros.interrupt import Interrupt

_POLL = 0.05  # s
_TIME_TO_END = 10.0  # s
_STDERR = 2


def command_line(process: Process) -> list[str]:
    program = [sys.executable, "-m", "sdop_ros.nodes", process.executable]
    return [*program, "--ros-args", *process.ros_arguments()]


def supervise(
    plan: Sequence[Process], environment: Mapping[str, str]
) -> tuple[Process, int] | None:
    """Run until a process ends, and return it with its exit status; or None after a signal."""
    children: list[subprocess.Popen[bytes]] = []
    with Interrupt() as interrupt:
        try:
            children.extend(_start(process, environment) for process in plan)
            while not interrupt.received:
                for process, child in zip(plan, children, strict=True):
                    if (status := child.poll()) is not None:
                        return process, status
                time.sleep(_POLL)
            return None
        finally:
            _end(children)


def _start(process: Process, environment: Mapping[str, str]) -> "subprocess.Popen[bytes]":
    quiet = [] if process.executable == MONITOR else ["--log-level", "warn"]
    return subprocess.Popen(
        [*command_line(process), *quiet],
        env={"RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{name}] {message}", **environment},
        stdin=subprocess.DEVNULL,
        stdout=_STDERR,
        # Ctrl-C reaches only the supervisor, which ends the others.
        start_new_session=True,
    )


def _end(children: Sequence["subprocess.Popen[bytes]"]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _TIME_TO_END
    for child in children:
        try:
            child.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
