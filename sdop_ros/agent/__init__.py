"""One robot's whole decision, with its inputs, its guard and its status."""

from sdop_ros.agent.agent import Agent, Broadcast, ProtocolFactory, SensorFactory
from sdop_ros.agent.status import Status

__all__ = ["Agent", "Broadcast", "ProtocolFactory", "SensorFactory", "Status"]
