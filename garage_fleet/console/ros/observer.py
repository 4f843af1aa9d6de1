"""Keeps a garage's latest state for the displays, and never slows the garage down.

Messages stay serialized until somebody asks for them, so the console costs almost nothing while
nobody looks. Any thread may ask. Times come from `time.monotonic`.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from garage_fleet.model.errors import InputError
from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.status import Status
from garage_fleet.ros import topics
from garage_fleet.ros.convert import from_msg, layout_from_msg

SILENCE_TIMEOUT = 5.0
"""Seconds without a message after which a node counts as down. Each sends one a second."""

_T = TypeVar("_T")
_BACKLOG = 512  # Unread batches of progress. A heartbeat makes up for those that are dropped.
_LOSSY = QoSProfile(depth=_BACKLOG, reliability=ReliabilityPolicy.BEST_EFFORT)


class Snapshot(NamedTuple):
    pose: Pose
    since: float
    """When the shuttle first reported this pose."""


class Newest(Generic[_T]):
    """A topic's newest message, as `read` turns it into a value."""

    def __init__(
        self,
        node: Node,
        topic: topics.Topic,
        read: Callable[[Any], _T],
        qos: QoSProfile | None = None,
    ) -> None:
        self.heard: float | None = None
        self._type = topic.type
        self._read = read
        self._unread: deque[bytes] = deque(maxlen=1)
        self._value: _T | None = None
        self._lock = threading.Lock()
        node.create_subscription(
            topic.type, topic.name, self._on_message, qos or topic.subscriber_qos, raw=True
        )

    @property
    def is_fresh(self) -> bool:
        return self.heard is not None and time.monotonic() - self.heard < SILENCE_TIMEOUT

    def get(self) -> _T | None:
        """Return the same object until another message has come. A malformed one is skipped."""
        with self._lock, suppress(InputError):
            if self._unread:
                self._value = self._read(deserialize_message(self._unread.pop(), self._type))
        return self._value

    def _on_message(self, data: bytes) -> None:
        self._unread.append(data)
        self.heard = time.monotonic()


class Observer:
    def __init__(self, node: Node) -> None:
        self.namespace: str = node.get_namespace()
        self.garage = Newest(node, topics.LAYOUT, layout_from_msg)
        self.status = Newest(node, topics.STATUS, lambda message: from_msg(Status, message))
        self._unread: deque[tuple[float, bytes]] = deque(maxlen=_BACKLOG)
        self._poses: dict[str, Snapshot] = {}
        self._heard: dict[str, float] = {}
        self._lock = threading.Lock()
        progress = topics.PROGRESS
        node.create_subscription(progress.type, progress.name, self._on_message, _LOSSY, raw=True)

    def poses(self) -> dict[str, Snapshot]:
        """Return the poses that executors currently report. For other shuttles, use the status."""
        with self._lock:
            self._catch_up()
            return dict(self._poses)

    def executors(self) -> set[str]:
        """Return the shuttles whose executors have sent a message recently."""
        with self._lock:
            self._catch_up()
            return set(self._heard)

    def _on_message(self, data: bytes) -> None:
        self._unread.append((time.monotonic(), data))

    def _catch_up(self) -> None:
        stale = time.monotonic() - SILENCE_TIMEOUT
        for _ in range(len(self._unread)):
            heard, data = self._unread.popleft()
            if heard > stale:
                for progress in deserialize_message(data, topics.PROGRESS.type).progress:
                    self._on_progress(heard, progress)
        for shuttle in [shuttle for shuttle, heard in self._heard.items() if heard <= stale]:
            del self._heard[shuttle]
            self._poses.pop(shuttle, None)

    def _on_progress(self, heard: float, progress: Any) -> None:
        shuttle, pose = progress.shuttle, None
        self._heard[shuttle] = heard
        with suppress(InputError):
            pose = from_msg(Pose, progress.pose) if progress.has_pose else None
        if pose is None:
            self._poses.pop(shuttle, None)
        elif shuttle not in self._poses or self._poses[shuttle].pose != pose:
            self._poses[shuttle] = Snapshot(pose, heard)
