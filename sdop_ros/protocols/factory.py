"""Choosing the protocol that a scenario names."""

from sdop_ros.protocols.plugin import PluginProtocol
from sdop_ros.protocols.projection import ProjectionProtocol
from sdop_ros.protocols.protocol import Protocol, ProtocolSetup
from sdop_ros.protocols.relay import RelayProtocol

_PROTOCOLS: dict[str, type[Protocol]] = {
    "projection": ProjectionProtocol,
    "relay": RelayProtocol,
    "plugin": PluginProtocol,
}


def make_protocol(setup: ProtocolSetup) -> Protocol:
    return _PROTOCOLS[setup.settings.type](setup)
