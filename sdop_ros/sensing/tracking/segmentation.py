"""Cutting a merged scan into convex stretches of surface, at jumps and concavities.

Stretches that a shadow or a dark stripe parted are joined again.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from sdop_ros.geometry import Array
from sdop_ros.geometry.vectors import Indices, Mask
from sdop_ros.sensing.tracking.scan_merging import MergedScan

SIGMAS = 3.0
# Surfaces and poses are this far from ideal, whatever the noise.
SLACK = 0.03  # m
# Real walls read wavy, by up to this share of their length.
_WAVINESS = 0.02
_MAX_WAVE = 0.05  # m
# A surface that is met at 80° from its normal recedes this much faster than the beams part.
_STEEPEST = 6.0
# A surface may go on past a dark stripe or behind a leg, if it comes out about level.
_DARK_GAP = 0.15  # m
_HIDDEN_GAP = 0.6  # m
_LOOK_BACK = 4
# A shiny post reads too long where it faces the scanner, so nothing smaller than this is split.
_SMALLEST_PAIR = 0.15  # m


def split_at_jumps(scan: MergedScan, beams: Indices) -> list[Indices]:
    depths, spread = scan.depths[beams], scan.spread[beams]
    allowed = _jump(scan.step, depths[1:], spread[1:] + spread[:-1])
    breaks = np.flatnonzero((np.abs(np.diff(depths)) > allowed) | (np.diff(beams) > 1)) + 1
    bounds = pairwise([0, *breaks.tolist(), len(beams)])
    return [beams[start:stop] for start, stop in bounds if stop > start]


def convex_surfaces(scan: MergedScan, stretches: Sequence[Indices], wanted: Mask) -> list[Indices]:
    """The convex surfaces that hold one of the `wanted` beams."""
    surfaces = _joined(scan, _split_at_concavities(scan, stretches, wanted), wanted)
    return [
        beams[_is_mixed(scan, beams[:2], -1) : len(beams) - _is_mixed(scan, beams[:-3:-1], 1)]
        if len(beams) > 3
        else beams
        for beams in surfaces
        if len(beams) > 1 and wanted[beams].any()
    ]


def free_ends(scan: MergedScan, beams: Indices) -> int:
    """At how many of its two ends the scanner sees past a surface.

    At any other end the surface may go on: behind something nearer, into a corner, out of range,
    or where the scanner does not look.
    """
    return _sees_past(scan, int(beams[0]), -1) + _sees_past(scan, int(beams[-1]), 1)


def is_curved(scan: MergedScan, beams: Indices) -> bool:
    """Whether a surface bulges toward the scanner by more than a wall could seem to."""
    third = len(beams) // 3
    if third < 2:
        return False
    points = scan.depths[beams, None] * scan.directions[beams]
    # The means of the three thirds have less noise than single returns.
    first, middle, last = (
        part.mean(axis=0) for part in (points[:third], points[third:-third], points[-third:])
    )
    (x, y), (dx, dy), length = last - first, middle - first, math.dist(first, last)
    noise = float(scan.spread[beams].max()) * math.sqrt(1.5 / third)
    return bool(x * dy - y * dx > length * (SIGMAS * noise + SLACK / 2.0 + _WAVINESS * length))


def _jump(step: float, depths: Array, spread: Array) -> Array:
    """The most by which neighbouring returns from one surface differ in range."""
    return SLACK + _STEEPEST * step * depths + SIGMAS * spread


def _sees_past(scan: MergedScan, end: int, outward: int) -> bool:
    depth = scan.depths[end]
    jump = _jump(scan.step, depth, 2.0 * scan.spread[end])
    # The first beam past an edge may return a range between the surface and its background.
    for count in (1, 2):
        beam = end + count * outward
        if not 0 <= beam < len(scan.depths) or not scan.covered[beam]:
            return False
        if scan.depths[beam] == np.inf:
            return bool(scan.blind_range < depth < scan.range_model.reach)
        if abs(scan.depths[beam] - depth) > count * jump:
            return bool(scan.depths[beam] > depth)
    return False


def _is_mixed(scan: MergedScan, end: Indices, outward: int) -> bool:
    """Whether an end beam, given with the one inside it, averaged an edge and its background."""
    beam, inner = end.tolist()
    if not 0 <= beam + outward < len(scan.depths):
        return False
    surface, depth, background = scan.depths[[inner, beam, beam + outward]].tolist()
    recedes = surface + SLACK + SIGMAS * scan.spread[beam] < depth < background + SLACK
    return bool(recedes and background - surface < SLACK + 3.0 * SIGMAS * scan.noise[beam])


def _split_at_concavities(
    scan: MergedScan, stretches: Iterable[Indices], wanted: Mask
) -> Iterator[Indices]:
    for beams in stretches:
        if wanted[beams].any() and (cut := _deepest_concavity(scan, beams)) is not None:
            # Noise can put the deepest return one beam out, so equally deep neighbours go too.
            around = scan.depths[beams[max(cut - 1, 0) : cut + 2]]
            alike = np.abs(around - scan.depths[beams[cut]]) < SIGMAS * scan.spread[beams[cut]]
            parts = beams[: max(cut - alike[0], 0)], beams[cut + 1 + alike[-1] :]
            yield from _split_at_concavities(scan, filter(len, parts), wanted)
        else:
            yield beams


def _joined(scan: MergedScan, parts: Iterable[Indices], wanted: Mask) -> list[Indices]:
    """Put together again what a shadow, a dark stripe or a gap in the sweep has parted."""
    surfaces: list[Indices] = []
    for part in parts:
        for index, before in reversed(list(enumerate(surfaces))[-_LOOK_BACK:]):
            if _goes_on(scan, int(before[-1]), int(part[0])):
                both = np.concatenate([before, part])
                if wanted[both].any() and _deepest_concavity(scan, both) is None:
                    surfaces[index] = both
                    break
        else:
            surfaces.append(part)
    return surfaces


def _goes_on(scan: MergedScan, last: int, first: int) -> bool:
    before, after = scan.depths[last], scan.depths[first]
    gap, allowed = (first - last) * scan.step * after, SLACK + SIGMAS * scan.spread[first]
    if gap > _HIDDEN_GAP or abs(after - before) > allowed + gap:
        return False
    between = scan.depths[last + 1 : first][scan.covered[last + 1 : first]]
    dark = np.isinf(between)
    seen_through = (between[~dark] > max(before, after) + allowed).any()
    return not seen_through and bool(dark.sum() * scan.step * after <= _DARK_GAP)


def _deepest_concavity(scan: MergedScan, beams: Indices) -> int | None:
    """Where two things meet: the return that lies farthest behind the hull of the returns."""
    if len(beams) < 3:
        return None
    depths, directions = scan.depths[beams], scan.directions[beams]
    points = depths[:, None] * directions
    if math.dist(points[0], points[-1]) < _SMALLEST_PAIR and np.ptp(depths) < _SMALLEST_PAIR:
        return None
    corners = _near_hull(points)
    edges = np.minimum(np.searchsorted(corners, np.arange(len(beams)), "right"), len(corners) - 1)
    starts = points[corners[edges - 1]]
    along = points[corners[edges]] - starts
    behind = depths - _cross(starts, along) / _cross(directions, along)
    behind -= SIGMAS * scan.spread[beams]
    wave = min(_WAVINESS * scan.step * depths.sum(), _MAX_WAVE)
    return int(behind.argmax()) if behind.max() > SLACK + wave else None


def _near_hull(points: Array) -> Indices:
    """The corners of the near side of the hull of points that go anticlockwise about the origin."""
    hull: list[tuple[float, float, int]] = []
    for index, (x, y) in enumerate(points.tolist()):
        while len(hull) > 1:
            (ax, ay, _), (bx, by, _) = hull[-2], hull[-1]
            # An edge across more than half a turn would pass behind the scanner.
            if (bx - ax) * (y - ay) < (by - ay) * (x - ax) or ax * y <= ay * x:
                break
            hull.pop()
        hull.append((x, y, index))
    return np.array([index for _, _, index in hull])


def _cross(a: Array, b: Array) -> Array:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
