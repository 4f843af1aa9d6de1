"""Tries whether a base stops by itself when its commands cease. This moves it a little.

It creeps along its own x axis, so slowly that it stays within its leeway even if it drives on
until it is told to stop. Then it creeps back.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from rclpy.node import Node

from garage_fleet.dispatch.messages import Mode
from garage_fleet.dispatch.status import Status
from garage_fleet.model.errors import GarageError
from garage_fleet.model.geometry import Geometry, Velocity
from garage_fleet.nodes import topics
from garage_fleet.nodes.doctor.recording import Recording
from garage_fleet.nodes.doctor.wiring import Wiring
from garage_fleet.nodes.motion import read_twist, write_twist

_PERIOD = 0.05
_PUSH = 0.4  # Seconds of commands.
_MARGIN = 0.2  # Seconds for the odometry to show a stop, and again for us to see it.
_CONNECTING = 10.0


def check_may_move(status: Status | None) -> None:
    """Raise GarageError unless nothing else on the floor moves, or is about to."""
    if status is None:
        return
    if status.mode is Mode.STOPPED:
        raise GarageError("nothing is tried while the emergency stop is set")
    if status.mode is not Mode.PAUSED or any(
        it.state in ("moving", "waiting") for it in status.shuttles
    ):
        raise GarageError("the trial moves a base; pause the garage first, and let it come to rest")


def try_timeout(node: Node, shuttle: str, geometry: Geometry) -> str:
    """Return what is wrong with how the base stops, or nothing."""
    wiring, spec = Wiring(node, shuttle), geometry.shuttle
    if not wiring.base_commands:
        return f"nothing takes commands on {wiring.cmd_vel.name}"
    topic = replace(wiring.base_commands[0], name=wiring.cmd_vel.name)
    publisher, message = topic.publisher(node), topic.type()
    patience = spec.command_timeout + spec.lag + _MARGIN
    speed = min(geometry.leeway / 2 / (_PUSH + patience + _MARGIN), spec.max_accel * _MARGIN / 2)

    def command(forward: float, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            write_twist(getattr(message, "twist", message), Velocity(forward))
            if hasattr(message, "header"):
                message.header.stamp = node.get_clock().now().to_msg()
            publisher.publish(message)
            time.sleep(_PERIOD)

    with Recording(node, topics.ODOM, wiring.odom.name) as odom:

        def speeds() -> list[tuple[float, float]]:
            return [(heard, read_twist(it.twist.twist).x) for heard, it in odom.arrivals]

        try:
            if not _await(lambda: publisher.get_subscription_count() and odom.arrivals):
                return "the base was not reached, so nothing was tried"
            command(0.0, _PUSH)  # A base at rest may report slowly until commands come.
            command(speed, _PUSH)
            overdue = time.monotonic() + patience
            time.sleep(patience + _MARGIN)
            silence = speeds()
            command(0.0, _PUSH + spec.lag)
            gone = sum(now * (end - start) for (start, _), (end, now) in pairwise(speeds()))
            command(-speed, min(gone / speed, _PUSH + patience + _MARGIN))
        finally:
            command(0.0, _PUSH)
            node.destroy_publisher(publisher)
    if not any(now > speed / 2 for _, now in silence):
        return (
            f"told to go forward at {speed:.3f} m/s, its odometry's twist showed no such motion; "
            "check that the motors are on, and that the twist is filled in, in the base's frame"
        )
    if silence[-1][1] <= speed / 2:
        return ""
    if silence[-1][0] < overdue:
        return "its odometry ceased along with the commands, so its stop was not seen"
    return (
        "it drives on when commands cease; give its driver a time-out of at most "
        f"{spec.command_timeout:g} s"
    )


def _await(condition: Callable[[], object]) -> bool:
    end = time.monotonic() + _CONNECTING
    while not condition():
        if time.monotonic() > end:
            return False
        time.sleep(_PERIOD)
    return True
