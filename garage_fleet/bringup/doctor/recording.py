"""Messages as they arrive, with the times at which they did."""

import time
from dataclasses import replace
from typing import Any, Self

from rclpy.node import Node
from rclpy.qos import QoSProfile

from garage_fleet.ros.topics import PROMPT, Topic


class Recording:
    """Records while its `with` lasts. Another thread must spin the node."""

    def __init__(self, node: Node, topic: Topic, name: str = "", qos: QoSProfile = PROMPT) -> None:
        self.arrivals: list[tuple[float, Any]] = []
        self._node, self._topic, self._qos = node, replace(topic, name=name or topic.name), qos
        self._is_on = True

    def __enter__(self) -> Self:
        self._subscription = self._topic.subscribe(self._node, self._hear, self._qos)
        return self

    def __exit__(self, *_: object) -> None:
        self._is_on = False
        # In the spinning thread, which may be about to take a message from it.
        self._node.executor.create_task(self._node.destroy_subscription, self._subscription)

    @property
    def messages(self) -> list[Any]:
        return [message for _, message in self.arrivals]

    @property
    def rate(self) -> float:
        """Messages a second, or 0 if fewer than two came."""
        if len(self.arrivals) < 2:
            return 0.0
        return (len(self.arrivals) - 1) / (self.arrivals[-1][0] - self.arrivals[0][0])

    def _hear(self, message: Any) -> None:
        if self._is_on:
            self.arrivals.append((time.monotonic(), message))
