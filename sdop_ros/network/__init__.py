"""Who hears whom, when, and how well."""

from sdop_ros.network.channel import Channel
from sdop_ros.network.graphs import Graph, PeriodicGraph, ProximityGraph, RandomGraph
from sdop_ros.network.links import Arc, Links, arcs_of, links_from

__all__ = [
    "Arc",
    "Channel",
    "Graph",
    "Links",
    "PeriodicGraph",
    "ProximityGraph",
    "RandomGraph",
    "arcs_of",
    "links_from",
]
