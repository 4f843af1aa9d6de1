"""The watchdog node for the newer Gazebo: it relays `<shuttle>/cmd_vel` to `<shuttle>/wheels`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist

from garage_fleet.model.geometry import Velocity
from garage_fleet.ros import topics
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.motion import read_twist, write_twist
from garage_fleet.ros.real_base_guard import RealBaseGuard
from garage_fleet.sim.gazebo.watchdog import Watchdog

_WHEELS = replace(topics.cmd_vel(), name="wheels")
_PERIOD = 0.02  # Seconds on the ROS clock, so that it keeps pace with Gazebo.


class WatchdogNode(GarageNode):
    def __init__(self) -> None:
        super().__init__("watchdog")
        garage = self.load_garage(connects_to_all=True)
        shuttles = [placed.shuttle for placed in garage.fleet()]
        self._stamped = self.settings["enable_stamped_cmd_vel"]
        self._watchdog = Watchdog(shuttles, garage.geometry.shuttle)
        self._wheels = {shuttle: _WHEELS.of(shuttle).publisher(self) for shuttle in shuttles}
        for shuttle in shuttles:
            self.listen(topics.cmd_vel(self._stamped).of(shuttle), partial(self._on_cmd, shuttle))
        self.create_timer(_PERIOD, self.guarded(self._on_timer))
        RealBaseGuard(self, self._wheels.keys)

    def close(self) -> None:
        self._send(dict.fromkeys(self._wheels, Velocity()))
        super().close()

    def _on_cmd(self, shuttle: str, message: Any) -> None:
        self._watchdog.command(shuttle, read_twist(message.twist if self._stamped else message))

    def _on_timer(self) -> None:
        self._send(self._watchdog.tick(self.clock_time()))

    def _send(self, velocities: Mapping[str, Velocity]) -> None:
        for shuttle, velocity in velocities.items():
            message = Twist()
            write_twist(message, velocity)
            self._wheels[shuttle].publish(message)


NODE = WatchdogNode
