"""Taking in a robot's poses and scans, and pairing them in time."""

from collections import deque
from collections.abc import Callable

from sdop_ros.agent.guard import STALE_SCAN, Guard
from sdop_ros.diagnosis import Diagnosis
from sdop_ros.geometry import Pose
from sdop_ros.laser import Mount, PoseTrack, Scan, ScanFrontEnd, ScanHealth, Sweep
from sdop_ros.scenario import AgentConfig

# A scan is stamped with its first beam, so a prompt one can already be a whole sweep old.
_MAX_SCAN_AGE = 0.6  # s
_MAX_WAITING_SCANS = 20


class Inputs:
    """Keeps `guard` informed, and hands each usable scan to `on_sweep` with its time of arrival.

    `smooth` gives the pose by which scans are placed. It is told the time, the source's pose, and
    whether that carries on from the one before. The guard judges the source's own poses.
    """

    def __init__(
        self,
        config: AgentConfig,
        guard: Guard,
        on_sweep: Callable[[float, Sweep], None],
        smooth: Callable[[float, Pose, bool], Pose] | None = None,
    ) -> None:
        self._smooth = smooth
        self._config = config
        self._guard = guard
        self._on_sweep = on_sweep
        self._track = PoseTrack()
        self._waiting: deque[tuple[float, Scan]] = deque(maxlen=_MAX_WAITING_SCANS)
        self.scan_health = ScanHealth()
        base = config.base
        self._mount = Mount(*base.mount, base.scanner_upside_down)
        self.front_end = ScanFrontEnd(self._mount, base.radius)

    def see_pose(self, time: float, pose: Pose) -> None:
        if time < self._guard.pose_time:
            return
        carries_on = self._guard.see_pose(time, pose)
        if self._smooth is not None and self._guard.pose is pose:
            pose = self._smooth(time, pose, carries_on)
        if carries_on:
            self._track.add(time, pose)
        else:
            self._track.clear()
        if self._waiting:
            self._place_scans()

    def see_scan(self, now: float, scan: Scan) -> None:
        pose, health = self._guard.pose, self.scan_health
        if pose is None or self._config.dimension != 2:
            return
        health.check(scan, pose)
        late = STALE_SCAN if now - scan.time > _MAX_SCAN_AGE else None
        if blindness := health.problem if health.blind else late:
            self._guard.see_scan(now, blindness)
        else:
            self._guard.compare_scan(scan, scan.mount or self._mount)
            self._waiting.append((now, scan))
            self._place_scans()

    def diagnose(self) -> Diagnosis:
        """The warnings and values of the guard, the scan's health and the front end."""
        problem, own = self.scan_health.problem, self.front_end.own_returns
        values = {"returns from its own body": str(own)} if own else {}
        return self._guard.diagnose() + Diagnosis((problem,) if problem else (), values)

    def _place_scans(self) -> None:
        """A scan that outruns the pose waits for it, and counts as fresh only once it is placed."""
        while self._waiting and not self._track.awaits(self._waiting[0][1].time):
            now, scan = self._waiting.popleft()
            if self._track.covers(scan.time):
                self._guard.see_scan(now, None)
                if not self._guard.pose_fault(now):
                    self._on_sweep(now, self.front_end.place(scan, self._track))
