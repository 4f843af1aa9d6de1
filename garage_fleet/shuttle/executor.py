"""One shuttle's executor: it follows its route while all is well, and else stops and says why."""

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

_PATIENCE = 3  # Heartbeats without odometry, or without word of a twin, that count as none.


class Executor:
    """It starts with no route, and moves only after it has told the planner where it stands.

    So it needs to remember nothing across a restart but its odometry's anchor.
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
        self._answered = False
        self._forfeited = False
        self._latched = Fault.NONE
        self._serial = 0
        self._wants_pose_since: float | None = None
        self._pose_overdue = False
        self._watched = math.inf
        self._last_odometry = -math.inf
        self._beats_without_odometry = 0
        self._beats_without_twin = _PATIENCE

    @property
    def is_busy(self) -> bool:
        """Tell whether `tick` has work to do, even if no message comes."""
        unanswered = self._route is not None and not self._answered
        return unanswered or bool(self._route_follower.moves) or self._wants_pose_since is not None

    @property
    def fault(self) -> Fault:
        route, localizer = self._route, self.localizer
        if self._beats_without_twin < _PATIENCE:
            return Fault.TWIN
        if route is not None and route.site != self._site:
            return Fault.WRONG_SITE
        if self.safety_stop.is_set:
            return Fault.SAFETY_STOP
        if self.journal_failed:
            return Fault.JOURNAL
        if self._latched is not Fault.NONE:  # After those, so that `restore` can warn of them.
            return self._latched
        if localizer.has_impossible_poses:
            return Fault.POSE_IMPOSSIBLE
        if self._pose_overdue or localizer.is_doubtful or self._is_odometry_silent():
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
            self._forfeit()
            return
        self._route = route
        self.localizer.on_placed(route.placed)
        if old and route.restored > old.restored:
            self._latched = Fault.NONE
            self._dead_reckoning.forget()
        if old is None or route.epoch != old.epoch:
            self._route_follower = self._new_route_follower()
            self._answered = False
            self._forfeited = False
        if not self._forfeited and not self._route_follower.take(route.moves):
            self._latched = Fault.BAD_ROUTE

    def on_twin(self) -> None:
        """Hear of another executor with this shuttle's id."""
        self._beats_without_twin = 0
        self._forfeit()

    def heartbeat(self) -> None:
        """Let about a second of wall time pass. Idle bases need report no more often."""
        self._beats_without_twin += 1
        if self.localizer.heard != self._last_odometry:
            self._last_odometry, self._beats_without_odometry = self.localizer.heard, 0
        self._beats_without_odometry += 1

    def tick(self, now: float, peers: Mapping[str, Progress], halted: bool) -> Velocity | None:
        """Return the command for the base, or None if it is at rest and is to stay so."""
        route_follower = self._route_follower
        localizer = self.localizer
        dead_reckoning = self._dead_reckoning
        self._velocity_controller.on_tick(now)
        age = now - localizer.heard
        is_fresh = 0 <= age <= self._settings.pose_timeout and not localizer.is_contradicted
        if pose := localizer.pose if is_fresh else None:
            self._check(pose)
        allowed = route_follower.allowed(peers) if self._answered and not halted else None
        unanswered = self._route is not None and not self._answered
        is_moving = now < localizer.driven_until
        self._watch_pose(now, age, wanted=bool(allowed) or unanswered or is_moving)
        if allowed and pose and self.fault is Fault.NONE:
            assumed = dead_reckoning.assumed(pose)
            command = route_follower.drive(
                pose, localizer.velocity, allowed, age=age, assumed=assumed
            )
            return self._send(now, dead_reckoning.on_command(now, command))
        route_follower.monitor.expect_no_headway()
        dead_reckoning.on_brake(now)
        command = self._velocity_controller.brake()
        if unanswered and pose and dead_reckoning.is_in_doubt:
            if not halted and self.fault is Fault.NONE:
                return self._send(now, dead_reckoning.nudge())
        elif unanswered and is_fresh:
            self._answer_if_at_rest(now)
        return None if self._wants_pose_since is None else command

    def news(self) -> object:
        """Return a value that changes whenever peers or the planner should hear at once."""
        route_follower = self._route_follower
        route = self._route.serial if self._route else 0
        return (
            route,
            self._answered,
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
            epoch=route.epoch if route and self._answered and not self._forfeited else 0,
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

    def _check(self, pose: Pose) -> None:
        """Latch what is wrong with a fresh pose."""
        route_follower = self._route_follower
        localizer = self.localizer
        dead_reckoning = self._dead_reckoning
        dead_reckoning.on_readings(localizer.heard, localizer.odom, localizer.map_pose)
        has_jumped, localizer.has_jumped = localizer.has_jumped, False
        if self._latched is not Fault.NONE:
            return
        if has_jumped and self._answered:
            self._latched = Fault.OFF_CORRIDOR
        elif dead_reckoning.is_in_doubt and dead_reckoning.has_given_up:
            self._latched = Fault.NO_HEADWAY
        elif self._answered:
            move = route_follower.moves[0] if route_follower.moves else None
            self._latched = route_follower.monitor.fault(
                localizer.heard, pose, localizer.velocity, move
            )
        if self._latched is Fault.NO_HEADWAY and self.base_clock.is_suspect:
            self._latched = Fault.CLOCK_SKEW

    def _send(self, now: float, command: Velocity) -> Velocity:
        spec = self._garage.geometry.shuttle
        braking = self._velocity_controller.speed(command) / spec.max_accel
        until = now + spec.lag + braking + 2 * self._settings.period
        self.localizer.on_command(now, command, until)
        return command

    def _forfeit(self) -> None:
        """Give up this epoch's moves: the planner may be taking another executor's word."""
        if self._route_follower.moves:
            self._route_follower, self._forfeited = self._new_route_follower(), True

    def _is_odometry_silent(self) -> bool:
        unchanged = self.localizer.heard == self._last_odometry
        return unchanged and self._beats_without_odometry > _PATIENCE

    def _watch_pose(self, now: float, age: float, wanted: bool) -> None:
        """A base at rest may report slowly, so it gets a moment to wake once commands come.

        So does one whose executor was itself away.
        """
        was_away, self._watched = now - self._watched > self._settings.pose_timeout, now
        if not wanted:
            self._wants_pose_since = None
        elif self._wants_pose_since is None or was_away:
            self._wants_pose_since = now
        waited = 0.0 if self._wants_pose_since is None else now - self._wants_pose_since
        self._pose_overdue = min(abs(age), waited) > self._settings.pose_timeout

    def _answer_if_at_rest(self, now: float) -> None:
        route = self._route
        localizer = self.localizer
        velocity_controller = self._velocity_controller
        if route is None or route.site != self._site or localizer.heard < localizer.driven_until:
            return
        if velocity_controller.speed(localizer.velocity) <= velocity_controller.crawl:
            localizer.place(now, self._garage.geometry.centre(route.cell), route.placed)
            self._route_follower.monitor.rest_at(localizer.pose)
            self._answered = localizer.pose is not None
