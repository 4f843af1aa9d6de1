"""Ends a simulation that shares its topics with real bases.

Binding to loopback does not keep out a base whose driver runs on this computer, and a node that is
started by hand is not bound to loopback at all. So the simulator also checks the ROS graph. Until
that check finds the real base, an executor in lock step sends it only zero velocities.
"""

import re
from collections.abc import Callable, Collection, Iterator

from rclpy.clock import Clock, ClockType
from rclpy.node import Node, NodeNameNonExistentError
from rclpy.publisher import Publisher

from garage_fleet.model.errors import InputError
from garage_fleet.ros import topics

_PERIOD = 0.1  # Seconds between two checks.
_QUERY_BUDGET = 2000
"""Limits (shuttles per check) x (fleet size), because each query searches the whole graph."""
_COMMAND_TYPES = {"geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"}


def reaches_second_base(node: Node, commands: Publisher, shuttle: str) -> bool:
    """Tell whether a command would reach a base besides the simulator's. Cheap if it would not."""
    if commands.get_subscription_count() < 2:
        return False
    senders = node.get_publishers_info_by_topic(node.resolve_topic_name(f"{shuttle}/odom"))
    # Compare node names, because a simulator that was killed stays in the graph for a while.
    return len({(it.node_namespace, it.node_name) for it in senders}) > 1


class RealBaseGuard:
    """Raises InputError from a timer. The node's exit status then shuts the whole garage down."""

    def __init__(self, node: Node, shuttles: Callable[[], Collection[str]]) -> None:
        self._node = node
        self._shuttles = shuttles
        self._unchecked: list[str] = []
        self._commands: dict[str, str] = {}
        node.create_timer(_PERIOD, self._check, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _check(self) -> None:
        for evidence in self._evidence():
            raise InputError(
                f"{evidence}. A simulation must never drive real bases, so this one ends. Give it "
                "another namespace or ROS_DOMAIN_ID; to drive those bases, use `up --sim none`"
            )

    def _evidence(self) -> Iterator[str]:
        node = self._node
        if not self._unchecked:
            self._unchecked = list(self._shuttles())
            self._commands = {
                it: node.resolve_topic_name(f"{it}/cmd_vel") for it in self._unchecked
            }
            yield from self._other_executors(set(self._commands.values()))
        count = max(_QUERY_BUDGET // max(len(self._commands), 1), 1)
        batch, self._unchecked = self._unchecked[:count], self._unchecked[count:]
        for shuttle in batch:
            # A second subscriber alone may be only a recorder. A base also sends odometry.
            if node.count_subscribers(command := self._commands[shuttle]) > 1:
                odom = node.resolve_topic_name(f"{shuttle}/odom")
                if node.count_publishers(odom) > 1:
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
