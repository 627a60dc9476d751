"""The keys that describe a physical robot: `base`, `ros` and `safety`."""

from sdop_ros.motion import PROFILES
from sdop_ros.scenario.schema.parts import (
    array,
    choice,
    either,
    flag,
    mapping,
    non_negative,
    number,
    positive,
)
from sdop_ros.scenario.schema.value_types import (
    frame_name,
    topic_name,
)

BASE = either(
    "What the robot drives on.",
    choice("A profile.", PROFILES),
    mapping(
        "A mapping is a profile with changes, or a base of your own.",
        {
            "profile": choice("The profile to start from.", PROFILES),
            "type": choice("How it moves.", ["holonomic", "diff_drive"]),
            "max_speed": positive("The top speed."),
            "max_turn_rate": positive("The top turn rate."),
            "max_accel": positive("The greatest acceleration."),
            "radius": non_negative("The body's reach from the centre of turning."),
            "reverse": flag("Whether it may drive backward."),
            "min_speed": non_negative("The base ignores any lower speed."),
            "min_turn_rate": non_negative("The base ignores any lower turn rate."),
            "max_lag": positive(
                "The longest that the base takes to act on a command: 0.25 s unless given."
            ),
            "mount": array(
                "The scanner's [x, y, yaw] on the base. By default it comes from tf, or else from "
                "the profile.",
                number("Metres or radians."),
                minItems=3,
                maxItems=3,
            ),
            "scanner_upside_down": flag(
                "Whether the scanner's beams go clockwise, seen from above. If this or `mount` is "
                "given, neither is taken from tf. The built-in simulator mounts it as is stated."
            ),
        },
    ),
    default="point",
)

ROS = mapping(
    "How the agent talks to its robot. Topics are relative to the robot's namespace.",
    {
        "pose_source": choice(
            "Where the robot's pose in the fleet's frame comes from.",
            ["odom", "odom_from_start", "pose", "amcl", "tf"],
            default="odom",
        ),
        "pose_topic": topic_name(
            "The source's topic, by default `odom_topic`, `pose` or `amcl_pose`."
        ),
        "pose_accuracy": non_negative(
            "The standard deviation of the source's position, where 0 means exact. By default a "
            "localiser's covariance is used, and a PoseStamped is taken to be exact."
        ),
        "odom_topic": topic_name(
            "The Odometry, which also carries a localiser's fixes forward. By default `odom`, or "
            "on a Jackal `platform/odom`."
        ),
        "base_frame": frame_name(
            "The robot's own frame in tf. It is also found with the robot's name before it, as in "
            "`r1/base_link`.",
            default="base_link",
        ),
        "scan_topic": topic_name(
            "The LaserScan. By default `scan`, or on a Jackal `sensors/lidar2d_0/scan`."
        ),
        "scan_runs_backward": flag(
            "Whether the first beam in a scan is its newest, as the LDS and RPLIDAR drivers have "
            "it. True by default on the TurtleBot profiles."
        ),
        "scan_stamp": choice(
            "The moment that a scan's stamp gives: that of its first beam, or the start or the "
            "end of the sweep. `auto` chooses start or end by how old the scans are on arrival. "
            "By default `first_beam`, or on a TurtleBot 4 `auto`.",
            ["first_beam", "start", "end", "auto"],
        ),
        "cmd_vel_topic": topic_name("The topic for commands.", default="cmd_vel"),
        "share_cmd_vel": flag(
            "Whether to leave the command topic to others while the fleet is not running.",
            default=False,
        ),
        "stamped": choice(
            "Whether the command is a TwistStamped. `auto` matches the base's subscription.",
            ["auto", "true", "false"],
            default="auto",
        ),
    },
    title="ROS",
    default={},
)

SAFETY = mapping(
    "When the robot stops, and how much room it keeps.",
    {
        "clearance": non_negative("The gap to keep around the body.", default=0.05),
        "pose_timeout": positive("Seconds without a pose before it stops.", default=0.35),
        "scan_timeout": positive("Seconds without a scan before it stops.", default=0.42),
        "max_jump": positive(
            "Metres, or radians, that a pose may leap beyond what the base can drive.", default=0.3
        ),
        "start_tolerance": positive("Metres that the first pose may be from `start`.", default=0.5),
        "start_yaw_tolerance": positive(
            "Radians that the first heading may be from `yaw`. Without this key the limit is "
            "0.8, and a robot whose `yaw` is 0 or left out only warns."
        ),
        "require_scan": flag("Whether it needs a scan even without scan sensing.", default=False),
    },
    default={},
)
