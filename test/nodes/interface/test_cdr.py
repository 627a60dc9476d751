"""The hand-read messages, against ROS's own serialiser."""

import pytest

from sdop_ros.nodes.interface import cdr

pytestmark = pytest.mark.ros


@pytest.mark.parametrize("length", [0, 1, 2, 3, 70_000])
def test_a_byte_array_is_the_standard_message(length):
    from rclpy.serialization import deserialize_message, serialize_message
    from std_msgs.msg import MultiArrayDimension, UInt8MultiArray

    data = bytes(index % 251 for index in range(length))
    message = deserialize_message(cdr.write_byte_array(data), UInt8MultiArray)
    assert bytes(message.data) == cdr.read_byte_array(serialize_message(message)) == data
    message.layout.dim = [MultiArrayDimension(label="rows")]
    assert cdr.read_byte_array(serialize_message(message)) == cdr.read_byte_array(b"\0\1") == b""


def test_odometry_is_read_whatever_the_lengths_of_its_frames():
    from nav_msgs.msg import Odometry
    from rclpy.serialization import serialize_message

    message = Odometry()
    message.header.stamp.sec, message.header.stamp.nanosec = 1_700_000_000, 999_999_999
    pose = message.pose.pose
    pose.position.x, pose.position.z, pose.orientation.x, pose.orientation.w = 1.5, -2.0, 0.6, 0.8
    for frame in ("", "ü", *("r1/odom_x"[:length] for length in range(1, 10))):
        for length in range(10):
            message.header.frame_id, message.child_frame_id = frame, "b" * length
            data = serialize_message(message)
            expected = (1_700_000_000, 999_999_999), frame, (1.5, 0, -2, 0.6, 0, 0, 0.8)
            assert cdr.read_odometry(data) == expected
    assert cdr.read_odometry(data[:60]) is cdr.read_odometry(b"\0\0" + data[2:]) is None
