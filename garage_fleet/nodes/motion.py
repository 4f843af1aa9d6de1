"""Poses and velocities of the plane, to and from the standard ROS messages."""

import math
from typing import Any

from garage_fleet.model.geometry import Pose, Velocity

MAP_FRAME = "map"


def is_in_map(header: Any) -> bool:
    return bool(header.frame_id.lstrip("/") == MAP_FRAME)


def read_pose(pose: Any) -> Pose:
    """Read a geometry_msgs/Pose. Its quaternion need not be of length 1."""
    q = pose.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    return Pose(pose.position.x, pose.position.y, yaw)


def write_pose(message: Any, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    message.orientation.z, message.orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)


def read_twist(twist: Any) -> Velocity:
    return Velocity(twist.linear.x, twist.linear.y, twist.angular.z)


def write_twist(message: Any, velocity: Velocity) -> None:
    message.linear.x, message.linear.y, message.angular.z = map(float, velocity)


def write_time(message: Any, seconds: float) -> None:
    message.sec, message.nanosec = divmod(round(seconds * 1e9), 10**9)
