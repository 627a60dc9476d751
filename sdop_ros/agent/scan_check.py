"""Noticing, from the scans, that a robot does not move as its pose says."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from sdop_ros.agent.command_log import CommandLog
from sdop_ros.geometry import Array, Pose, norm, rotate, vector, wrap_angle
from sdop_ros.laser.sectors import MIDDLES, SECTOR, SECTORS, SectorScan, turn_misfit

_RAYS = np.exp(1j * MIDDLES)
_NEXT, _PREVIOUS = np.roll(np.arange(SECTORS), -1), np.roll(np.arange(SECTORS), 1)

_BASELINE = 0.12  # m
_LEAST_TIME = 0.5  # s
_MOST_TURN = 0.15  # rad
_MOST_BEND = 0.6  # rad, between neighbouring sectors of one surface
_PERSON = 0.6  # m
_STILL_SHARE = 0.3  # of the travel
# Of the range: the noise in the difference between two medians from an LDS-01.
_NOISE_SHARE = 0.02
_NOISE_FLOOR_RANGE = 0.5  # m
_ALIKE = 0.75  # of the sectors
# Inverse variances. A moving robot's mean share is then 5 standard deviations from "still".
_MOST_WEIGHT, _LEAST_WEIGHT = 16.0, 50.0
_POSE_FOLLOWS = 0.75  # of the travel
_KEPT_SCANS = 100

_TURN_TO_COMPARE = 0.5  # rad
_TURNS_TO_JUDGE = 2
_CLEARLY_BETTER = 3.0


class _View(NamedTuple):
    """A scan, and the robot's pose and commanded travel when it came."""

    scan: SectorScan
    pose: Pose
    travel: tuple[float, ...]


class ScanCheck:
    """`fleet_width` is the sum of the other robots' diameters."""

    def __init__(self, commands: CommandLog, fleet_width: float) -> None:
        self.stood_still = False
        """Whether the surroundings stayed where they were during the latest commanded travel."""
        self._commands = commands
        # Robots and people may keep pace with this one, so only a wider surface is evidence.
        self._least_width = fleet_width + _PERSON
        self._views: deque[_View] = deque(maxlen=_KEPT_SCANS)
        self._turned_from: _View | None = None
        self._mirrored_turns = 0

    @property
    def mirrored(self) -> bool:
        """Whether the scans turn the wrong way when the robot turns."""
        return self._mirrored_turns >= _TURNS_TO_JUDGE

    def slips(self, scan: SectorScan, pose: Pose) -> bool:
        """Take a scan. Return whether the pose travelled as commanded, and the robot did not."""
        view, views = _View(scan, pose, self._commands.travel), self._views
        self._check_turn(view)
        if views and views[-1].travel == view.travel:
            views.clear()
        views.append(view)
        while len(views) > 2 and _is_baseline(views[1], view):
            views.popleft()
        before = views[0]
        if not _is_baseline(before, view):
            return False
        travel = vector(view.travel) - before.travel
        turns = [wrap_angle(each.pose.yaw - pose.yaw) for each in views]
        self.stood_still = (
            max(turns) - min(turns) < _MOST_TURN
            and _look_alike(before.scan.ranges, view.scan.ranges)
            and self._show_no_travel(before.scan.ranges, view.scan.ranges, complex(*travel))
        )
        moved = rotate(pose.position - before.pose.position, -pose.yaw)
        return self.stood_still and bool(moved @ travel > _POSE_FOLLOWS * (travel @ travel))

    def _show_no_travel(self, before: Array, after: Array, travel: complex) -> bool:
        """Fit the share of the travel that the scans show, by weighted least squares.

        Only a surface that faces along the travel counts: a corridor always looks the same.
        """
        points = before * _RAYS
        ahead, behind = points[_NEXT] - points, points - points[_PREVIOUS]
        normals = np.exp(1j * (np.angle(ahead + behind) + math.pi / 2.0))
        approach = (travel * normals.conj()).real
        straight = np.abs(np.angle(ahead * behind.conj())) < _MOST_BEND
        telling = straight & (np.abs(approach) > abs(travel) / 2.0) & ~np.isnan(after)
        ranges, approach = before[telling], approach[telling]
        facing = (_RAYS * normals.conj())[telling]
        # The limits tame something that moves.
        shares = np.clip((ranges - after[telling]) * facing.real / approach, -1.0, 2.0)
        if SECTOR * ranges[shares < 0.5].sum() <= self._least_width:
            return False
        weights = np.minimum((approach / (_NOISE_SHARE * ranges * facing.real)) ** 2, _MOST_WEIGHT)
        # A turn changes the range to a slanted surface too, so what a turn could explain is
        # left out. The pose's own turn will not do: the scan's stamp may be wrong.
        by_turn = ranges * facing.imag / approach
        overlap = (weights @ by_turn) / (weights @ by_turn**2 + _MOST_TURN**-2)
        weights = weights * (1.0 - overlap * by_turn)
        total = weights.sum()
        return bool(total >= _LEAST_WEIGHT and weights @ shares < _STILL_SHARE * total)

    def _check_turn(self, view: _View) -> None:
        before = self._turned_from or view
        turned = wrap_angle(view.pose.yaw - before.pose.yaw)
        moved = norm(view.pose.position - before.pose.position) > _BASELINE
        if abs(turned) < _TURN_TO_COMPARE and not moved:
            self._turned_from = before
            return
        self._turned_from = view
        if not moved:
            upright, mirrored = (
                turn_misfit(before.scan.ranges, view.scan.ranges, t) for t in (turned, -turned)
            )
            if mirrored * _CLEARLY_BETTER < upright:
                self._mirrored_turns += 1
            elif upright * _CLEARLY_BETTER < mirrored:
                self._mirrored_turns = 0


def _is_baseline(before: _View, after: _View) -> bool:
    far = math.dist(before.travel, after.travel) >= _BASELINE
    return far and after.scan.time - before.scan.time >= _LEAST_TIME


def _look_alike(before: Array, after: Array) -> bool:
    """Whether most sectors are the same, but for noise. Someone may be walking through the rest."""
    excess = np.abs(after - before) - 2.0 * _NOISE_SHARE * np.maximum(before, _NOISE_FLOOR_RANGE)
    return bool((excess < 0.0).sum() > _ALIKE * (~np.isnan(excess)).sum())
