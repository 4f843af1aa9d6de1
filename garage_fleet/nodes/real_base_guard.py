"""Ends a simulation that shares its topics with real bases.

Binding to loopback cannot keep out a base whose driver runs on this computer, and a node that is
started by hand is not bound at all. So the simulator also looks at the ROS graph.
"""

import re
import time
from collections.abc import Callable, Collection, Iterator

from rclpy.clock import Clock, ClockType
from rclpy.node import Node, NodeNameNonExistentError

from garage_fleet.model.errors import InputError
from garage_fleet.nodes import topics

_PERIOD = 0.1  # Seconds between two checks, at least.
_PERIOD_PER_SHUTTLE = 0.002  # A check of a large fleet takes longer, so it is made less often.
_COMMAND_TYPES = {"geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"}


class RealBaseGuard:
    """Raises InputError from a timer, which ends the node with the status that ends its garage."""

    def __init__(self, node: Node, shuttles: Callable[[], Collection[str]]) -> None:
        self._node = node
        self._shuttles = shuttles
        self._due = 0.0
        node.create_timer(_PERIOD, self._check, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _check(self) -> None:
        if (now := time.monotonic()) < self._due:
            return
        shuttles = self._shuttles()
        self._due = now + len(shuttles) * _PERIOD_PER_SHUTTLE
        commands = {it: self._node.resolve_topic_name(f"{it}/cmd_vel") for it in shuttles}
        for sign in (*self._other_bases(commands), *self._other_executors(set(commands.values()))):
            raise InputError(
                f"{sign}. A simulation must never drive real bases, so this one ends. Give it "
                "another namespace or ROS_DOMAIN_ID; to drive those bases, use `up --sim none`"
            )

    def _other_bases(self, commands: dict[str, str]) -> Iterator[str]:
        # A second subscriber alone may be only a recorder. A base also sends odometry.
        for shuttle, command in commands.items():
            if self._node.count_subscribers(command) > 1:
                odom = self._node.resolve_topic_name(topics.ODOM.of(shuttle).name)
                if self._node.count_publishers(odom) > 1:
                    yield f"another base listens to {command} and publishes {odom}"

    def _other_executors(self, commands: Collection[str]) -> Iterator[str]:
        """Find executors that would follow the simulation's routes with bases of their own."""
        node = self._node
        # An executor may hear of a shuttle that joins before the simulator does.
        default_name = re.compile(rf"{node.get_namespace().rstrip('/')}/\w+/cmd_vel")
        progress = node.resolve_topic_name(topics.PROGRESS.name)
        for sender in node.get_publishers_info_by_topic(progress):
            name, namespace = sender.node_name, sender.node_namespace
            try:
                published = node.get_publisher_names_and_types_by_node(name, namespace)
            except (NodeNameNonExistentError, RuntimeError):  # It is not fully discovered, or gone.
                continue
            for topic, types in published:
                is_simulated = topic in commands or default_name.fullmatch(topic)
                if _COMMAND_TYPES.intersection(types) and not is_simulated:
                    yield f"the node {name} of this garage drives another base, on {topic}"
