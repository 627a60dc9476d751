import math

import pytest

from sdop_ros.analysis.score import Scorer
from sdop_ros.motion import Place
from sdop_ros.scenario import build_scenario
from support.fleets import ball, robots
from support.recordings import snapshot, status

BODY = {"base": {"type": "holonomic", "radius": 0.25}}


def pair(**keys):
    """The optimum is the origin, 2 m from each region."""
    fleet = robots(([-1, 1], ball(-3, 0, 1)), ([1, 1], ball(3, 0, 1)))
    return Scorer(build_scenario({"robots": fleet, **keys}))


def together(t, y, place=Place.PARKED):
    return snapshot(t, status("r1", [0, y], place=place), status("r2", [0, y]))


def test_the_metrics_match_values_worked_out_by_hand():
    metrics = pair().score(snapshot(7.0, status("r1", [0, 3]), status("r2", [0, 5])))
    assert metrics == pytest.approx((7.0, 5.0, 1.0, 2 * 4.0**2, math.inf))


def test_the_time_to_converge_is_when_the_error_last_came_within_tolerance():
    scorer = pair()
    for t, y in enumerate([1.0, 0.04, 0.06, 0.04, 0.0]):
        scorer.score(together(t, y))
    result = scorer.result()
    assert (result.converged, result.time_to_converge, result.time) == (True, 3, 4)
    assert result.optimum == pytest.approx([0, 0], abs=1e-9)
    assert not scorer.result(cut_short=True).converged
    assert scorer.result(cut_short=True).time_to_converge is None
    scorer.score(together(5, 0.06))
    assert not scorer.result().converged


@pytest.mark.parametrize(("dwell", "wait"), [(1, 3), (4, 8)])
def test_a_fleet_has_settled_after_three_seconds_and_two_windows(dwell, wait):
    scorer = pair(graph={"type": "periodic", "dwell": dwell, "phases": [[["r1", "r2"]]]})
    for t in range(wait + 1):
        assert not scorer.settled
        scorer.score(together(t, 0.0))
    assert scorer.settled


@pytest.mark.parametrize(
    ("place", "converged"),
    [(Place.PARKED, True), (Place.DISPLACED, True), (Place.AWAY, False), (Place.BLOCKED, False)],
)
def test_every_robot_must_be_at_its_place(place, converged):
    scorer = pair()
    scorer.score(together(0, 0.0, place))
    assert scorer.result().converged is converged


def test_a_point_robot_that_says_it_has_parked_is_checked_against_the_truth():
    scorer = pair()
    scorer.score(snapshot(0, status("r1", [0, 0.1], [0, 0]), status("r2", [0, 0])))
    assert scorer.result().error == pytest.approx(0, abs=1e-9)
    assert not scorer.result().converged


@pytest.mark.parametrize(("shift", "converged"), [(0.04, True), (0.06, False)])
def test_bodies_must_park_with_their_mean_at_the_optimum(shift, converged):
    scorer = pair(defaults=BODY)
    sides = status("r1", [-0.3, shift], [0, 0]), status("r2", [0.3, shift], [0, 0])
    scorer.score(snapshot(0, *sides))
    assert scorer.result().converged is converged


def test_a_missing_robot_is_named_and_prevents_convergence():
    scorer = pair()
    assert scorer.result().missing == ("r1", "r2")
    scorer.score(snapshot(0, status("r1", [0, 0], seen=False)))
    result = scorer.result()
    assert (result.converged, result.missing, result.never_saw) == (False, ("r2",), ("r1",))


def test_clearance_counts_bodies_and_solids_and_its_least_is_kept():
    scorer = pair(defaults=BODY, obstacles=[ball(0, 5, 1)])
    gaps = [
        scorer.score(snapshot(0, status("r1", [0, y]), status("r2", [0, 0]))).clearance
        for y in (0.4, 1.0, 3.5)
    ]
    assert gaps == pytest.approx([-0.1, 0.5, 0.25])
    assert scorer.result().min_clearance == pytest.approx(-0.1)


def test_where_regions_overlap_the_optimum_is_the_common_point_nearest_the_mean():
    fleet = robots(([0, 0], ball(0, 0, 1)), ([0, 0], ball(0, 0, 2)))
    scorer = Scorer(build_scenario({"robots": fleet}))
    assert scorer.score(together(0, 3.0)).error == pytest.approx(2.0)
    assert scorer.result().optimum == pytest.approx([0, 1], abs=1e-6)


def test_without_true_regions_the_robots_are_judged_by_their_agreement():
    sensing = {"type": "scan", "near": [5, 5], "within": 1}
    fleet = [{"name": name, "start": [0, 0], "sensing": sensing} for name in ("r1", "r2")]
    scorer = Scorer(build_scenario({"robots": fleet}))
    metrics = scorer.score(snapshot(0, status("r1", [1, 0.02]), status("r2", [1, -0.02])))
    assert metrics.error == metrics.disagreement == pytest.approx(0.02)
    assert math.isnan(metrics.cost)
    assert scorer.result().converged
    assert scorer.result().optimum is None
