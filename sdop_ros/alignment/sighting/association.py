"""Deciding which detection is which robot.

An error in the observer's own heading moves every robot in its scan alike. So where robots could
be mistaken for each other, whole assignments are compared, and not single pairs.
"""

import math
from typing import NamedTuple

import numpy as np

from sdop_ros.alignment.estimation.kalman_filter import GATE
from sdop_ros.geometry import Array

# The odds that a robot in range is detected, over the other thin things in a square metre.
_DETECTION_ODDS = 4.0 / 0.3
_CERTAINTY = 0.9
_HYPOTHESES = 8


class Candidate(NamedTuple):
    """A detection that could be a certain robot."""

    detection: int
    residual: Array
    """Where it was detected, less where that robot was expected."""
    noise: Array
    """The covariance of the measurement."""


class Match(NamedTuple):
    """A robot's detection in the likeliest assignment, and whether few others disagree."""

    detection: int | None
    certain: bool


class _Hypothesis(NamedTuple):
    log_odds: float
    detections: tuple[int | None, ...]
    offsets: Array
    covariance: Array


def mahalanobis(residual: Array, covariance: Array) -> tuple[float, float]:
    """The squared distance, and the determinant of the covariance."""
    (x, y), ((a, b), (_, d)) = residual.tolist(), covariance.tolist()
    determinant = a * d - b * b
    return (d * x * x - 2.0 * b * x * y + a * y * y) / determinant, determinant


def associate(candidates: list[list[Candidate]], covariance: Array) -> list[Match]:
    """Match each robot with a detection, or with none.

    `candidates` lie within each robot's gate. `covariance` is that of all the robots' expected
    positions, two rows for each.
    """
    claims = [candidate.detection for options in candidates for candidate in options]
    contested = [
        robot
        for robot, options in enumerate(candidates)
        if len(options) > 1 or (options and claims.count(options[0].detection) > 1)
    ]
    if not contested:
        return [Match(options[0].detection if options else None, True) for options in candidates]
    hypotheses = [_Hypothesis(0.0, (), np.zeros(len(covariance)), covariance)]
    for robot, options in enumerate(candidates):
        branches = [new for old in hypotheses for new in _branches(old, robot, options)]
        hypotheses = sorted(branches, key=lambda h: -h.log_odds)[:_HYPOTHESES]
        hypotheses = [h for h in hypotheses if h.log_odds > hypotheses[0].log_odds - GATE / 2.0]
    weights = [math.exp(h.log_odds - hypotheses[0].log_odds) for h in hypotheses]

    def support(robot: int, detection: int | None) -> float:
        pairs = zip(weights, hypotheses, strict=True)
        return sum(w for w, h in pairs if h.detections[robot] == detection) / sum(weights)

    best = enumerate(hypotheses[0].detections)
    return [Match(found, support(robot, found) >= _CERTAINTY) for robot, found in best]


def _branches(parent: _Hypothesis, robot: int, options: list[Candidate]) -> list[_Hypothesis]:
    """The robot is missed, or is one of the detections that are still free."""
    rows = slice(2 * robot, 2 * robot + 2)
    branches = [parent._replace(detections=(*parent.detections, None))]
    for detection, residual, noise in options:
        surprise, spread = residual - parent.offsets[rows], parent.covariance[rows, rows] + noise
        square, determinant = mahalanobis(surprise, spread)
        if square < GATE and detection not in parent.detections:
            (a, b), (_, d) = spread.tolist()
            gain = parent.covariance[:, rows] @ (np.array([[d, -b], [-b, a]]) / determinant)
            odds = math.log(_DETECTION_ODDS / (math.tau * math.sqrt(determinant))) - square / 2.0
            branches.append(
                _Hypothesis(
                    parent.log_odds + odds,
                    (*parent.detections, detection),
                    parent.offsets + gain @ surprise,
                    parent.covariance - gain @ parent.covariance[rows],
                )
            )
    return branches
