"""Records what arrives on a base's topics, for the doctor's checks."""

import time
from dataclasses import replace
from typing import Any, Self

from rclpy.node import Node

from garage_fleet.ros.safety_stop_input import SafetyStopInput
from garage_fleet.ros.topics import PROMPT, Topic
from garage_fleet.shuttle.safety_sensors import SafetyStop


class Recording:
    """Records messages and arrival times while its `with` lasts. Another thread must spin."""

    def __init__(self, node: Node, topic: Topic, name: str = "") -> None:
        self.arrivals: list[tuple[float, Any]] = []
        self._node, self._topic = node, replace(topic, name=name or topic.name)
        self._is_on = True

    def __enter__(self) -> Self:
        self._subscription = self._topic.subscribe(self._node, self._on_message, PROMPT)
        return self

    def __exit__(self, *_: object) -> None:
        self._is_on = False
        # Destroy it in the spinning thread, which may be about to take a message from it.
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

    def _on_message(self, message: Any) -> None:
        if self._is_on:
            self.arrivals.append((time.monotonic(), message))


class SafetyStopRecording:
    """Reads `safety_stop` exactly as an executor does, while its `with` lasts."""

    def __init__(self, node: Node, name: str) -> None:
        self.was_set = False
        """Whether an executor would have stopped at any time during the recording."""
        self._node, self._name, self._stop = node, name, SafetyStop()

    # The input is not thread-safe, so the spinning thread both opens and closes it.
    def __enter__(self) -> Self:
        self._node.executor.create_task(self._open)
        return self

    def __exit__(self, *_: object) -> None:
        self._node.executor.create_task(lambda: self._input.close())

    def _open(self) -> None:
        self._input = SafetyStopInput(self._node, self._name, self._stop, self._on_change)
        self._input.look_up_publishers()

    def _on_change(self) -> None:
        self.was_set |= self._stop.is_set
