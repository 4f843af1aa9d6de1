"""Converts planar poses, velocities and times to and from the standard ROS messages."""

import math
from typing import Any

from garage_fleet.model.geometry import Pose, Velocity

MAP_FRAME = "map"


def is_map(frame: str) -> bool:
    return frame.lstrip("/") == MAP_FRAME


def is_in_map(header: Any) -> bool:
    return is_map(header.frame_id)


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """Return the yaw of a quaternion, which need not be normalised. A zero one gives NaN."""
    if x * x + y * y + z * z + w * w < 1e-12:
        return math.nan
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def read_pose(pose: Any) -> Pose:
    q = pose.orientation
    return Pose(pose.position.x, pose.position.y, yaw_of(q.x, q.y, q.z, q.w))


def write_pose(message: Any, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    half, q = pose.yaw / 2, message.orientation
    q.z, q.w = (0.0, 0.0) if math.isnan(half) else (math.sin(half), math.cos(half))


def read_twist(twist: Any) -> Velocity:
    return Velocity(twist.linear.x, twist.linear.y, twist.angular.z)


def write_twist(message: Any, velocity: Velocity) -> None:
    message.linear.x, message.linear.y, message.angular.z = map(float, velocity)


def read_time(message: Any) -> float:
    return float(message.sec + message.nanosec / 1e9)


def write_time(message: Any, seconds: float) -> None:
    message.sec, message.nanosec = divmod(round(seconds * 1e9), 10**9)
