"""The topics of one simulated base: `cmd_vel` in; `odom` and `map_pose` out."""

from collections.abc import Callable
from typing import Any

from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.ros import topics
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.motion import (
    MAP_FRAME,
    read_time,
    read_twist,
    write_pose,
    write_time,
    write_twist,
)


class SimulatedBase:
    def __init__(
        self, node: GarageNode, shuttle: str, on_command: Callable[[str, Velocity, float], None]
    ) -> None:
        stamped = node.settings["enable_stamped_cmd_vel"]

        def on_cmd_vel(command: Any) -> None:
            if stamped:
                on_command(shuttle, read_twist(command.twist), read_time(command.header.stamp))
            else:
                on_command(shuttle, read_twist(command), 0.0)

        self._node = node
        self._subscription = node.listen(topics.cmd_vel(stamped).of(shuttle), on_cmd_vel)
        self._odom_out = topics.ODOM.of(shuttle).publisher(node)
        self._odom = topics.ODOM.type(child_frame_id=f"{shuttle}/base_link")
        in_map = node.settings["odom_frame"] == MAP_FRAME
        self._odom.header.frame_id = MAP_FRAME if in_map else f"{shuttle}/odom"
        self._map_pose_out = None
        if node.settings["map_pose_rate"]:
            self._map_pose_out = topics.MAP_POSE.of(shuttle).publisher(node)

    def send_odom(self, now: float, pose: Pose, velocity: Velocity) -> None:
        write_time(self._odom.header.stamp, now)
        write_pose(self._odom.pose.pose, pose)
        write_twist(self._odom.twist.twist, velocity)
        self._odom_out.publish(self._odom)

    def send_map_pose(self, now: float, pose: Pose) -> None:
        if self._map_pose_out is not None:
            measured = topics.MAP_POSE.type()
            measured.header.frame_id = MAP_FRAME
            write_time(measured.header.stamp, now)
            write_pose(measured.pose, pose)
            self._map_pose_out.publish(measured)

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)
        for publisher in filter(None, (self._odom_out, self._map_pose_out)):
            self._node.destroy_publisher(publisher)
