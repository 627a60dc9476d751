import pytest

from sdop_ros.bringup.gazebo.limits import caveats, require_representable
from sdop_ros.bringup.gazebo.releases import HARMONIC, release_of
from sdop_ros.errors import InputError
from support.fleets import ball
from support.ros.gazebo import fleet, menagerie

BURGER = {"base": "turtlebot3_burger"}
REFUSED = {
    "3-D": ([{"start": [0, 0, 0], "region": {"type": "point", "center": [1, 1, 1]}}], {}),
    "`protocol.rate`": ([{}], {"protocol": {"rate": 101}}),
    "r1's `scanner.rate`": ([{"scanner": {"rate": 101}}], {}),
    "the ground ends": ([{"start": [500_000, 4_000_000]}], {}),
    "at most 15 robots of no size": ([BURGER, *[{}] * 16], {}),
    "cannot be printed": ([{}], {"frame": "two\nlines"}),
    "r1's `radius`": ([{"base": {"type": "diff_drive", "radius": 0.001}}], {}),
    "r2's `radius`": ([{}, {"base": {"type": "holonomic", "radius": 2}}], {}),
    "errors drawn for r1": ([{**BURGER, "imperfections": {"odometry_veer": 50}}], {}),
    "r1 starts inside a solid": ([BURGER], {"obstacles": [ball(0.55, 0, 0.5)]}),
    "r1 and r3 start inside": ([BURGER, BURGER, {**BURGER, "start": [0.19, 0]}], {}),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_a_refusal_gives_the_reason(reason):
    robots, keys = REFUSED[reason]
    scenario = fleet(*robots, **keys)
    with pytest.raises(InputError, match=f"Gazebo cannot represent .*{reason}"):
        require_representable(scenario)


def test_ordinary_fleets_pass_without_a_word():
    for scenario in (menagerie(), fleet(*[{}] * 40), fleet(BURGER, {**BURGER, "start": [0.21, 0]})):
        require_representable(scenario)
        assert not list(caveats(scenario, HARMONIC))


def test_what_is_left_out_or_untried_is_said():
    untried, left_out = caveats(fleet({}, {"imperfections": {"lag": 0.1}}), release_of(10))
    assert "Gazebo 10 is untried" in untried
    assert "`imperfections` of r2." in left_out


def test_just_the_imperfections_that_are_left_out_are_named():
    faults = {"placement_error": 0.02, "odometry_veer": 0.02, "turret_radius": 0.035}
    scenario = fleet(
        {**BURGER, "imperfections": faults},
        {**BURGER, "imperfections": {**faults, "scan_takes_time": True, "localiser_error": 0.1}},
        {"base": {"type": "holonomic", "radius": 0.1}, "imperfections": faults},
    )
    assert list(caveats(scenario, HARMONIC)) == [
        "Gazebo leaves out `localiser_error`, `scan_takes_time` from the `imperfections` of r2.",
        "Gazebo leaves out `odometry_veer` from the `imperfections` of r3.",
        "Gazebo gives r3 the true pose, because only a diff_drive body has wheels.",
    ]
    *_, last = caveats(scenario, HARMONIC, "truth")
    assert last == "Gazebo gives r1, r2, r3 the true pose, because odometry is set to truth."
