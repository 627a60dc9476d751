"""Choosing the protocol that a scenario names."""

from sdop_ros.protocols.projection import ProjectionProtocol
from sdop_ros.protocols.protocol import Protocol, ProtocolSetup

_PROTOCOLS: dict[str, type[Protocol]] = {"projection": ProjectionProtocol}


def make_protocol(setup: ProtocolSetup) -> Protocol:
    return _PROTOCOLS[setup.settings.type](setup)
