"""The keys under `sensing`."""

from sdop_ros.scenario.schema.parts import (
    array,
    choice,
    either,
    number,
    positive,
    variant,
)
from sdop_ros.scenario.schema.plugin_keys import plugin_keys
from sdop_ros.scenario.schema.value_types import point, schedule

_SEARCH_AREA = {
    "near": point("The centre of the search area, a circle that holds the whole object."),
    "within": positive("The radius of the search area."),
}

SENSING = either(
    "How the robot learns of its region.",
    variant("exact", "The robot knows the nearest point of its region exactly.", {}, implied=True),
    variant(
        "angle",
        "The robot sees a boundary point up to an angle off the nearest one (Definition 3.1).",
        {
            "angle": schedule("The paper's θ(t), in radians below π/2."),
            "mode": choice(
                "`fixed` turns the line of sight anticlockwise by the whole angle. `random` "
                "varies it smoothly within that angle.",
                ["fixed", "random"],
                default="random",
            ),
        },
        "angle",
    ),
    variant(
        "scan",
        "The region is a solid object, which the robot must find with its laser scanner.",
        {
            **_SEARCH_AREA,
            "mount": array(
                "The scanner's [x, y, yaw] on the base. It replaces the base's own `mount`.",
                number("Metres or radians."),
                minItems=3,
                maxItems=3,
            ),
        },
        "near",
        "within",
    ),
    variant(
        "plugin",
        "The robot uses your own class. With a search area, the region is a solid object that the "
        "class must find in the scans.",
        {**plugin_keys("Sensor", "config.sensing.options"), **_SEARCH_AREA},
        "class",
    ),
    default={},
)
