"""Simulating a scenario from Python."""

import math
from array import array
from bisect import bisect_right
from pathlib import Path

from sdop_ros.agent import ProtocolFactory, SensorFactory
from sdop_ros.analysis.observer import Observer
from sdop_ros.analysis.recording.recorder import Thinner, claim_folder
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.run import Run
from sdop_ros.analysis.score import Metrics
from sdop_ros.errors import InputError
from sdop_ros.geometry import norm
from sdop_ros.network import Arc, Links, arcs_of
from sdop_ros.protocols import make_protocol
from sdop_ros.scenario import Scenario, load_scenario
from sdop_ros.scenario.python_parts import with_protocol_named, with_sensor_named
from sdop_ros.sim import Snapshot, run_fleet
from sdop_ros.sim.ticks import RECORD_RATE


def simulate(
    scenario: Scenario | str | Path,
    *,
    sensor: SensorFactory | None = None,
    protocol: ProtocolFactory = make_protocol,
    out: str | Path | None = None,
    overwrite: bool = False,
    record_rate: float = RECORD_RATE,
) -> Run:
    """Run a scenario, or the file or bundled one of that name, as `sdop simulate` does.

    `sensor` and `protocol` are called once for each robot. `record_rate` thins the arrays as
    well as the recording in `out`.
    """
    if not record_rate > 0.0:
        raise InputError(f"record_rate must be above 0, not {record_rate}")
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    scenario.require_regions()
    folder = None if out is None else Path(out).expanduser()
    recorded = scenario if protocol is make_protocol else with_protocol_named(scenario, protocol)
    recorded = recorded if sensor is None else with_sensor_named(recorded, sensor)
    snapshots = run_fleet(scenario, sensor=sensor, protocol=protocol)
    if folder is not None:
        claim_folder(folder, recorded, overwrite=overwrite, option="overwrite=True")
    observer = Observer(recorded, out=folder, record_rate=record_rate)
    log = _Log(recorded)
    thinner = Thinner(record_rate, log.add)
    try:
        for snapshot in snapshots:
            _require_finite(snapshot)
            thinner.add(snapshot, observer.add(snapshot))
    except BaseException:
        observer.finish(cut_short=True)
        raise
    thinner.finish()
    return log.run(observer.finish(cut_short=False))


def _require_finite(snapshot: Snapshot) -> None:
    """A protocol or sensor of the user's own may diverge, and NaN cannot be scored."""
    for robot in snapshot.robots:
        if not math.isfinite(norm(robot.estimate)):
            raise InputError(
                f"the estimate of {robot.name} is not finite at t = {snapshot.t:g} s: "
                "look at its protocol, sensor and region"
            )


class _Log:
    """Snapshots, packed as plain numbers."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._indices = {name: index for index, name in enumerate(scenario.names)}
        self._metrics, self._rows = array("d"), array("d")
        self._links = _LinkChanges()

    def add(self, snapshot: Snapshot, metrics: Metrics) -> None:
        self._metrics.extend(metrics)
        self._links.add(snapshot.t, snapshot.links)
        for robot in snapshot.robots:
            position, yaw = robot.pose
            self._rows.extend([snapshot.t, self._indices[robot.name], *position.tolist(), yaw])
            self._rows.extend(robot.estimate.tolist() + robot.projection.tolist())

    def run(self, result: Result) -> Run:
        return Run.from_rows(
            self._scenario, result, metrics=self._metrics, rows=self._rows, links_at=self._links.at
        )


class _LinkChanges:
    def __init__(self) -> None:
        self._changes: list[tuple[float, Links]] = [(-math.inf, {})]

    def add(self, t: float, links: Links) -> None:
        if links != self._changes[-1][1]:
            self._changes.append((t, links))

    def at(self, t: float) -> list[Arc]:
        _, links = self._changes[bisect_right(self._changes, t, key=lambda c: c[0]) - 1]
        return sorted(arcs_of(links))
