"""The keys under `sensing`."""

from sdop_ros.scenario.schema.parts import (
    array,
    choice,
    either,
    number,
    positive,
    variant,
)
from sdop_ros.scenario.schema.value_types import point, schedule

SENSING = either(
    "How the robot learns of its region.",
    variant("exact", "It knows the exact projection.", {}, implied=True),
    variant(
        "angle",
        "Definition 3.1: it sees a boundary point near the exact projection.",
        {
            "angle": schedule("The paper's θ(t), in radians below π/2."),
            "mode": choice(
                "`fixed` turns the line of sight anticlockwise by the whole angle; `random` "
                "wanders smoothly within the cone.",
                ["fixed", "random"],
                default="random",
            ),
        },
        "angle",
    ),
    variant(
        "scan",
        "Its shape is a solid object, known only from `scan`.",
        {
            "near": point("The centre of a disc that holds the object."),
            "within": positive("The radius of that disc."),
            "mount": array(
                "The scanner's [x, y, yaw] on the base. By default the base's own.",
                number("Metres or radians."),
                minItems=3,
                maxItems=3,
            ),
        },
        "near",
        "within",
    ),
    default={},
)
