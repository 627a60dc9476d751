"""One robot's part in frame alignment. docs/alignment.md explains the method."""

import cmath
import math
from collections import deque

import numpy as np

from sdop_ros.alignment import message
from sdop_ros.alignment.accuracy import PoseAccuracy
from sdop_ros.alignment.estimation.estimator import ALIGNED_WITHIN, AlignmentEstimator
from sdop_ros.alignment.frames import Claims, Frames
from sdop_ros.alignment.heard_robot import HeardRobot
from sdop_ros.alignment.margins import margin, reach_of_error, will_remain
from sdop_ros.alignment.message import RobotState, ScanReport
from sdop_ros.alignment.odometry.local_frame import LocalFrame
from sdop_ros.alignment.own_state import AlignmentSetup, own_state
from sdop_ros.alignment.sighting.confirmation import Confirmation
from sdop_ros.alignment.sighting.search import ScanResult, SightingSearch, nearby_turrets
from sdop_ros.alignment.status import AlignmentStatus
from sdop_ros.alignment.transform import IDENTITY, Transform, to_array
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Array, Ball, Pose
from sdop_ros.laser import Sweep
from sdop_ros.motion import Allowances, Command
from sdop_ros.motion.beacon import moved_table

# A faster scanner's extra scans would cost more than they tell.
_UPDATE_EVERY = 0.15  # s
_UPDATE_AT_LEAST_EVERY = 0.3  # s
_REPORT_LASTS = 0.3  # s
_STEPS_OF_WANDER = 4.0
_MOST_REPORTS = 50


class FrameAlignment(Frames):
    def __init__(self, setup: AlignmentSetup) -> None:
        super().__init__()
        self._setup = setup
        self._names = list(setup.radii)
        self._ranks = {name: rank for rank, name in enumerate(self._names)}
        self._rank = self._ranks[setup.name]
        self._others: dict[int, HeardRobot] = {}
        self._unheard = {n: r for n, r in setup.radii.items() if n != setup.name}
        """The radii of the robots that have never been heard."""
        self._reports: deque[tuple[int, ScanReport]] = deque(maxlen=_MOST_REPORTS)
        """Those that the filter has yet to take in, by observer."""
        self._to_local: dict[int, Transform] = {}
        self._last_report = ScanReport()
        self._scans = 0
        self._updated_at = self._scanned_at = -math.inf
        self._local: LocalFrame
        self._estimator: AlignmentEstimator
        self._confirmation: Confirmation

    @property
    def anchor(self) -> Transform:
        """From the frame in which the robot remembers its object to the fleet's."""
        return self._estimator.filter.anchor if self.local_pose else IDENTITY

    def blend_anchor(self, gain: float) -> None:
        if self.local_pose is not None:
            self._estimator.filter.blend_anchor(gain)

    def anchor_uncertainty(self) -> PoseAccuracy:
        if self.local_pose is None:
            return PoseAccuracy(0.0, 0.0)
        return self._estimator.filter.anchor_uncertainty()

    def see_pose(self, time: float, pose: Pose, carries_on: bool) -> Pose:
        if self.local_pose is not None and carries_on:
            may_jump = self._setup.accuracy(self.source_accuracy)[0].position > 0.0
            self._local.update(time, pose, may_jump=may_jump)
            if not self._setup.corrects:
                self.correction = self._local.to_source
        if self.local_pose is None or not carries_on or self._local.relocated:
            self._begin_local_frame(time, pose)
        self.local_pose = self._local.pose
        return self.local_pose

    def see_command(self, command: Command) -> None:
        if self.local_pose is not None:
            self._local.see_command(command)

    def see_sweep(self, now: float, sweep: Sweep) -> Claims:
        self._predict(now)
        found = ScanResult()
        if (visible := self._fresh(now)) and len(sweep.ranges):
            estimates, recovery = self._estimator.filter, self._estimator.recovery
            missing = [rank for rank in visible if recovery.is_missing(self._rank, rank)]
            search = SightingSearch(sweep, self._local, estimates, visible)
            found = search.run(now, self._confirmation, missing)
        if now - self._scanned_at >= _UPDATE_EVERY:
            self._last_report, self._scanned_at = found.report, now
            self._scans += 1
            self._reports.append((self._rank, found.report))
            self._update(now)
        on_robots = np.zeros(len(sweep.ranges), dtype=bool)
        for detection in found.identified:
            on_robots[detection.beams] = True
        suspects = [
            Ball(to_array(seen.center), max(radius, seen.radius)) for seen, radius in found.suspects
        ]
        return Claims(sweep.without(on_robots), suspects + self._unheard_bodies(sweep, found))

    def _unheard_bodies(self, sweep: Sweep, found: ScanResult) -> list[Ball]:
        """While a member of the fleet has never been heard, any turret near by may be its."""
        if not self._unheard or not len(sweep.ranges):
            return []
        radius = max(self._unheard.values())
        return [Ball(to_array(turret.center), radius) for turret in nearby_turrets(sweep, found)]

    def send(self, now: float, beacon: Array) -> Array:
        if now - self._updated_at >= _UPDATE_AT_LEAST_EVERY:
            self._predict(now)
            self._update(now)
        report = self._last_report if now - self._scanned_at < _REPORT_LASTS else ScanReport()
        state = self._state(now, aligned=self._is_aligned())
        return message.append_to(moved_table(beacon, *self.correction), state, report)

    def hear(self, now: float, sender: str, beacon: Array) -> Array | None:
        parts, rank = message.split(beacon), self._ranks.get(sender, self._rank)
        if parts is None or rank == self._rank:
            return None
        table, state, report = parts
        self._unheard.pop(sender, None)
        as_agreed = self.correction.inverse()
        if state is None:
            return moved_table(table, *as_agreed)
        self._listen(now - self._setup.delay, rank, state, report)
        if rank not in self._to_local:
            return moved_table(table, *as_agreed)
        as_sighted = self._to_local[rank].after(state.correction.inverse())
        if self._setup.corrects:
            return moved_table(table, *as_sighted)
        return np.concatenate(
            [moved_table(table[:2], *as_sighted), moved_table(table, *as_agreed)[2:]]
        )

    def set_aside(self, name: str) -> None:
        self._unheard.pop(name, None)
        if self._others.pop(rank := self._ranks[name], None):
            self._to_local.pop(rank, None)
            if self.local_pose is not None and rank in self._estimator.filter.states:
                self._estimator.drop(rank)

    def status(self) -> AlignmentStatus | None:
        if self.local_pose is None or not self._setup.corrects:
            return None
        local, estimator = self._local, self._estimator
        shift = self.correction.point(local.position) - local.to_source.point(local.position)
        turn = cmath.phase(self.correction.rotation / local.to_source.rotation)
        uncertainty = min(estimator.uncertainties.values(), default=0.0)
        if not (self._scans or estimator.partners):
            uncertainty = self._setup.accuracy(self.source_accuracy)[0].position
        return AlignmentStatus(
            to_array(shift), turn, uncertainty, len(estimator.partners), self._problem()
        )

    def diagnose(self) -> Diagnosis:
        if self.local_pose is None:
            return Diagnosis()
        values = {"frame alignment": "off"}
        if status := self.status():
            x, y = status.shift
            values = {
                "frame alignment": f"with {status.aligned_with} of {len(self._names) - 1} robots",
                "pose correction (m, m, deg)": f"{x:.3f} {y:.3f} {math.degrees(status.turn):.2f}",
                "relative uncertainty (m)": f"{status.uncertainty:.3f}",
            }
        return Diagnosis((problem,) if (problem := self._problem()) else (), values)

    def _problem(self) -> str | None:
        recovery = self._estimator.recovery
        if not (lost := [rank for rank in self._others if recovery.is_lost(self._rank, rank)]):
            return None
        names = ", ".join(self._names[rank] for rank in lost)
        return (
            f"the scans do not find this robot and {names} where their poses say: the poses "
            "disagree by more than can be corrected, or the scanners pass over the robots"
        )

    def _listen(self, time: float, rank: int, state: RobotState, report: list[float]) -> None:
        other = self._others.get(rank)
        if other is None or other.state.epoch != state.epoch:
            radius = self._setup.radii[self._names[rank]]
            other = self._others[rank] = HeardRobot(radius, time, state)
            self._to_local.pop(rank, None)
            self._updated_at = -math.inf
        else:
            other.hear(time, state)
        if report and state.scans != other.scans_taken and rank in self._to_local:
            other.scans_taken = state.scans
            unpacked = message.unpack_report(rank, report, self._to_local)
            self._reports.append((rank, unpacked))
            self._confirmation.hear(time + self._setup.delay, rank, unpacked.sightings)

    def _fresh(self, now: float) -> dict[int, HeardRobot]:
        """The robots that the filter holds, and that have been heard of late."""
        time, period = now - self._setup.delay, self._setup.period
        held = self._estimator.filter.states
        return {r: o for r, o in self._others.items() if r in held and o.is_fresh(time, period)}

    def _predict(self, now: float) -> None:
        own = self._state(now)
        self._estimator.predict({self._rank: own, **{r: o.state for r, o in self._others.items()}})

    def _update(self, now: float) -> None:
        estimator, estimates = self._estimator, self._estimator.filter
        sightings = [sighting for _, report in self._reports for sighting in report.sightings]
        missed = [(rank, other) for rank, report in self._reports for other in report.missed]
        estimator.update(sightings, missed)
        estimator.agree_on_frame(self._fresh(now))
        self._reports.clear()
        self._updated_at = now
        if self._setup.corrects:
            self.correction = estimates.corrections[self._rank]
        back = estimates.corrections[self._rank].inverse()
        self._to_local = {rank: back.after(c) for rank, c in estimates.corrections.items()}
        self.allowances = self._allowances()
        self.uncertainty = reach_of_error(
            estimates.states[self._rank], self._scans, estimator.uncertainties.values()
        )

    def _allowances(self) -> Allowances:
        estimator, setup = self._estimator, self._setup
        own, margins, parking_margin = estimator.filter.states[self._rank], {}, 0.0
        own, aligned = own._replace(scans=self._scans), self._is_aligned()
        for rank, other in self._others.items():
            uncertainty = estimator.uncertainties.get(rank, math.inf)
            margins[self._names[rank]] = now = margin(
                own, other.state, uncertainty, setup.clearance
            )
            place = self._to_local.get(rank, other.state.correction).point(other.state.position)
            gap = abs(place - own.position) - setup.base.radius - other.radius - now
            # One that has aligned with others will align with this one too, once they are close.
            settles = rank not in estimator.filter.states or (aligned and other.state.aligned)
            remains = not settles and will_remain(uncertainty, gap)
            later = now if remains else margin(own, other.state, 0.0, setup.clearance)
            parking_margin = max(parking_margin, later)
        return Allowances(margins, parking_margin, _STEPS_OF_WANDER * self._local.wander)

    def _is_aligned(self) -> bool:
        estimator = self._estimator
        nearest = min(
            map(estimator.uncertainties.__getitem__, estimator.partners), default=math.inf
        )
        return self._setup.corrects and nearest < ALIGNED_WITHIN

    def _state(self, now: float, *, aligned: bool = False) -> RobotState:
        return own_state(
            self._setup,
            self._local,
            self.source_accuracy,
            now=now,
            scans=self._scans,
            correction=self.correction,
            aligned=aligned,
        )

    def _begin_local_frame(self, time: float, pose: Pose) -> None:
        anchor, self._local = self.anchor, LocalFrame(self._setup.base, time, pose)
        self.correction, self._last_report, self._to_local = IDENTITY, ScanReport(), {}
        self._estimator = AlignmentEstimator(self._rank, self._state(time))
        self._estimator.filter.anchor = anchor
        self._confirmation = Confirmation(self._estimator.filter)
        self._reports.clear()
