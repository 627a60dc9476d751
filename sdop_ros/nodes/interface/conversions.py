"""Between ROS messages and the core's types."""

import array
import math
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Point32, PolygonStamped, PoseStamped, Transform, Twist
from geometry_msgs.msg import Pose as PoseMessage
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from std_msgs.msg import Header

from sdop_ros.alignment import PoseAccuracy
from sdop_ros.geometry import Array, Pose, vector
from sdop_ros.laser import Mount, Scan
from sdop_ros.motion import Command

_FLOAT64 = np.dtype("<f8")


def seconds(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)


def to_stamp(time: float) -> Time:
    sec, nanosec = divmod(round(time * 1e9), 1_000_000_000)
    return Time(sec=sec, nanosec=nanosec)


def to_header(time: float, frame: str) -> Header:
    return Header(stamp=to_stamp(time), frame_id=frame)


def set_xyz(target: Any, point: Array) -> None:
    target.x, target.y, target.z = (*point.tolist(), 0.0)[:3]


def from_xyz(source: Any, dimension: int) -> Array:
    return vector((source.x, source.y, source.z)[:dimension])


def to_point(point: Array) -> Point:
    message = Point()
    set_xyz(message, point)
    return message


def set_pose(target: PoseMessage, pose: Pose) -> None:
    set_xyz(target.position, pose.position)
    target.orientation.z, target.orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)


def from_pose(position: Any, q: Any, dimension: int) -> Pose:
    """A quaternion that is all zeros names no heading, and gives a pose that is not finite."""
    sin, cos = 2.0 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return Pose(from_xyz(position, dimension), math.atan2(sin, cos) if sin or cos else math.nan)


def tilt(q: Any) -> float:
    """The angle between a frame's z axis and the vertical."""
    return 2.0 * math.atan2(math.hypot(q.x, q.y), math.hypot(q.z, q.w))


def to_mount(transform: Transform) -> Mount:
    (x, y), yaw = from_pose(transform.translation, transform.rotation, 2)
    return Mount(float(x), float(y), yaw, upside_down=tilt(transform.rotation) > math.pi / 2.0)


def from_covariance(covariance: Array) -> PoseAccuracy | None:
    """Along the position's least certain direction. None if the covariance was not filled in."""
    xx, xy, yy, yaw = (float(covariance[index]) for index in (0, 1, 7, 35))
    position = (xx + yy) / 2.0 + math.hypot((xx - yy) / 2.0, xy)
    if not (0.0 < position < math.inf and 0.0 <= yaw < math.inf):
        return None
    return PoseAccuracy(math.sqrt(position), math.sqrt(yaw))


def set_twist(target: Twist, command: Command) -> None:
    set_xyz(target.linear, command.linear)
    target.angular.z = float(command.angular)


def from_twist(twist: Twist, dimension: int) -> Command:
    return Command(from_xyz(twist.linear, dimension), twist.angular.z)


def to_pose_stamped(point: Array, header: Header) -> PoseStamped:
    message = PoseStamped(header=header)
    set_xyz(message.pose.position, point)
    return message


def to_polygon(points: Array, header: Header) -> PolygonStamped:
    message = PolygonStamped(header=header)
    message.polygon.points = [Point32(x=x, y=y) for x, y in points.tolist()]
    return message


def from_polygon(message: PolygonStamped) -> Array:
    return vector([(point.x, point.y) for point in message.polygon.points])


def to_laser_scan(scan: Scan, header: Header, period: float) -> LaserScan:
    return LaserScan(
        header=header,
        angle_min=scan.angle_min,
        angle_max=scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1),
        angle_increment=scan.angle_increment,
        time_increment=scan.time_increment,
        scan_time=period,
        range_min=scan.range_min,
        range_max=scan.range_max,
        ranges=array.array("f", scan.ranges.astype(np.float32).tobytes()),
    )


def from_laser_scan(message: LaserScan, time: float) -> Scan:
    return Scan(
        time=time,
        ranges=np.frombuffer(message.ranges, np.float32).astype(np.float64),
        angle_min=message.angle_min,
        angle_increment=message.angle_increment,
        range_min=message.range_min,
        range_max=message.range_max,
        time_increment=message.time_increment,
    )


def to_cloud(table: Array, header: Header) -> PointCloud2:
    """A table travels as a cloud, the standard stamped message for fixed-size records."""
    rows, columns = table.shape
    return PointCloud2(
        header=header,
        height=1,
        width=rows,
        fields=[PointField(name="record", datatype=PointField.FLOAT64, count=columns)],
        point_step=columns * _FLOAT64.itemsize,
        row_step=table.size * _FLOAT64.itemsize,
        data=array.array("B", table.astype(_FLOAT64).tobytes()),
    )


def from_cloud(message: PointCloud2) -> Array | None:
    """None for a cloud that `to_cloud` did not write."""
    if [field.datatype for field in message.fields] != [PointField.FLOAT64]:
        return None
    rows, columns = message.width, message.fields[0].count
    if message.is_bigendian or len(message.data) != rows * columns * _FLOAT64.itemsize:
        return None
    return np.frombuffer(bytes(message.data), _FLOAT64).reshape(rows, columns)
