"""Subscribes to one shuttle's `safety_stop`, and identifies the publisher of each message.

Jazzy's rclpy leaves the publisher's global id (GID) out of a message's info. Sequence numbers
cannot replace it, because two publishers may have the same count. So the messages are read with
`rcl_take`, the C function under rclpy, which gives the id. The executor and the doctor both use
this.
"""

import ctypes
from collections.abc import Callable, Mapping
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.waitable import NumberOfEntities, Waitable

from garage_fleet.ros import topics
from garage_fleet.shuttle.safety_sensors import Publisher, SafetyStop

_Callback = Callable[[bytes, int, bool], None]
_DEPTH = 64  # All publishers share the queue, and none may push another's message out.
_PROCESS_PREFIX = 12  # The bytes of a GID that are the same for all publishers of one process.
_CHECKS_PER_LOOKUP = 10
_RCL_TAKE = ctypes.CDLL(rclpy_implementation.__file__).rcl_take


class _MessageInfo(ctypes.Structure):
    """rmw_message_info_t, with room for a later release to add to it."""

    _fields_ = (
        ("timestamps", ctypes.c_int64 * 2),
        ("publication_sequence_number", ctypes.c_uint64),
        ("reception_sequence_number", ctypes.c_uint64),
        ("implementation", ctypes.c_char_p),
        ("publisher_gid", ctypes.c_uint8 * 16),
        ("spare", ctypes.c_uint8 * 128),
    )


class _BoolSubscription(Waitable):  # type: ignore[misc]
    """Calls back with the publisher's GID, its count of its messages, and the value."""

    def __init__(
        self,
        node: Node,
        topic: str,
        qos: QoSProfile,
        callback: _Callback,
    ) -> None:
        super().__init__(node.default_callback_group)
        self._node = node
        self._callback = callback
        self._index = 0
        kind = topics.SAFETY_STOP.type
        type(kind).__import_type_support__()
        with node.handle:
            self.handle = rclpy_implementation.Subscription(
                node.handle, kind, topic, qos.get_c_qos_profile()
            )
        node.add_waitable(self)

    def __enter__(self) -> None:
        self.handle.__enter__()

    def __exit__(self, *error: object) -> None:
        self.handle.__exit__(*error)

    def get_num_entities(self) -> NumberOfEntities:
        return NumberOfEntities(num_subs=1)

    def add_to_wait_set(self, wait_set: Any) -> None:
        self._index = wait_set.add_subscription(self.handle)

    def is_ready(self, wait_set: Any) -> bool:
        return bool(wait_set.is_ready("subscription", self._index))

    def take_data(self) -> list[tuple[bytes, int, bool]]:
        subscription = ctypes.c_void_p(self.handle.pointer)
        value, info, taken = ctypes.c_bool(), _MessageInfo(), []
        while _RCL_TAKE(subscription, ctypes.byref(value), ctypes.byref(info), None) == 0:
            taken.append((bytes(info.publisher_gid), info.publication_sequence_number, value.value))
        return taken

    async def execute(self, taken_data: list[tuple[bytes, int, bool]]) -> None:
        for message in taken_data:
            self._callback(*message)

    def close(self) -> None:
        self._node.remove_waitable(self)
        self.handle.destroy_when_not_in_use()


class SafetyStopInput:
    """Updates `stop`, and then calls `on_change`. Call `check` about ten times a second.

    A latched (transient local) message needs a latched subscription. But every publisher that is
    not latched logs a warning about such a subscription, so it is created only when a latched
    publisher appears.
    """

    def __init__(
        self,
        node: Node,
        topic: str,
        stop: SafetyStop,
        on_change: Callable[[], object],
        *,
        guard: Callable[[_Callback], _Callback] = lambda callback: callback,
    ) -> None:
        self._node = node
        self._stop = stop
        self._on_change = on_change
        self._topic = topic
        self._callback = guard(self._on_message)
        self._publishers: Mapping[bytes, Publisher] = {}
        self._checks = 0
        self._latched: dict[ReliabilityPolicy, _BoolSubscription] = {}
        self._any = self._subscribe(ReliabilityPolicy.BEST_EFFORT, DurabilityPolicy.VOLATILE)

    def check(self) -> None:
        """Notice the publishers that have come or gone."""
        count = self._any.handle.get_publisher_count()
        self._checks += 1
        is_due = count and self._checks % _CHECKS_PER_LOOKUP == 0  # One may replace another.
        if is_due or count != len(self._publishers):
            self.look_up_publishers()

    def close(self) -> None:
        for subscription in (self._any, *self._latched.values()):
            subscription.close()

    def _subscribe(
        self, reliability: ReliabilityPolicy, durability: DurabilityPolicy
    ) -> _BoolSubscription:
        qos = QoSProfile(depth=_DEPTH, reliability=reliability, durability=durability)
        return _BoolSubscription(self._node, self._topic, qos, self._callback)

    def _on_message(self, source: bytes, serial: int, is_set: bool) -> None:
        if not self._stop.knows(source):
            self.look_up_publishers()
        self._stop.on_message(source, is_set, serial)
        self._on_change()

    def look_up_publishers(self) -> None:
        """Read the publishers from the ROS graph now, and subscribe to the latched ones."""
        node, publishers = self._node, {}
        for found in node.get_publishers_info_by_topic(node.resolve_topic_name(self._topic)):
            gid, qos = bytes(found.endpoint_gid), found.qos_profile
            is_named = found.node_name != "_NODE_NAME_UNKNOWN_"
            name = f"{found.node_namespace}/{found.node_name}" if is_named else ""
            publishers[gid] = Publisher(name, gid[:_PROCESS_PREFIX])
            is_latched = qos.durability == DurabilityPolicy.TRANSIENT_LOCAL
            if is_latched and qos.reliability not in self._latched:
                self._latched[qos.reliability] = self._subscribe(qos.reliability, qos.durability)
        self._publishers = publishers
        self._stop.on_publishers(publishers)
        self._on_change()
