"""Transforms between coordinate frames in the plane."""

import math

from garage_fleet.model.geometry import Pose


def wrapped(angle: float, period: float = math.tau) -> float:
    """Return the equivalent angle that is nearest to zero."""
    return math.remainder(angle, period)


def rotated(x: float, y: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y


def compose(frame: Pose, pose: Pose) -> Pose:
    """Return `pose`, given in `frame`, in the parent of that frame."""
    x, y = rotated(pose.x, pose.y, frame.yaw)
    return Pose(frame.x + x, frame.y + y, wrapped(frame.yaw + pose.yaw))


def inverse(pose: Pose) -> Pose:
    return Pose(*rotated(-pose.x, -pose.y, -pose.yaw), -pose.yaw)


def apart(a: Pose, b: Pose) -> float:
    """Return the metres between two poses."""
    return math.hypot(a.x - b.x, a.y - b.y)
