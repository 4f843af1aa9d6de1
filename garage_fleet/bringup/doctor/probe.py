"""Sends commands to one base, and reads its response from its odometry."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise

from rclpy.node import Node

from garage_fleet.bringup.doctor.recording import Recording
from garage_fleet.bringup.doctor.wiring import Wiring
from garage_fleet.model.geometry import Pose, ShuttleSpec, Velocity
from garage_fleet.ros import topics
from garage_fleet.ros.motion import (
    is_in_map,
    read_pose,
    read_time,
    read_twist,
    write_time,
    write_twist,
)
from garage_fleet.shuttle.base_clock import BaseClock

_PERIOD = 0.05
_POLL_PERIOD = 0.005  # Seconds between two checks of the odometry.
_CONNECT_TIMEOUT = 10.0
_SETTLE_TIME = 0.4


class Probe:
    """Commands one axis, `x` or `yaw`, at a time. It always stops the base when `stack` closes."""

    def __init__(self, node: Node, wiring: Wiring, spec: ShuttleSpec, stack: ExitStack) -> None:
        self.last_sent = 0.0
        self.clock = BaseClock(spec)
        self._node, self._lag = node, spec.lag
        self._topic = replace(wiring.base_commands[0], name=wiring.cmd_vel.name)
        self._odom = stack.enter_context(Recording(node, topics.ODOM, wiring.odom.name))
        self._publisher = self._topic.publisher(node)
        stack.callback(node.destroy_publisher, self._publisher)
        stack.callback(self.stop)

    def connect(self) -> bool:
        """Wait until commands and odometry are both connected. Return False on a time-out."""
        subscribers = self._publisher.get_subscription_count
        return self.wait(_CONNECT_TIMEOUT, lambda: bool(subscribers() and self._odom.arrivals))

    @property
    def pose(self) -> Pose:
        """The newest, in the odometry's frame."""
        return read_pose(self._odom.arrivals[-1][1].pose.pose)

    def readings(self, axis: str, since: float = 0.0) -> list[tuple[float, float]]:
        """Return the times and the velocities that the odometry has reported."""
        return [
            (heard, getattr(read_twist(it.twist.twist), axis))
            for heard, it in list(self._odom.arrivals)
            if heard >= since
        ]

    def travel(self, axis: str) -> float:
        """Return the metres or radians that the base has gone so far, by its velocities."""
        return sum(now * (end - start) for (start, _), (end, now) in pairwise(self.readings(axis)))

    def command(
        self, axis: str, value: float, seconds: float, until: Callable[[], bool] = lambda: False
    ) -> bool:
        """Repeat a command for `seconds`, or until a condition holds. Return whether it held."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._send(Velocity(**{axis: value}))
            if self.wait(min(left, _PERIOD), until):
                return True
        return False

    def stop(self) -> None:
        self.command("x", 0.0, _SETTLE_TIME + self._lag)

    def wait(self, seconds: float, until: Callable[[], bool]) -> bool:
        """Send nothing for `seconds`, or until a condition holds. Return whether it held."""
        end = time.monotonic() + seconds
        while not until():
            if time.monotonic() >= end:
                return False
            time.sleep(_POLL_PERIOD)
        return True

    def _send(self, velocity: Velocity) -> None:
        message, self.last_sent = self._topic.type(), time.monotonic()
        write_twist(getattr(message, "twist", message), velocity)
        if hasattr(message, "header"):  # Stamped as an executor would, by the base's own clock.
            for heard, odom in self._odom.arrivals[-1:]:
                stamp, twist = read_time(odom.header.stamp), read_twist(odom.twist.twist)
                self.clock.on_odometry(heard, stamp, twist, in_map=is_in_map(odom.header))
            own_time = self._node.get_clock().now().nanoseconds / 1e9
            write_time(message.header.stamp, self.clock.stamp(self.last_sent, own_time, velocity))
        self._publisher.publish(message)
