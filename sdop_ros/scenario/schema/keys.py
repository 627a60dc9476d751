"""A scenario's top-level keys and a robot's. Validation, defaults and docs all come from here."""

from sdop_ros.scenario import limits
from sdop_ros.scenario.schema.hardware_keys import BASE, ROS, SAFETY
from sdop_ros.scenario.schema.parts import (
    array,
    flag,
    integer,
    mapping,
    non_negative,
    number,
    positive,
    text,
)
from sdop_ros.scenario.schema.protocol_keys import GRAPH, PROTOCOL
from sdop_ros.scenario.schema.sensing_keys import SENSING
from sdop_ros.scenario.schema.simulation_keys import IMPERFECTIONS, SCANNER
from sdop_ros.scenario.schema.value_types import NAME_PATTERN, SHAPE, frame_name, point

FORMAT = 1

_SHARED_KEYS = {
    "start": point("Where it starts. This sets the dimension of every point in the file."),
    "yaw": number("Its heading at the start.", default=0),
    "region": {
        **SHAPE,
        "description": "Its region's shape. Under scan sensing only the simulator and the "
        "scoring read it, and it may be left out.",
    },
    "solid": flag(
        "If true, the region's shape is also an obstacle. A scanned object is always one."
    ),
    "margin": non_negative("The region is the shape grown by this many metres.", default=0),
    "sensing": SENSING,
    "look_first": flag(
        "If true, a robot with a body drives to see its search area before it goes to meet."
    ),
    "base": BASE,
    "ros": ROS,
    "safety": SAFETY,
    "alignment": flag(
        "Whether a robot with a body corrects its pose by the fleet's scans of each other.",
        default=True,
    ),
    "model": text(
        "Its SDF model for Gazebo: a file or folder, relative to this file, or a model's name."
    ),
    "scanner": SCANNER,
    "imperfections": IMPERFECTIONS,
}
_NAME = text("Its name, which is also its ROS namespace.", pattern=NAME_PATTERN, maxLength=64)
ROBOT = mapping("One robot.", {"name": _NAME, **_SHARED_KEYS}, "name", "start", title="robot")

SCENARIO = mapping(
    "A scenario describes a fleet, in metres, seconds and radians.",
    {
        "format": integer("The file format's version.", enum=[FORMAT], default=FORMAT),
        "name": text("A title, by default the file's name."),
        "duration": positive("The longest that a run may take.", default=2000),
        "tolerance": positive("How near the optimum counts as met.", default=0.05),
        "seed": integer("The seed of all randomness.", minimum=0, maximum=2**64 - 1, default=0),
        "frame": frame_name("The frame that the fleet shares.", default="map"),
        "protocol": PROTOCOL,
        "graph": GRAPH,
        "map": text("A Nav2 map's YAML file, relative to this file.", minLength=1),
        "map_known": flag(
            "Whether robots with a body plan on the map, as they do by default. If false, only the "
            "simulators and the scoring read it."
        ),
        "obstacles": array("Solid shapes for the simulators to place.", SHAPE, default=[]),
        "defaults": mapping(
            "Values for all robots, of any key but `name`. A robot's own value wins.",
            _SHARED_KEYS,
            title="robot",
        ),
        "robots": array("The fleet.", ROBOT, minItems=1, maxItems=limits.MAX_ROBOTS),
    },
    "robots",
)
