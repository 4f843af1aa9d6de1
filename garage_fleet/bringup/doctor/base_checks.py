"""Checks a base's messages: their rate, the pose that they report, and its noise."""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median

from rclpy.node import Node

from garage_fleet.bringup.doctor.recording import Recording, SafetyStopRecording
from garage_fleet.bringup.doctor.wiring import Wire, Wiring
from garage_fleet.model.floor import Cell, show
from garage_fleet.model.geometry import Geometry, Pose
from garage_fleet.ros import topics
from garage_fleet.ros.motion import is_in_map, read_pose, read_time, read_twist
from garage_fleet.ros.topics import Topic
from garage_fleet.shuttle.localization.frames import apart

_MIN_RATE = 10.0  # Hz. Two readings in a row may then be lost before a pose is stale.


class BaseChecks:
    """Records a base's topics until `stack` closes."""

    def __init__(self, node: Node, shuttle: str, geometry: Geometry, stack: ExitStack) -> None:
        def record(topic: Topic, wire: Wire) -> Recording:
            recording = Recording(node, topic, wire.name)
            if wire.has_publisher_of(topic):
                stack.enter_context(recording)
            return recording

        self.wiring = wiring = Wiring(node, shuttle)
        self._geometry = geometry
        self._odom = record(topics.ODOM, wiring.odom)
        self._map_pose = record(topics.MAP_POSE, wiring.map_pose)
        self._safety_stop = SafetyStopRecording(node, wiring.safety_stop.name)
        if wiring.safety_stop.has_publisher_of(topics.SAFETY_STOP):
            stack.enter_context(self._safety_stop)
        self._own_clock = node.get_clock().now().nanoseconds / 1e9 - time.monotonic()
        self._has_simulated_clock = wiring.is_simulated or bool(node.count_publishers("/clock"))

    def summary(self) -> str:
        odom = f"odometry at {self._odom.rate:.0f} Hz"
        if any(is_in_map(it.header) for it in self._odom.messages):
            return f"{odom}, in map"
        if self._map_pose.arrivals:
            return f"{odom}, map poses at {self._map_pose.rate:.0f} Hz"
        return f"{odom}, no map poses"

    def notes(self) -> Iterator[str]:
        """Yield what the user must know, although it is not a fault."""
        odom = self._odom
        is_in_own_frame = odom.arrivals and not any(is_in_map(it.header) for it in odom.messages)
        if is_in_own_frame and not self._map_pose.arrivals:
            yield (
                "it has wheel odometry alone, so nothing checks its heading or its place. If it "
                "starts turned, or its gyro drifts, it will touch others. Check by eye that it "
                "stands on its cell, facing along x, or publish map_pose"
            )
        is_stamped = topics.cmd_vel(stamped=True) in self.wiring.base_commands
        if is_stamped and odom.arrivals and not self._has_simulated_clock:
            yield from self._clock_notes()

    def _clock_notes(self) -> Iterator[str]:
        stamps = [(heard, read_time(it.header.stamp)) for heard, it in self._odom.arrivals]
        if not any(stamp for _, stamp in stamps):
            yield "it takes stamped commands, but its odometry has no stamps to show its clock"
            return
        # The message with the shortest delay gives the best estimate.
        skew = max(stamp - heard - self._own_clock for heard, stamp in stamps)
        if abs(skew) > self._geometry.shuttle.command_timeout / 2:
            yield (
                f"the clock of its odometry is {abs(skew):.2f} s "
                f"{'ahead of' if skew > 0 else 'behind'} this computer's, and it takes stamped "
                "commands. Its executor allows for that if the base has the same clock as its "
                "odometry; better, synchronise the clocks, as with chrony"
            )

    def problems(self, cell: Cell | None) -> Iterator[str]:
        """Yield the faults found. `cell` is where the base should stand still, if that is known."""
        wiring, odom = self.wiring, self._odom
        yield from wiring.problems()
        if wiring.odom.publishers and not odom.arrivals:
            yield f"nothing came on {wiring.odom.name}; check the base's driver, and the network"
        elif odom.arrivals and odom.rate < _MIN_RATE and not wiring.is_simulated:
            yield (
                f"{wiring.odom.name} comes at {odom.rate:.1f} Hz; "
                f"driving needs {_MIN_RATE:g} Hz or more"
            )
        for it in odom.messages:
            if not math.isfinite(sum(read_pose(it.pose.pose)) + sum(read_twist(it.twist.twist))):
                yield f"{wiring.odom.name} has numbers that are not finite; they are ignored"
                break
        if frames := {
            it.header.frame_id for it in self._map_pose.messages if not is_in_map(it.header)
        }:
            yield f"{wiring.map_pose.name} is in the frame {min(frames)!r}; it must be in 'map'"
        if self._safety_stop.was_set:
            yield f"{wiring.safety_stop.name} is set"
        if cell is not None:
            yield from self._pose_problems(cell)

    def _pose_problems(self, cell: Cell) -> Iterator[str]:
        geometry = self._geometry
        in_map = [it.pose.pose for it in self._odom.messages if is_in_map(it.header)]
        in_map = in_map or [it.pose for it in self._map_pose.messages if is_in_map(it.header)]
        poses = [pose for pose in map(read_pose, in_map) if math.isfinite(sum(pose))]
        if not poses:
            return
        x, y = median(it.x for it in poses), median(it.y for it in poses)
        typical = min(poses, key=lambda it: apart(it, Pose(x, y)))._replace(x=x, y=y)
        if (found := geometry.nearest_cell(typical)) != cell:
            yield (
                f"it stands on {show(found)} (x = {x:.3f}, y = {y:.3f}), not on {show(cell)}; "
                "move it, locate it, or check the origin of `map`"
            )
        elif (out := max(geometry.straying(typical, cell))) > geometry.leeway:
            yield (
                f"it is off centre or askew on {show(cell)} by {out:.3f} m, and the leeway is "
                f"{geometry.leeway:.3f} m; set it straight"
            )
        # Use the 90th percentile, so that normal noise within the stated error is not reported.
        scatter = sorted(apart(it, typical) for it in poses)[len(poses) * 9 // 10]
        if scatter > max(geometry.pose_error, geometry.tolerance / 2):
            yield (
                f"its pose scatters by {scatter:.3f} m at rest, and the garage file's pose_error "
                f"is {geometry.pose_error:.3f} m; filter the pose, or state a larger error"
            )
