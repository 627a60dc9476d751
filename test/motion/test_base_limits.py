import numpy as np
import pytest

from sdop_ros.motion import Place
from support.driving import BURGER, PUCK, ROUGH, Drive, fleet, ring

BASES = {
    "burger": "turtlebot3_burger",
    "waffle": "turtlebot3_waffle",
    "turtlebot4": "turtlebot4",
    "jackal": "jackal",
    "holonomic": PUCK,
    "holonomic, forward only": {**PUCK, "reverse": False, "max_turn_rate": 1.0},
    "holonomic, no limits": {"type": "holonomic", "radius": 0.1},
    "holonomic, no size": {"type": "holonomic", "max_accel": 0.5},
    "sluggish": {"profile": "jackal", "max_accel": 0.3, "max_turn_rate": 0.5},
    "wheels, no limits": {"type": "diff_drive", "radius": 0.1},
    "wheels, no size": {"type": "diff_drive", "max_speed": 0.5, "max_accel": 0.5},
    "wheels only": {"type": "diff_drive"},
}
ROUNDING = 1e-9


@pytest.mark.parametrize("base", BASES.values(), ids=BASES)
def test_every_base_parks_within_its_limits_despite_lag_and_noise(base):
    scenario = fleet([[1.0, 0.1], [-0.8, 0.6]], base=base, imperfections=ROUGH)
    drive = Drive(scenario).settle(within=40)
    limits = scenario.robots[0].config.base
    for commands in map(np.array, drive.commands.values()):
        linear = np.vstack([[0.0, 0.0], commands[:, :2]])
        assert np.hypot(*linear.T).max() <= limits.max_speed + ROUNDING
        assert np.hypot(*np.diff(linear, axis=0).T).max() <= limits.max_accel / 20 + ROUNDING
        assert np.abs(commands[:, 2]).max() <= limits.max_turn_rate
        assert limits.reverse or linear[:, 0].min() >= 0.0
        assert limits.type == "holonomic" or not linear[:, 1].any()
    assert drive.places == [Place.PARKED] * 2
    assert np.linalg.norm(drive.positions.mean(axis=0)) < 0.03
    assert drive.clearance > 0.02


@pytest.mark.parametrize("base", [PUCK, BASES["wheels, no size"]])
def test_a_halted_robot_starts_again_from_rest(base):
    drive = Drive(fleet([[-5.0, 0.0]], base=base)).run(2.0)
    assert drive.commands["r0"][-1][0] == pytest.approx(base["max_speed"])
    drive.paused.add("r0")
    drive.run(0.05).paused.clear()
    assert drive.run(0.05).commands["r0"][-1][0] == pytest.approx(base["max_accel"] / 20)


@pytest.mark.parametrize("base", ["turtlebot3_burger", "jackal"])
def test_no_command_is_too_small_for_a_real_base(base):
    drive = Drive(fleet([[1.0, 0.1], [-0.8, 0.6]], base=base)).settle(within=20)
    speeds, _, turn_rates = np.abs(drive.commands["r0"]).T
    assert speeds[speeds > ROUNDING].min() >= 0.02
    assert turn_rates[turn_rates > 0].min() >= 0.05


@pytest.mark.parametrize("rate", [0.5, 2, 100])
def test_any_control_rate_will_do(rate):
    drive = Drive(fleet([[0.6, 0.0], [1.0, 0.1]], rate=rate)).settle(within=90)
    assert np.linalg.norm(drive.positions.mean(axis=0)) < 0.02
    assert drive.clearance > 0.04


@pytest.mark.parametrize(
    "dead_band", [{"min_speed": 0.05}, {"min_speed": 0.08, "min_turn_rate": 0.4}]
)
def test_a_base_with_a_dead_band_parks_once_it_is_told(dead_band):
    drive = Drive(fleet(ring(3, 0.8), base={"profile": BURGER, **dead_band})).settle(within=25)
    assert drive.places == [Place.PARKED] * 3
    assert np.linalg.norm(drive.positions.mean(axis=0)) < 0.03
