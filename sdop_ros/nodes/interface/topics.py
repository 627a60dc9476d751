"""The fleet's interface: the names of its topics and services, and what they can carry."""

from collections.abc import Collection
from dataclasses import replace
from importlib.util import find_spec

from sdop_ros.errors import InputError
from sdop_ros.scenario import Robot, RosSettings, Scenario

CHECK_INS = "/sdop/check_ins"
CLOCK = "/clock"
COMPRESSED_GRAPH = "/sdop/compressed_graph"
DIAGNOSTICS = "/diagnostics"
ESTOP = "/sdop/estop"
GAZEBO_CLOCK = "/sdop/gazebo_clock"
GRAPH = "/sdop/graph"
MARKERS = "/sdop/markers"
MET = "/sdop/met"
MONITORED = "/sdop/monitored"
PACKETS = "/sdop/packets"
REPORTS = "/sdop/reports"
SCORED = "/sdop/scored"
START = "/sdop/start"
START_READINGS = "/sdop/start_readings"
STOP = "/sdop/stop"
TF = "/tf"
TF_STATIC = "/tf_static"
TRUTH = "/sdop/truth"

# In each robot's namespace.
BEACON = "sdop/beacon"
BOUNDARY = "sdop/boundary"
COMPRESSED_REPORT = "sdop/compressed_report"
ESTIMATE = "sdop/pose"
HEARTBEAT = "sdop/heartbeat"
INBOX = "sdop/inbox"
PROJECTION = "sdop/projection"
RECORDS = "sdop/records"
TRUE_ODOMETRY = "sdop/truth"

# What follows a fleet into a namespace.
OF_THE_FLEET = (
    *(CHECK_INS, COMPRESSED_GRAPH, DIAGNOSTICS, ESTOP, GRAPH, MARKERS, MET, MONITORED),
    *(PACKETS, REPORTS, SCORED, START, START_READINGS, STOP, TRUTH),
)
OF_A_SIMULATION = (CLOCK, GAZEBO_CLOCK, TF, TF_STATIC)
OF_EACH_ROBOT = (
    *(BEACON, BOUNDARY, COMPRESSED_REPORT, ESTIMATE, HEARTBEAT),
    *(INBOX, PROJECTION, RECORDS, TRUE_ODOMETRY),
)

COMMAND_TYPES = {False: "geometry_msgs/msg/Twist", True: "geometry_msgs/msg/TwistStamped"}
"""By whether the command is stamped."""

_ONLOOKERS = ("_ros2cli", "rosbag2")


def choose_command_type(
    subscribers: Collection[tuple[str, str]], setting: bool | None, current: bool | None
) -> tuple[bool | None, str | None]:
    """Whether to stamp commands for these (node, type) pairs, and why none would hear them."""
    bases = [pair for pair in subscribers if not pair[0].startswith(_ONLOOKERS)] or subscribers
    types = {type_name for _, type_name in bases}
    wanted = [stamped for stamped, name in COMMAND_TYPES.items() if name in types]
    stamped = setting
    if setting is None:
        stamped = wanted[0] if len(wanted) == 1 else current
    if stamped in wanted:
        return stamped, None
    if not wanted:
        return stamped, "waiting for a base to subscribe to the command topic"
    if len(wanted) == 1:
        return stamped, f"the base takes {COMMAND_TYPES[wanted[0]]}: correct ros.stamped"
    return stamped, "the command topic has subscribers of both types: set ros.stamped"


def require_ros_dimension(scenario: Scenario) -> None:
    if scenario.dimension not in (2, 3):
        raise InputError(
            f"{scenario.name} is {scenario.dimension}-D, and ROS messages hold only 2-D and 3-D "
            "points. `sdop simulate` runs any dimension."
        )


def of_robot(name: str, topic: str) -> str:
    return topic if topic.startswith("/") else f"/{name}/{topic}"


def in_simulation(ros: RosSettings) -> RosSettings:
    """A robot's interface in a simulator: odometry in the fleet's frame, all in its namespace."""
    is_odometry = ros.pose_source in ("odom", "odom_from_start")
    return replace(
        ros,
        pose_source="odom",
        pose_topic=_simulated(ros, ros.pose_topic if is_odometry else ros.odom_topic),
        odom_topic=_simulated(ros, ros.odom_topic),
        scan_topic=_simulated(ros, ros.scan_topic),
        cmd_vel_topic=_simulated(ros, ros.cmd_vel_topic),
    )


def _simulated(ros: RosSettings, topic: str) -> str:
    """A name that only the base's profile gave is that of its real driver, so the plain one."""
    return ros.names_of(topic)[-1].lstrip("/")


def in_built_in_simulation(robot: Robot, *, lockstep: bool) -> RosSettings:
    """A robot whose pose has errors keeps its own pose source, so that this is rehearsed too."""
    own, faults = robot.config.ros, robot.imperfections
    plain = in_simulation(own)
    if not faults.has_odometry_errors and not faults.has_localiser:
        return plain
    if own.pose_source != "tf":
        pose_topic = _simulated(own, own.pose_topic)
        return replace(plain, pose_source=own.pose_source, pose_topic=pose_topic)
    # An agent polls tf by a timer, which cannot keep in step.
    if lockstep or find_spec("tf2_ros") is None:
        return plain
    # The whole fleet shares /tf, so each robot's frames need names of their own.
    base_frame = f"{robot.name}/{own.base_frame.removeprefix(f'{robot.name}/')}"
    return replace(plain, pose_source="tf", base_frame=base_frame)
