"""One shuttle's executor. It follows its route, and on any fault it stops and reports why."""

import math
from collections.abc import Mapping

from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Fault, Progress, Route
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.shuttle.base_clock import BaseClock
from garage_fleet.shuttle.localization.dead_reckoning import DeadReckoning
from garage_fleet.shuttle.localization.odometry_anchor import Localizer
from garage_fleet.shuttle.route_follower import RouteFollower
from garage_fleet.shuttle.safety_sensors import SafetyStop
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.shuttle.velocity_control import VelocityController

_HEARTBEAT_TIMEOUT = (
    3  # Heartbeats after which odometry counts as silent, or a duplicate executor as gone.
)


class Executor:
    """Starts with no route, and moves only after it has told the planner where it stands.

    So it needs no routes or progress in its journal, only its localization.
    """

    def __init__(
        self,
        shuttle: str,
        session: int,
        garage: Garage,
        journal: Journal,
        settings: ExecutorSettings,
    ) -> None:
        self.shuttle = shuttle
        self.session = session
        self.localizer = Localizer(shuttle, garage.geometry, journal, settings)
        self.safety_stop = SafetyStop()
        self.base_clock = BaseClock(garage.geometry.shuttle)
        self.journal_failed = False
        self._garage = garage
        self._site = site_of(garage)
        self._settings = settings
        self._velocity_controller = VelocityController(garage.geometry, settings)
        self._dead_reckoning = DeadReckoning(
            shuttle, garage.geometry, journal, settings, self._velocity_controller
        )
        self._route_follower = self._new_route_follower()
        self._route: Route | None = None
        self._acknowledged = False
        self._has_dropped_moves = False
        self._latched_fault = Fault.NONE
        self._serial = 0
        self._wants_pose_since: float | None = None
        self._pose_overdue = False
        self._watched = math.inf
        self._last_odometry = -math.inf
        self._heartbeats_without_odometry = 0
        self._heartbeats_without_twin = _HEARTBEAT_TIMEOUT

    @property
    def is_busy(self) -> bool:
        """Tell whether `tick` has work to do, even if no message comes."""
        unacknowledged = self._route is not None and not self._acknowledged
        return (
            unacknowledged or bool(self._route_follower.moves) or self._wants_pose_since is not None
        )

    @property
    def fault(self) -> Fault:
        route, localizer = self._route, self.localizer
        if self._heartbeats_without_twin < _HEARTBEAT_TIMEOUT:
            return Fault.TWIN
        if route is not None and route.site != self._site:
            return Fault.WRONG_SITE
        if self.safety_stop.is_set:
            return Fault.SAFETY_STOP
        if self.journal_failed:
            return Fault.JOURNAL
        # Checked after the faults above, so that `restore` can warn of them.
        if self._latched_fault is not Fault.NONE:
            return self._latched_fault
        if localizer.has_impossible_poses:
            return Fault.POSE_IMPOSSIBLE
        if self._pose_overdue or localizer.needs_map_pose or self._is_odometry_silent():
            if localizer.is_dropping_odometry:
                return Fault.POSE_IMPOSSIBLE
            return Fault.POSE_STALE
        if route is not None and localizer.is_lost(route.placed):
            return Fault.POSE_LOST
        return Fault.NONE

    def on_route(self, route: Route) -> None:
        old = self._route
        if old and route.serial <= old.serial:
            return
        if route.session != self.session:
            self._drop_moves()
            return
        self._route = route
        self.localizer.on_placed(route.placed)
        if old and route.restored > old.restored:
            self._latched_fault = Fault.NONE
            self._dead_reckoning.forget()
        if old is None or route.epoch != old.epoch:
            self._route_follower = self._new_route_follower()
            self._acknowledged = False
            self._has_dropped_moves = False
        if not self._has_dropped_moves and not self._route_follower.take(route.moves):
            self._latched_fault = Fault.BAD_ROUTE

    def on_twin(self) -> None:
        """Handle a message from another executor with this shuttle's id (a twin)."""
        self._heartbeats_without_twin = 0
        self._drop_moves()

    def heartbeat(self) -> None:
        """Advance the time-outs by about a second. An idle base need not report more often."""
        self._heartbeats_without_twin += 1
        if self.localizer.odom_time != self._last_odometry:
            self._last_odometry, self._heartbeats_without_odometry = self.localizer.odom_time, 0
        self._heartbeats_without_odometry += 1

    def tick(self, now: float, peers: Mapping[str, Progress], halted: bool) -> Velocity | None:
        """Run one control cycle. Return the base's command, or None if it is to stay at rest."""
        route_follower = self._route_follower
        localizer = self.localizer
        dead_reckoning = self._dead_reckoning
        self._velocity_controller.on_tick(now)
        age = now - localizer.odom_time
        is_fresh = 0 <= age <= self._settings.pose_timeout and not localizer.is_contradicted
        if pose := localizer.pose if is_fresh else None:
            self._check_pose(pose)
        allowed = route_follower.allowed(peers) if self._acknowledged and not halted else None
        unacknowledged = self._route is not None and not self._acknowledged
        is_moving = now < localizer.driven_until
        self._watch_pose(now, age, wanted=bool(allowed) or unacknowledged or is_moving)
        if allowed and pose and self.fault is Fault.NONE:
            assumed = dead_reckoning.assumed(pose)
            command = route_follower.drive(
                pose, localizer.velocity, allowed, age=age, assumed=assumed
            )
            return self._send(now, dead_reckoning.on_command(now, command))
        route_follower.monitor.expect_no_headway()
        dead_reckoning.on_brake(now)
        command = self._velocity_controller.brake()
        if unacknowledged and pose and dead_reckoning.is_pose_uncertain:
            if not halted and self.fault is Fault.NONE:
                return self._send(now, dead_reckoning.nudge())
        elif unacknowledged and is_fresh:
            self._acknowledge_if_at_rest(now)
        return None if self._wants_pose_since is None else command

    def report_trigger(self) -> object:
        """Return a value that changes whenever progress must be published at once."""
        route_follower = self._route_follower
        route = self._route.serial if self._route else 0
        return (
            route,
            self._acknowledged,
            route_follower.done,
            route_follower.ahead is None,
            route_follower.waits_for,
            self.fault,
        )

    def progress(self) -> Progress:
        self._serial += 1
        route, route_follower = self._route, self._route_follower
        return Progress(
            shuttle=self.shuttle,
            session=self.session,
            serial=self._serial,
            route=route.serial if route else 0,
            epoch=route.epoch
            if route and self._acknowledged and not self._has_dropped_moves
            else 0,
            done=route_follower.done,
            ahead=route_follower.ahead,
            pose=self.localizer.pose,
            fault=self.fault,
            waits_for=route_follower.waits_for,
        )

    def _new_route_follower(self) -> RouteFollower:
        return RouteFollower(
            self._garage.floor, self._garage.geometry, self._settings, self._velocity_controller
        )

    def _check_pose(self, pose: Pose) -> None:
        """Check a fresh pose, and latch any fault that it shows."""
        route_follower = self._route_follower
        localizer = self.localizer
        dead_reckoning = self._dead_reckoning
        dead_reckoning.on_readings(localizer.odom_time, localizer.odom, localizer.map_pose)
        has_jumped, localizer.has_jumped = localizer.has_jumped, False
        if self._latched_fault is not Fault.NONE:
            return
        if has_jumped and self._acknowledged:
            self._latched_fault = Fault.OFF_CORRIDOR
        elif dead_reckoning.is_pose_uncertain and dead_reckoning.has_given_up:
            self._latched_fault = Fault.NO_HEADWAY
        elif self._acknowledged:
            move = route_follower.moves[0] if route_follower.moves else None
            self._latched_fault = route_follower.monitor.fault(
                localizer.odom_time, pose, localizer.velocity, move
            )
        if self._latched_fault is Fault.NO_HEADWAY and self.base_clock.is_suspect:
            self._latched_fault = Fault.CLOCK_SKEW

    def _send(self, now: float, command: Velocity) -> Velocity:
        spec = self._garage.geometry.shuttle
        braking = self._velocity_controller.speed(command) / spec.max_accel
        until = now + spec.lag + braking + 2 * self._settings.period
        self.localizer.on_command(now, command, until)
        return command

    def _drop_moves(self) -> None:
        """Drop this epoch's moves, because the planner may be following another executor."""
        if self._route_follower.moves:
            self._route_follower, self._has_dropped_moves = self._new_route_follower(), True

    def _is_odometry_silent(self) -> bool:
        unchanged = self.localizer.odom_time == self._last_odometry
        return unchanged and self._heartbeats_without_odometry > _HEARTBEAT_TIMEOUT

    def _watch_pose(self, now: float, age: float, wanted: bool) -> None:
        """Run the watchdog on the pose, which counts only while a pose is `wanted`.

        A base at rest may report slowly, so the time-out starts when the commands do. It also
        starts again if the executor itself has missed control cycles.
        """
        has_missed_cycles, self._watched = now - self._watched > self._settings.pose_timeout, now
        if not wanted:
            self._wants_pose_since = None
        elif self._wants_pose_since is None or has_missed_cycles:
            self._wants_pose_since = now
        waited = 0.0 if self._wants_pose_since is None else now - self._wants_pose_since
        self._pose_overdue = min(abs(age), waited) > self._settings.pose_timeout

    def _acknowledge_if_at_rest(self, now: float) -> None:
        route = self._route
        localizer = self.localizer
        velocity_controller = self._velocity_controller
        if (
            route is None
            or route.site != self._site
            or localizer.odom_time < localizer.driven_until
        ):
            return
        if velocity_controller.speed(localizer.velocity) <= velocity_controller.rest_speed:
            localizer.place(now, self._garage.geometry.centre(route.cell), route.placed)
            self._route_follower.monitor.rest_at(localizer.pose)
            self._acknowledged = localizer.pose is not None
