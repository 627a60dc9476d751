"""The relay protocol: pass on a record from every robot, and solve the model that they make."""

from sdop_ros.protocols.relay.relay import RelayProtocol

__all__ = ["RelayProtocol"]
