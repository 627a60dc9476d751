"""The keys that describe a physical robot: `base`, `ros` and `safety`."""

from sdop_ros.motion import PROFILES
from sdop_ros.scenario.schema.parts import (
    choice,
    either,
    flag,
    mapping,
    non_negative,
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

ROS = mapping(
    "How the agent talks to its robot. Topics are relative to the robot's namespace.",
    {
        "pose_source": choice(
            "`odom`: Odometry in the fleet's frame. `odom_from_start`: Odometry that reads zero "
            "at `start` and `yaw`. `pose`: PoseStamped. `amcl`: `amcl_pose` carried forward by "
            "`odom`. `tf`: the transform from `frame` to `base_frame`.",
            ["odom", "odom_from_start", "pose", "amcl", "tf"],
            default="odom",
        ),
        "pose_topic": topic_name("By default `odom`, `pose` or `amcl_pose`, to suit the source."),
        "pose_accuracy": non_negative(
            "The standard deviation of the source's position, in metres. A robot keeps further "
            "from the others by it, and 0 means that the pose is exact. By default the "
            "localiser's covariance is used, and a PoseStamped is taken to be exact."
        ),
        "odom_topic": topic_name("The odometry that carries `amcl` forward.", default="odom"),
        "base_frame": frame_name("The robot's own frame, for `tf`.", default="base_link"),
        "scan_topic": topic_name("The LaserScan.", default="scan"),
        "scan_runs_backward": flag(
            "Whether the first beam in a scan is its newest, as the LDS-01's and LDS-02's drivers "
            "have it. True by default on the TurtleBot3 profiles."
        ),
        "cmd_vel_topic": topic_name("The command.", default="cmd_vel"),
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
