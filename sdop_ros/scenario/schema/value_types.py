"""The kinds of value that several keys share: names, points, schedules and shapes."""

from sdop_ros.scenario import limits
from sdop_ros.scenario.schema.parts import (
    Schema,
    array,
    either,
    non_negative,
    number,
    positive,
    text,
    variant,
)

NAME_PATTERN = "^[A-Za-z](?:_?[A-Za-z0-9])*$"
TOPIC_PATTERN = "^/?[A-Za-z_][A-Za-z0-9_]*(?:/[A-Za-z_][A-Za-z0-9_]*)*$"
# With a robot's namespace before it, a topic stays within the length that DDS allows.
_MAX_ROS_NAME = 160


def point(description: str, item: Schema | None = None) -> Schema:
    return array(description, item or number("Metres."), minItems=1, maxItems=limits.MAX_DIMENSION)


def frame_name(description: str, default: str) -> Schema:
    return text(description, minLength=1, maxLength=_MAX_ROS_NAME, default=default)


def topic_name(description: str, **keywords: object) -> Schema:
    return text(description, pattern=TOPIC_PATTERN, maxLength=_MAX_ROS_NAME, **keywords)


def schedule(description: str, **keywords: object) -> Schema:
    a = non_negative("The constant, or the numerator.")
    b = positive("The shift in time, in seconds.")
    return either(
        description,
        non_negative("A constant."),
        variant("constant", "The value is always a.", {"a": a}, "a"),
        variant("harmonic", "The value is a / (t + b).", {"a": a, "b": b}, "a", "b"),
        variant(
            "power",
            "The value is a / (t + b)^p.",
            {"a": a, "b": b, "p": non_negative("The power.", maximum=10)},
            *"abp",
        ),
        title="schedule",
        **keywords,
    )


_CENTER = point("The centre.")
_TURN = number("Its anticlockwise turn about the vertical.", default=0)
SHAPE = either(
    "A convex shape.",
    variant(
        "ball",
        "A circle or a ball.",
        {"center": _CENTER, "radius": positive("The radius.")},
        "center",
        "radius",
    ),
    variant(
        "ellipsoid",
        "An ellipse or an ellipsoid.",
        {
            "center": _CENTER,
            "semi_axes": point("Half its length along each axis.", positive("Metres.")),
            "yaw": _TURN,
        },
        "center",
        "semi_axes",
    ),
    variant(
        "box",
        "A rectangle or a box.",
        {
            "center": _CENTER,
            "size": point("Its whole length along each axis.", positive("Metres.")),
            "yaw": _TURN,
        },
        "center",
        "size",
    ),
    variant(
        "polytope",
        "The convex hull of some points.",
        {
            "vertices": array(
                "Its corners, in any order.",
                point("A corner."),
                minItems=1,
                maxItems=limits.MAX_VERTICES,
            )
        },
        "vertices",
    ),
    variant("point", "A single point.", {"center": _CENTER}, "center"),
    variant(
        "map", "The hull of what the map shows in the search area. Only a `region` can be one.", {}
    ),
    title="shape",
)
