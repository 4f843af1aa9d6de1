"""The executor node. It drives one shuttle on a robot, or the whole fleet in a simulation.

The age of a pose is measured from its arrival, never from its stamp. Stamps are used only to
estimate the base's clock.
"""

import math
import secrets
import time
from collections import Counter
from collections.abc import Collection
from functools import partial
from typing import Any

from garage_fleet import msg
from garage_fleet.model.errors import InputError
from garage_fleet.model.geometry import Velocity
from garage_fleet.model.ids import check_shuttle_id
from garage_fleet.model.progress import tracked
from garage_fleet.nodes.executor.cmd_vel_adapter import CmdVelAdapter
from garage_fleet.nodes.executor.control_clock import (
    ControlClock,
    LockStepControlClock,
    TimerControlClock,
)
from garage_fleet.protocol.manager_lock import ManagerLock
from garage_fleet.protocol.messages import Fault, Halt, Progress, Route
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.ros import topics
from garage_fleet.ros.convert import from_msg, to_msg
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.motion import is_in_map, read_pose
from garage_fleet.ros.namespaces import executor_name
from garage_fleet.ros.odometry import read_odometry
from garage_fleet.ros.parameters import settings_from
from garage_fleet.shuttle.executor_group import ExecutorGroup
from garage_fleet.shuttle.settings import ExecutorSettings

_FINAL_STOPS, _FINAL_STOP_PERIOD = 8, 0.05
_SAFETY_STOP_CHECK = 0.1  # Seconds between two checks for new publishers.
_MAP_POSE_WAIT = 2  # Heartbeats with only wheel odometry, after which a warning is logged.


class ExecutorNode(GarageNode):
    def __init__(self) -> None:
        super().__init__("executor")
        garage = self.load_garage(connects_to_all=not self.settings["shuttle"].strip())
        tuning = settings_from(ExecutorSettings, self.settings)
        if tuning.period > (most := garage.geometry.shuttle.command_timeout / 2):
            raise InputError(
                f"parameter period: with {tuning.period:g} s between commands the bases would "
                f"time out; the garage file's command_timeout allows at most {most:g} s"
            )
        self._own: str = self.settings["shuttle"].strip()
        if self._own:
            check_shuttle_id(self._own)
        owner = executor_name(self._own)
        journal = self.open_journal(garage, owner, durable=False)
        self._group = ExecutorGroup(
            garage, (), journal, session=secrets.randbits(62) + 1, settings=tuning
        )
        self._site = site_of(garage)
        self._manager_lock = ManagerLock(journal, self.timeout_time())
        self._adapters: dict[str, CmdVelAdapter] = {}
        self._fault = Fault.NONE
        self._stamped: bool = self.settings["enable_stamped_cmd_vel"]
        self._heartbeats_without_map_pose: Counter[str] = Counter()
        self._command_timeout = garage.geometry.shuttle.command_timeout
        self._command_deadline = math.inf
        self._progress_out = topics.PROGRESS.publisher(self)
        self._control_clock: ControlClock
        if self.settings["lock_step"]:
            self._control_clock = LockStepControlClock(
                self, owner, self._adapters.keys(), self._tick, self._heartbeat
            )
        else:
            self._control_clock = TimerControlClock(
                self, tuning.period, self._tick, self._heartbeat
            )

        if self._own:
            self._set_shuttles([self._own])
        else:
            self._set_shuttles([placed.shuttle for placed in garage.fleet()])
            self.listen(topics.ORDERS, self._on_orders)
        # Routes and progress are repeated, so on a robot it matters more to get the newest message
        # quickly than to get every message.
        link = topics.PROMPT if self._own else None
        self.listen(topics.ROUTES, self._on_routes, link)
        self.listen(topics.PROGRESS, self._on_progress, link)
        self.listen(topics.HALT, self._on_halt)
        # Best effort too: a reliable subscription delays newer messages until a lost one is resent.
        self.listen(topics.HALT, self._on_halt, topics.ANY_SENDER)
        self.every(_SAFETY_STOP_CHECK, self._check_safety_stops)

    def close(self) -> None:
        # DDS can lose a message whose sender exits right after it, so repeat the zero velocity.
        for _ in range(_FINAL_STOPS):
            for shuttle in self._adapters:
                self._command(self._control_clock.now(), shuttle, Velocity())
            time.sleep(_FINAL_STOP_PERIOD)
        super().close()

    def _set_shuttles(self, shuttles: Collection[str]) -> None:
        for shuttle in self._adapters.keys() - set(shuttles):
            self._command(self._control_clock.now(), shuttle, Velocity())
            self._adapters.pop(shuttle).close()
            self._group.remove(shuttle)
        for shuttle in tracked(shuttles, "executor: connecting to bases"):
            if shuttle not in self._adapters:
                check_shuttle_id(shuttle)
                self._group.add(shuttle)
                self._adapters[shuttle] = CmdVelAdapter(
                    self,
                    shuttle,
                    on_odom=self._control_clock.timed(self._on_odom, is_awaited=True),
                    on_map_pose=self._control_clock.timed(self._on_map_pose),
                    safety_stop=self._group.executors[shuttle].safety_stop,
                    on_safety_stop=partial(self._group.wake, shuttle),
                )

    def _on_orders(self, orders: Any) -> None:
        if orders.site == self._site and self._manager_lock.accepts(
            self.timeout_time(), orders.founded
        ):
            self._set_shuttles([member.shuttle for member in orders.members])

    def _on_routes(self, batch: Any) -> None:
        for route in self.each(Route, (it for it in batch.routes if it.shuttle in self._adapters)):
            self._group.on_route(route)

    def _on_progress(self, batch: Any) -> None:
        own = self._group.executors
        others = (
            it
            for it in batch.progress
            if it.shuttle not in own or own[it.shuttle].session != it.session
        )
        for progress in self.each(Progress, others):
            self._group.on_progress(progress)

    def _on_halt(self, message: Any) -> None:
        if self._group.on_halt(time.monotonic(), from_msg(Halt, message)):
            self._tick(self._control_clock.now())

    def _on_odom(self, now: float, shuttle: str, serialized: bytes) -> None:
        pose, velocity, in_map, stamp = read_odometry(serialized)
        self._group.on_odometry(
            now, shuttle, pose, velocity, in_map=in_map, stamp=stamp if self._stamped else None
        )

    def _on_map_pose(self, now: float, shuttle: str, measured: Any) -> None:
        if is_in_map(measured.header):
            self._group.on_map_pose(now, shuttle, read_pose(measured.pose))
        else:
            frame = measured.header.frame_id
            self.warn_once(f"ignoring {shuttle}/map_pose: its frame is {frame!r}, not 'map'")

    def _check_safety_stops(self) -> None:
        for link in self._adapters.values():
            link.safety_stop.check()

    def _command(self, now: float, shuttle: str, velocity: Velocity) -> None:
        stamp = 0.0
        if self._stamped:
            clock = self._group.executors[shuttle].base_clock
            own_time = now if self.settings["lock_step"] else self.clock_time()
            stamp = clock.stamp(now, own_time, velocity)
            if clock.is_skewed and any(velocity):
                cause = "has no stamps" if clock.skew is None else "is stamped by another clock"
                self.warn_once(
                    f"{shuttle}/odom {cause}, so the stamps of its commands may not be this "
                    "computer's time; stamp the odometry, and synchronise the clocks"
                )
        self._adapters[shuttle].command(velocity, stamp)

    def _tick(self, now: float) -> Collection[str]:
        commands, progress = self._group.tick(now)
        for shuttle, velocity in commands.items():
            self._command(now, shuttle, velocity)
        self._publish_progress(progress)
        if now > self._command_deadline:
            self.warn_once("a base timed out between two commands; this computer is too busy")
        is_driving = any(map(any, commands.values()))
        self._command_deadline = now + self._command_timeout if is_driving else math.inf
        return commands.keys()

    def _heartbeat(self, has_second_passed: bool) -> None:
        if has_second_passed:
            self._publish_progress(self._group.heartbeat())
            self._warn_of_missing_map_poses()
        else:
            self._publish_progress(
                [executor.progress() for executor in self._group.executors.values()]
            )

    def _warn_of_missing_map_poses(self) -> None:
        beats, executors = self._heartbeats_without_map_pose, self._group.executors
        on_wheels = [name for name, it in executors.items() if it.localizer.has_wheels_only]
        beats.update(on_wheels)
        if due := [shuttle for shuttle in on_wheels if beats[shuttle] == _MAP_POSE_WAIT + 1]:
            self.log.warning(
                f"{', '.join(due)}: wheel odometry alone, so nothing checks the heading or the "
                "position. A base that starts turned, or whose gyro drifts, will hit its "
                "neighbours. Put each on its cell's centre, facing along x, or publish map_pose"
            )

    def _publish_progress(self, progress: list[Progress]) -> None:
        if progress:
            batch = msg.ProgressArray(site=self._site, progress=list(map(to_msg, progress)))
            self._progress_out.publish(batch)
        # Log a single robot's fault on the robot. For a whole fleet, the manager logs the faults.
        if self._own and progress and (fault := progress[0].fault) is not self._fault:
            self._fault = fault
            if fault is Fault.NONE:
                self.log.info(f"{self._own} has no fault any more")
            else:
                self.log.warning(f"{self._own} has stopped: {fault.reason}")


NODE = ExecutorNode
