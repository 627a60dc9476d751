"""The shape in which a fleet parks. Slots are offsets from the point."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sdop_ros.geometry import Array, norm, rotate

Fits: TypeAlias = Callable[[Array], NDArray[np.bool_]]
"""Says of each row of offsets whether a robot can park there."""

_TURNS = np.radians(np.arange(0.0, 120.0, 15.0))
_SIDES = np.radians(np.arange(0.0, 360.0, 45.0))
_SPARE_SITES = 60
_REBALANCINGS = 6
_SLIDES = np.linspace(1.0, 0.0, 9)
_OFF_CENTER_WEIGHT = 3.0
_OFF_CENTER_ANYWAY = 0.08  # m


@cache
def lattice(count: int, dimension: int) -> Array:
    """At least `count` sites of the densest packing with unit spacing, around one at the origin.

    It is hexagonal in the plane and face-centred cubic in space. Further axes are not used.
    """
    axes = min(dimension, 3)
    basis = np.linalg.cholesky((np.eye(axes) + 1.0) / 2.0)
    span = math.ceil(count ** (1.0 / axes))
    sites = np.array(list(itertools.product(range(-span, span + 1), repeat=axes))) @ basis
    return np.pad(_nearest(sites, count), ((0, 0), (0, dimension - axes)))


@cache
def compact_formation(count: int, dimension: int) -> Array:
    """A tight group of `count` slots with unit spacing and their mean at the origin."""
    sites = lattice(2 * count + _SPARE_SITES, dimension)
    # Centred on a site, between two, and in the hollows between more.
    groups = (_nearest(sites - corner.mean(axis=0), count) for corner in _corners(sites))
    centered: list[Array] = [group - group.mean(axis=0) for group in groups]
    return min(centered, key=formation_cost)


def formation_cost(slots: Array) -> float:
    """How far the slots are from the point, and whether their mean is on it."""
    spread = math.sqrt((slots**2).sum() / len(slots))
    return spread + _OFF_CENTER_WEIGHT * min(norm(slots.mean(axis=0)), _OFF_CENTER_ANYWAY)


def fit_formation(
    count: int, spacing: float, anchor: Array, fits: Fits, divided: Callable[[Array], bool]
) -> Array | None:
    """The least bad slots found that fit, if any. `anchor` is the nearest offset that fits.

    Slots that are `divided` are taken only if there are no others.
    """
    whole = spacing * compact_formation(count, len(anchor))
    patches = [*_lattices(count, spacing, anchor, fits)]
    layouts = [turned for turn in _TURNS if fits(turned := rotate(whole, turn)).all()]
    layouts += [slots for sites in patches for slots in _balanced(sites, count, fits)]
    layouts.sort(key=formation_cost)
    if not layouts or not divided(layouts[0]):
        return next(iter(layouts), None)
    reach = spacing + max(map(norm, whole))
    aims = [rotate(np.array([share * reach, 0.0]), a) for share in (0.5, 1.0) for a in _SIDES]
    aside = [aim + _nearest(sites - aim, count) for sites in patches for aim in anchor + aims]
    together = itertools.filterfalse(divided, sorted(layouts + aside, key=formation_cost))
    return next(together, layouts[0])


def _lattices(count: int, spacing: float, anchor: Array, fits: Fits) -> Iterator[Array]:
    """The sites that fit, for each turn of a lattice about `anchor` that leaves enough of them."""
    for turn in _TURNS:
        sites = anchor + rotate(spacing * lattice(3 * count + _SPARE_SITES, len(anchor)), turn)
        if len(sites := sites[fits(sites)]) >= count:
            yield sites


def _balanced(sites: Array, count: int, fits: Fits) -> Iterator[Array]:
    """Groups of sites, each slid as far as it fits toward having its mean on the point.

    Each is gathered around a spot further against the last one's mean, to wrap round an obstacle.
    """
    aim = 0.0 * sites[0]
    for _ in range(_REBALANCINGS):
        slots = aim + _nearest(sites - aim, count)
        mean = slots.mean(axis=0)
        slid = slots - _SLIDES[:, None, None] * mean
        fitting = fits(np.concatenate(list(slid))).reshape(-1, count).all(axis=1)
        yield slid[fitting.argmax()] if fitting.any() else slots
        aim = aim - mean


def _corners(sites: Array) -> Iterator[Array]:
    """Ever more sites that all touch each other."""
    corner = sites[:1]
    yield corner
    for site in sites[1:]:
        if np.allclose(np.linalg.norm(corner - site, axis=1), 1.0):
            yield (corner := np.vstack([corner, site]))


def _nearest(sites: Array, count: int) -> Array:
    return sites[np.argsort((sites**2).sum(axis=1).round(9), kind="stable")[:count]]
