"""How the fleet agrees on the meeting point."""

from sdop_ros.protocols.factory import make_protocol
from sdop_ros.protocols.protocol import Protocol, ProtocolSettings, ProtocolSetup
from sdop_ros.protocols.schedule import Schedule

__all__ = ["Protocol", "ProtocolSettings", "ProtocolSetup", "Schedule", "make_protocol"]
