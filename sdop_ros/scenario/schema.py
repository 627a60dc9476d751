"""Every key of a scenario file, declared once: validation, defaults and docs all come from here."""

from sdop_ros.motion import PROFILES
from sdop_ros.scenario import limits
from sdop_ros.scenario.schema_parts import (
    Schema,
    array,
    choice,
    either,
    flag,
    integer,
    mapping,
    non_negative,
    number,
    positive,
    share,
    text,
    variant,
)

FORMAT = 1
PROTOCOLS = ("projection", "relay")
NAME_PATTERN = "^[A-Za-z](?:_?[A-Za-z0-9])*$"
TOPIC_PATTERN = "^/?[A-Za-z_][A-Za-z0-9_]*(?:/[A-Za-z_][A-Za-z0-9_]*)*$"
# With a robot's namespace before it, a topic stays within the length that DDS allows.
_MAX_ROS_NAME = 160


def _point(description: str, item: Schema | None = None) -> Schema:
    return array(description, item or number("Metres."), minItems=1, maxItems=limits.MAX_DIMENSION)


def _frame(description: str, default: str) -> Schema:
    return text(description, minLength=1, maxLength=_MAX_ROS_NAME, default=default)


def _topic(description: str, **keywords: object) -> Schema:
    return text(description, pattern=TOPIC_PATTERN, maxLength=_MAX_ROS_NAME, **keywords)


def _schedule(description: str, **keywords: object) -> Schema:
    a = non_negative("The numerator.")
    b = positive("The shift in time, in seconds.")
    return either(
        description,
        non_negative("A constant."),
        variant("constant", "Always a.", {"a": non_negative("The value.")}, "a"),
        variant("harmonic", "a / (t + b).", {"a": a, "b": b}, "a", "b"),
        variant(
            "power",
            "a / (t + b)^p.",
            {"a": a, "b": b, "p": non_negative("The power.", maximum=10)},
            *"abp",
        ),
        title="schedule",
        **keywords,
    )


_CENTER = _point("The centre.")
_TURN = number("Radians anticlockwise about the vertical.", default=0)
_SHAPE = either(
    "A convex shape.",
    variant(
        "ball",
        "A disc or a ball.",
        {"center": _CENTER, "radius": positive("Metres.")},
        "center",
        "radius",
    ),
    variant(
        "ellipsoid",
        "An ellipse or an ellipsoid.",
        {
            "center": _CENTER,
            "semi_axes": _point("Half its length along each axis.", positive("Metres.")),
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
            "size": _point("Its whole length along each axis.", positive("Metres.")),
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
                _point("A corner."),
                minItems=1,
                maxItems=limits.MAX_VERTICES,
            )
        },
        "vertices",
    ),
    variant("point", "A single point.", {"center": _point("The point.")}, "center"),
    title="shape",
)

_PROTOCOL = mapping(
    "How the fleet agrees on the meeting point.",
    {
        "type": choice(
            "`projection` is the paper's protocol; `relay` is the fast one.",
            PROTOCOLS,
            default="projection",
        ),
        "rate": number(
            "Commands and messages per second.", minimum=0.01, maximum=10_000, default=20
        ),
        "stepsize": _schedule(
            "The paper's α(t). The relay protocol has no use for it.",
            default={"type": "harmonic", "a": 20, "b": 20},
        ),
        "timeout": positive(
            "Seconds of silence after which another robot is no longer counted. By default 1 s "
            "or three periods for `projection`, and 10 s, 20 periods or five UJSC windows for "
            "`relay`, whichever is longest."
        ),
    },
    default={},
)

_LINK_QUALITY = {
    "dwell": number("Seconds that each phase lasts.", minimum=0.001, default=1.0),
    "loss": share("The share of messages that is dropped.", 0),
    "delay": non_negative("Seconds that each message takes.", maximum=60, default=0),
}
_LINKS = {"directed": flag("Whether a link runs one way only.", default=False), **_LINK_QUALITY}
_ARC = array("[a, b]: b hears a.", text("A robot's name."), minItems=2, maxItems=2)
_GRAPH = either(
    "Who hears whom, and when.",
    variant("complete", "Every robot hears every other.", _LINKS, implied=True),
    variant("ring", "Each robot is linked to the next in the list.", _LINKS),
    variant(
        "periodic",
        "A list of phases, repeated from t = 0.",
        {
            "phases": array(
                "For each phase, a list of links [a, b], in which b hears a.",
                array("The links of one phase.", _ARC),
                minItems=1,
                maxItems=limits.MAX_PHASES,
            ),
            **_LINKS,
        },
        "phases",
    ),
    variant(
        "random",
        "Seeded random links that are UJSC by construction.",
        {
            "window": positive(
                "The links of any this many seconds join all robots. Five dwells by default."
            ),
            **_LINKS,
        },
    ),
    variant(
        "proximity",
        "Robots that are near each other as a phase begins are linked, both ways.",
        {"range": positive("Metres."), **_LINKS},
        "range",
    ),
    default={},
)

_SENSING = either(
    "How the robot learns of its region.",
    variant("exact", "It knows the exact projection.", {}, implied=True),
    variant(
        "angle",
        "Definition 3.1: it sees a boundary point near the exact projection.",
        {
            "angle": _schedule("The paper's θ(t), in radians below π/2."),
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
            "near": _point("The centre of a disc that holds the object."),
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

_BASE = either(
    "What the robot drives on.",
    choice("A profile.", PROFILES),
    mapping(
        "A profile with changes, or a base of your own. What is not given has no limit.",
        {
            "profile": choice("The profile to start from.", PROFILES),
            "type": choice("How it moves.", ["holonomic", "diff_drive"]),
            "max_speed": positive("Metres per second."),
            "max_turn_rate": positive("Radians per second."),
            "max_accel": positive("Metres per second squared."),
            "radius": non_negative("Of a circle about the centre of turning that holds the body."),
            "reverse": flag("Whether it may drive backward."),
        },
    ),
    default="point",
)

_ROS = mapping(
    "How the agent talks to its robot. Topics are relative to the robot's namespace.",
    {
        "pose_source": choice(
            "`odom`: Odometry in the fleet's frame. `odom_from_start`: Odometry that reads zero "
            "at `start` and `yaw`. `pose`: PoseStamped. `amcl`: `amcl_pose` carried forward by "
            "`odom`. `tf`: the transform from `frame` to `base_frame`.",
            ["odom", "odom_from_start", "pose", "amcl", "tf"],
            default="odom",
        ),
        "pose_topic": _topic("By default `odom`, `pose` or `amcl_pose`, to suit the source."),
        "odom_topic": _topic("The odometry that carries `amcl` forward.", default="odom"),
        "base_frame": _frame("The robot's own frame, for `tf`.", default="base_link"),
        "scan_topic": _topic("The LaserScan.", default="scan"),
        "scan_runs_backward": flag(
            "Whether the first beam in a scan is its newest, as the LDS-01's and LDS-02's drivers "
            "have it. True by default on the TurtleBot3 profiles."
        ),
        "cmd_vel_topic": _topic("The command.", default="cmd_vel"),
        "stamped": choice(
            "Whether the command is a TwistStamped. `auto` matches the base's subscription.",
            ["auto", "true", "false"],
            default="auto",
        ),
    },
    title="ROS",
    default={},
)

_SAFETY = mapping(
    "When the robot stops, and how wide a berth it keeps.",
    {
        "clearance": non_negative("The gap to keep around the body, in metres.", default=0.05),
        "pose_timeout": positive("Seconds without a pose before it stops.", default=0.35),
        "scan_timeout": positive("Seconds without a scan before it stops.", default=0.42),
        "max_jump": positive(
            "Metres, or radians, that a pose may leap beyond what the base can drive.", default=0.3
        ),
        "start_tolerance": positive("Metres that the first pose may be from `start`.", default=0.5),
        "require_scan": flag("Whether it needs a scan even without scan sensing.", default=False),
    },
    default={},
)

_SCANNER = mapping(
    "The simulated scanner, by default an LDS-01. A robot has one if this key is given, if it "
    "needs a scan, or if it has a body and the world has something solid.",
    {
        "beams": integer("Beams in a scan.", minimum=2, maximum=10_000, default=360),
        "rate": positive("Scans per second.", maximum=1000, default=5),
        "field_of_view": positive("Radians, centred ahead. A whole circle by default."),
        "range_min": non_negative("Metres.", default=0.12),
        "range_max": positive("Metres.", default=3.5),
        "noise": non_negative("The standard deviation up close, in metres.", default=0.01),
        "noise_share": share("The standard deviation far off, as a share of the range.", 0.035),
        "noise_beyond": non_negative("The range at which far off begins, in metres.", default=0.5),
        "dropout": share("The share of beams that give no return.", 0.01),
        "outliers": share("The share of beams that give a random range.", 0.002),
    },
)

_IMPERFECTIONS = mapping(
    "Faults that the built-in simulator gives the base.",
    {
        "lag": non_negative("Seconds before a command takes effect.", maximum=10, default=0),
        "pose_noise": non_negative("Standard deviation of the position, in metres.", default=0),
        "yaw_noise": non_negative("Standard deviation of the heading, in radians.", default=0),
    },
    default={},
)

_SHARED_KEYS = {
    "start": _point("Where it starts. This sets the dimension of every point in the file."),
    "yaw": number("Its heading at the start, in radians.", default=0),
    "region": {
        **_SHAPE,
        "description": "Its region's shape. Under scan sensing only the simulator and the "
        "scoring read it, and it may be left out.",
    },
    "margin": non_negative("The region is the shape grown by this many metres.", default=0),
    "sensing": _SENSING,
    "base": _BASE,
    "ros": _ROS,
    "safety": _SAFETY,
    "scanner": _SCANNER,
    "imperfections": _IMPERFECTIONS,
}
_NAME = text("Its name, which is also its ROS namespace.", pattern=NAME_PATTERN, maxLength=64)
ROBOT = mapping("One robot.", {"name": _NAME, **_SHARED_KEYS}, "name", "start", title="robot")

SCENARIO = mapping(
    "An sdop_ros scenario, in metres, seconds and radians.",
    {
        "format": integer("The version of this file format.", enum=[FORMAT], default=FORMAT),
        "name": text("Free text. The file's name by default."),
        "duration": positive("Seconds of fleet time to run for, at most.", default=2000),
        "tolerance": positive("How near the optimum counts as met, in metres.", default=0.05),
        "seed": integer("Seeds all randomness.", minimum=0, maximum=2**64 - 1, default=0),
        "frame": _frame("The name of the frame that the fleet shares.", default="map"),
        "protocol": _PROTOCOL,
        "graph": _GRAPH,
        "obstacles": array("Solid shapes for the simulators to place.", _SHAPE, default=[]),
        "defaults": mapping(
            "Any robot key. A robot's own value wins; a mapping of its own that names no `type` "
            "or `profile` adds to the one here.",
            _SHARED_KEYS,
            title="robot",
        ),
        "robots": array("The fleet.", ROBOT, minItems=1, maxItems=limits.MAX_ROBOTS),
    },
    "robots",
)
