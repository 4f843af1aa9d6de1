"""Reads nav_msgs/Odometry directly from its serialized bytes.

A fleet sends thousands of these a second. Building rclpy's dozen Python objects for each one would
take more processor time than all the rest of the executors' work.
"""

import struct
from typing import NamedTuple

from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message

from garage_fleet.model.errors import InputError
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.ros.motion import is_map, read_pose, read_time, read_twist, yaw_of

_PLAIN_CDR = b"\x00\x01"  # Common Data Representation, little-endian, as on x86 and ARM.
_PREAMBLE = 4
_FRAME = 8  # Where the frame's name begins, after the stamp.
_STAMP = struct.Struct("<iI")
_LENGTH = struct.Struct("<I")
_NUMBERS = struct.Struct("<2d8x4d288x2d24xd")  # x, y; the quaternion; the velocity's x, y and yaw.


class OdometryReading(NamedTuple):
    pose: Pose
    velocity: Velocity
    in_map: bool
    stamp: float


def read_odometry(serialized: bytes) -> OdometryReading:
    if not serialized.startswith(_PLAIN_CDR):
        odom = deserialize_message(serialized, Odometry)
        pose, velocity, header = (
            read_pose(odom.pose.pose),
            read_twist(odom.twist.twist),
            odom.header,
        )
        return OdometryReading(pose, velocity, is_map(header.frame_id), read_time(header.stamp))
    body = serialized[_PREAMBLE:]
    try:
        seconds, nanoseconds = _STAMP.unpack_from(body)
        frame, end = _read_string(body, _FRAME)
        _, end = _read_string(body, _aligned(end, 4))
        x, y, *quaternion, forward, left, turn = _NUMBERS.unpack_from(body, _aligned(end, 8))
    except struct.error as error:
        raise InputError("an Odometry is cut short") from error
    pose, velocity = Pose(x, y, yaw_of(*quaternion)), Velocity(forward, left, turn)
    return OdometryReading(pose, velocity, is_map(frame), seconds + nanoseconds / 1e9)


def _read_string(body: bytes, start: int) -> tuple[str, int]:
    """Return a string without its closing zero, and where it ends."""
    end = start + _LENGTH.size + _LENGTH.unpack_from(body, start)[0]
    return body[start + _LENGTH.size : end - 1].decode(errors="replace"), end


def _aligned(offset: int, size: int) -> int:
    return offset + -offset % size
