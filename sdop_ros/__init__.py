"""Multi-robot rendezvous at the point nearest to every robot's convex region.

The names here are the Python API. Each is imported when first used, since every node imports
this package and few of them need these.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sdop_ros.analysis.recording.reader import load_run as load_run
    from sdop_ros.analysis.report import write_report as write_report
    from sdop_ros.analysis.result import Result as Result
    from sdop_ros.analysis.run import Run as Run
    from sdop_ros.api import simulate as simulate
    from sdop_ros.errors import InputError as InputError
    from sdop_ros.geometry import ConvexSet as ConvexSet
    from sdop_ros.protocols import Protocol as Protocol
    from sdop_ros.protocols import ProtocolSetup as ProtocolSetup
    from sdop_ros.scenario import AgentConfig as AgentConfig
    from sdop_ros.scenario import Scenario as Scenario
    from sdop_ros.scenario import build_scenario as build_scenario
    from sdop_ros.scenario import load_scenario as load_scenario
    from sdop_ros.sensing import Sensor as Sensor

_HOMES = {
    "AgentConfig": "scenario",
    "ConvexSet": "geometry",
    "InputError": "errors",
    "Protocol": "protocols",
    "ProtocolSetup": "protocols",
    "Result": "analysis.result",
    "Run": "analysis.run",
    "Scenario": "scenario",
    "Sensor": "sensing",
    "build_scenario": "scenario",
    "load_run": "analysis.recording.reader",
    "load_scenario": "scenario",
    "simulate": "api",
    "write_report": "analysis.report",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
