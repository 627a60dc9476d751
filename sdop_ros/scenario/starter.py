"""A commented scenario to start from."""

import math

from sdop_ros.motion import PROFILES
from sdop_ros.scenario.bundled import editor_schema_path
from sdop_ros.scenario.schema.keys import FORMAT

_SMALLEST_CIRCLE = 2.0  # m
_GAP = 0.5  # m between neighbouring robots
_REGIONS_AT = 0.6  # of the way out to the starts
_SETTLING_TIME = 120.0  # s
_DETOUR = 4.0

_TEMPLATE = """\
# yaml-language-server: $schema={schema}
# Metres, seconds and radians. `sdop check FILE` says what to expect; `sdop simulate FILE` runs it.
format: {format}
name: Starter fleet of {count} ({base})
duration: {duration}  # the longest that a run may take
tolerance: 0.05  # how near the optimum counts as met

protocol:
  type: {protocol}  # projection is the paper's; relay is faster, and takes directed links
  rate: 20  # commands and messages per second
  stepsize: {{type: harmonic, a: 5, b: 5}}  # a / (t + b), for projection only

# Who hears whom. Also ring, random, proximity, or a list of phases in which [a, b] means that
# b hears a: {{type: periodic, dwell: 1, phases: [[[r1, r2]], [[r2, r3]]]}}
graph:
  type: complete
  loss: 0  # the share of messages dropped

# Any robot key. A robot's own value wins.
defaults:
  base: {base}
  # To find a real object by laser, give a robot a search area that holds it:
  # {{type: scan, near: [1, 0], within: 0.8}}
  sensing: {{type: exact}}
  margin: 0  # grows each region by this much
  solid: false  # true makes each region's shape an obstacle, as a sofa is

# A Nav2 map of your building, which gives the walls and which robots with a body plan on:
# map: my_map.yaml

# Solid shapes for the simulators to place, which robots with a body must drive round:
# obstacles: [{{type: box, center: [0, 3], size: [1, 0.2]}}]

# The fleet meets where the sum of the squared distances to the regions is least.
# A region is a ball, ellipsoid, box, polytope or point.
robots:
"""
_ROBOT = """\
  - name: r{number}
    start: {start}
    yaw: {yaw}
    region: {{type: ball, center: {center}, radius: 0.4}}
"""


def starter(count: int, base: str, protocol: str) -> str:
    """Robots on a circle, facing inward, each with a region between itself and the middle."""
    profile = PROFILES[base]
    circle = max(_SMALLEST_CIRCLE, count * (2.0 * profile.radius + _GAP) / 4.0)
    duration = _SETTLING_TIME + _DETOUR * circle / profile.max_speed
    text = _TEMPLATE.format(
        schema=editor_schema_path().as_uri(),
        format=FORMAT,
        count=count,
        base=base,
        duration=10 * math.ceil(duration / 10),
        protocol=protocol,
    )
    for index in range(count):
        bearing = math.tau * index / count
        text += _ROBOT.format(
            number=index + 1,
            start=_polar(circle, bearing),
            yaw=round(bearing - math.pi, 2),
            center=_polar(_REGIONS_AT * circle, bearing + math.pi / 6.0),
        )
    return text


def _polar(distance: float, bearing: float) -> list[float]:
    return [round(distance * along, 2) + 0.0 for along in (math.cos(bearing), math.sin(bearing))]
