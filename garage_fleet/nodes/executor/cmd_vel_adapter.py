"""Connects an executor to one base: `cmd_vel` out; `odom`, `map_pose` and `safety_stop` in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from garage_fleet.model.geometry import Velocity
from garage_fleet.ros import topics
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.motion import write_time, write_twist
from garage_fleet.ros.real_base_guard import reaches_second_base
from garage_fleet.ros.safety_stop_input import SafetyStopInput
from garage_fleet.shuttle.safety_sensors import SafetyStop

Listener = Callable[[str, Any], None]
"""Takes a shuttle's id and a message."""


class CmdVelAdapter:
    """The publisher and subscriptions for one base. `on_odom` gets the serialized message."""

    def __init__(
        self,
        node: GarageNode,
        shuttle: str,
        *,
        on_odom: Listener,
        on_map_pose: Listener,
        safety_stop: SafetyStop,
        on_safety_stop: Callable[[], object],
    ) -> None:
        self._node = node
        self._shuttle = shuttle
        self._is_simulated = node.settings["lock_step"]
        self._stamped = node.settings["enable_stamped_cmd_vel"]
        cmd_vel = topics.cmd_vel(self._stamped)
        self._publisher = cmd_vel.of(shuttle).publisher(node)
        self._message = self._twist = cmd_vel.type()
        if self._stamped:
            self._twist = self._message.twist
            self._message.header.frame_id = "base_link"
        inputs = (replace(topics.ODOM, raw=True), on_odom), (topics.MAP_POSE, on_map_pose)
        self._subscriptions = [
            node.listen(topic.of(shuttle), partial(listener, shuttle)) for topic, listener in inputs
        ]
        self.safety_stop = SafetyStopInput(
            node,
            topics.SAFETY_STOP.of(shuttle).name,
            safety_stop,
            on_safety_stop,
            guard=node.guarded,
        )

    def command(self, velocity: Velocity, stamp: float) -> None:
        if self._is_simulated and reaches_second_base(self._node, self._publisher, self._shuttle):
            velocity = Velocity()
        write_twist(self._twist, velocity)
        if self._stamped:
            write_time(self._message.header.stamp, stamp)
        self._publisher.publish(self._message)

    def close(self) -> None:
        self.safety_stop.close()
        self._node.destroy_publisher(self._publisher)
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)
