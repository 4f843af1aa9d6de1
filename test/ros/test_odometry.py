import math
from itertools import product

import pytest

import support.live  # noqa: F401

# isort: split
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message

from garage_fleet.model.errors import InputError
from garage_fleet.ros import odometry
from garage_fleet.ros.odometry import read_odometry


def serialized(frame, child_frame="base_link"):
    """Return a message in which no two numbers are alike, with a quaternion of length 2."""
    odom = Odometry(child_frame_id=child_frame)
    odom.header.frame_id, odom.header.stamp.sec = frame, 99
    pose, twist = odom.pose.pose, odom.twist.twist
    pose.position.x, pose.position.y, pose.position.z = 1.0, 2.0, 3.0
    pose.orientation.z, pose.orientation.w = 2 * math.sin(1.25), 2 * math.cos(1.25)
    twist.linear.x, twist.linear.y, twist.linear.z = 4.0, 5.0, 6.0
    twist.angular.x, twist.angular.y, twist.angular.z = 7.0, 8.0, 9.0
    odom.pose.covariance[:], odom.twist.covariance[:] = 10.0, 11.0
    return serialize_message(odom)


@pytest.mark.parametrize("by_rclpy", [False, True])
def test_odometry_is_read_however_long_its_frames_names_are(by_rclpy, monkeypatch):
    if by_rclpy:
        monkeypatch.setattr(odometry, "_PLAIN_CDR", b"another encoding")
    for frame, child in product(range(9), repeat=2):
        pose, velocity, *rest = read_odometry(serialized("f" * frame, "c" * child))
        assert (*pose, *velocity, *rest) == pytest.approx((1, 2, 2.5, 4, 5, 9, False, 99))


@pytest.mark.parametrize(("frame", "in_map"), [("map", True), ("/map", True), ("s1/map", False)])
def test_only_the_frame_map_is_the_floor(frame, in_map):
    assert read_odometry(serialized(frame)).in_map is in_map


@pytest.mark.parametrize("length", [4, 14, 100])
def test_a_message_that_is_cut_short_is_refused(length):
    with pytest.raises(InputError, match="cut short"):
        read_odometry(serialized("map")[:length])
