import pytest

from sdop_ros.bringup.plan import FleetPlan
from sdop_ros.errors import InputError
from sdop_ros.scenario import limits


def test_a_fleet_past_a_limit_is_refused_before_any_node_is_planned(monkeypatch):
    monkeypatch.setattr(limits, "MAX_RELAY_ROBOTS", 2)
    with pytest.raises(InputError, match="too many for the relay protocol"):
        FleetPlan("turtlebots_relay")
