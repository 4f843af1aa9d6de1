"""Checks the publishers and subscribers of a base's topics, from the ROS graph."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from rclpy.duration import Infinite
from rclpy.node import Node
from rclpy.qos import LivelinessPolicy, QoSCompatibility, QoSProfile, qos_check_compatible

from garage_fleet.ros import topics
from garage_fleet.ros.topics import Topic

_INPUTS = (topics.ODOM, topics.MAP_POSE, topics.SAFETY_STOP)
_COMMANDS = (topics.cmd_vel(stamped=False), topics.cmd_vel(stamped=True))
# An executor's quality of service (QoS). The compatibility check needs "no deadline" spelled out as
# in the graph: it does not treat the defaults as that.
_OFFERED = QoSProfile(
    depth=1,
    deadline=Infinite,
    liveliness=LivelinessPolicy.AUTOMATIC,
    liveliness_lease_duration=Infinite,
)


def type_name(topic: Topic) -> str:
    return f"{topic.type.__module__.split('.')[0]}/msg/{topic.type.__name__}"


@dataclass(frozen=True)
class Wire:
    """A topic by its full name, with rclpy's descriptions of its endpoints."""

    name: str
    publishers: list[Any]
    subscribers: list[Any]

    def has_publisher_of(self, topic: Topic) -> bool:
        """Tell whether some publisher uses the message type of `topic`."""
        return any(it.topic_type == type_name(topic) for it in self.publishers)


class Wiring:
    """One shuttle's topics. Those of a node named `executor_<shuttle>` may be remapped."""

    def __init__(self, node: Node, shuttle: str) -> None:
        self._node, self._shuttle = node, shuttle
        self._remapped: dict[str, str] = {}
        executor = f"executor_{shuttle}", node.get_namespace()
        if executor in node.get_node_names_and_namespaces():
            heard = node.get_subscriber_names_and_types_by_node(*executor)
            sent = node.get_publisher_names_and_types_by_node(*executor)
            self._remapped = {kind: name for name, kinds in (*heard, *sent) for kind in kinds}
        self.odom, self.map_pose, self.safety_stop = map(self._wire, _INPUTS)
        self.cmd_vel = self._wire(*_COMMANDS)

    @property
    def base_commands(self) -> list[Topic]:
        """Return the kinds of command to which something subscribes."""
        taken = {it.topic_type for it in self.cmd_vel.subscribers}
        return [topic for topic in _COMMANDS if type_name(topic) in taken]

    @property
    def is_simulated(self) -> bool:
        simulators = self._node.get_publishers_info_by_topic(self._full(topics.CONTACTS.name))
        return not set(map(_node_name, simulators)).isdisjoint(
            map(_node_name, self.odom.publishers)
        )

    def problems(self) -> Iterator[str]:
        if not self.odom.publishers:
            yield f"nothing publishes {self.odom.name}; start the base, or remap the topic"
        elif len(self.odom.publishers) > 1:
            yield f"{_names(self.odom.publishers)} all publish {self.odom.name}; leave one"
        for topic, wire in zip(_INPUTS, (self.odom, self.map_pose, self.safety_stop), strict=True):
            for it in wire.publishers:
                if it.topic_type != type_name(topic):
                    yield f"{wire.name} is a {it.topic_type}; it must be a {type_name(topic)}"
        yield from self._command_problems()

    def _command_problems(self) -> Iterator[str]:
        wire = self.cmd_vel
        if not wire.subscribers:
            yield f"nothing subscribes to {wire.name}; start the base, or remap the topic"
        if len(wire.publishers) > 1:
            yield f"{_names(wire.publishers)} all command {wire.name}; leave only the executor"
        sent = {it.topic_type for it in wire.publishers} or set(map(type_name, _COMMANDS))
        for it in wire.subscribers:
            if it.topic_type not in sent:
                is_stamped = it.topic_type == type_name(_COMMANDS[1])
                yield (
                    f"{_node_name(it)} takes {wire.name} as {it.topic_type}, not {min(sent)}; "
                    f"set enable_stamped_cmd_vel:={str(is_stamped).lower()}"
                )
            verdict, why = qos_check_compatible(_OFFERED, it.qos_profile)
            if verdict == QoSCompatibility.ERROR:
                cause = why.split(";")[0].removeprefix("ERROR: ")
                yield (
                    f"the QoS of {_node_name(it)} shuts out the commands on {wire.name} ({cause}); "
                    "subscribe as volatile, with no deadline"
                )

    def _wire(self, *kinds: Topic) -> Wire:
        found = (self._remapped.get(type_name(topic)) for topic in kinds)
        name = next(filter(None, found), self._full(kinds[0].of(self._shuttle).name))
        node = self._node
        return Wire(
            name,
            node.get_publishers_info_by_topic(name),
            node.get_subscriptions_info_by_topic(name),
        )

    def _full(self, name: str) -> str:
        return str(self._node.resolve_topic_name(name))


def _node_name(endpoint: Any) -> str:
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"


def _names(endpoints: list[Any]) -> str:
    return ", ".join(sorted(map(_node_name, endpoints)))
