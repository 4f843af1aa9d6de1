"""Drives the moves of one epoch of a route in order, and counts those that are finished."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from garage_fleet.model.floor import Floor
from garage_fleet.model.geometry import Drive, Geometry, Pose, Velocity
from garage_fleet.protocol.messages import Progress, RouteMove
from garage_fleet.shuttle.corridor_monitor import CorridorMonitor
from garage_fleet.shuttle.movement_authority import Authority, authority
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.shuttle.velocity_control import PoseAlongMove, VelocityController, pose_along_move


class RouteFollower:
    def __init__(
        self,
        floor: Floor,
        geometry: Geometry,
        settings: ExecutorSettings,
        velocity_controller: VelocityController,
    ) -> None:
        self.moves: deque[RouteMove] = deque()
        self.done = 0
        self.ahead: float | None = None
        """Metres that the shuttle's rear has gone in the first of `moves`. None until it starts."""
        self.waits_for = ""
        self.monitor = CorridorMonitor(geometry, settings)
        self._floor = floor
        self._geometry = geometry
        self._settings = settings
        self._velocity_controller = velocity_controller
        self._has_turned = False

    def take(self, moves: tuple[RouteMove, ...]) -> bool:
        """Take a newer route of this epoch. Return False if it does not continue the old one."""
        fresh = [move for move in moves if move.number > self.done]
        cell = self.moves[0].origin if self.moves else None
        for number, move in enumerate(fresh, self.done + 1):
            if move.number != number or cell not in (None, move.origin):
                return False
            cell = move.target
            if not self._floor.is_open(cell):
                return False
        if len(fresh) < len(self.moves):
            return False
        if not self._settings.enforce_order:
            fresh = [replace(move, predecessor=None) for move in fresh]
        self.moves = deque(fresh)
        return True

    def allowed(self, peers: Mapping[str, Progress]) -> Authority | None:
        """Return how far it may go, or None if it has no reason to move."""
        self.waits_for = ""
        if not self.moves:
            return None
        allowed = authority(self.moves, peers, self._geometry)
        if allowed.stop == 0 and self.ahead is None:
            self.waits_for = allowed.waits_for
            # A differential drive turns while it waits. Otherwise a convoy would turn one by one.
            if self._has_turned or self._geometry.shuttle.drive is Drive.HOLONOMIC:
                return None
        return allowed

    def drive(
        self, pose: Pose, measured: Velocity, allowed: Authority, *, age: float, assumed: Pose
    ) -> Velocity:
        """Return the next command, and count the first move as done if it is.

        It steers by `assumed`, but only `pose` counts as progress.
        """
        velocity_controller, monitor, geometry = (
            self._velocity_controller,
            self.monitor,
            self._geometry,
        )
        seen = pose_along_move(pose, self.moves[0], geometry)
        steered = seen if assumed is pose else pose_along_move(assumed, self.moves[0], geometry)
        if self.ahead is None:
            if not velocity_controller.is_lined_up(seen):
                monitor.expect_headway(pose)
                return velocity_controller.line_up(assumed, steered)
            self._has_turned = True
            if allowed.stop == 0:
                return velocity_controller.brake()
        self.ahead = seen.along - seen.swell
        monitor.permit(max(allowed.hard_limit, seen.along))
        if velocity_controller.is_held_back(seen, allowed, age):
            self.waits_for = allowed.waits_for
            monitor.expect_no_headway()
        else:
            monitor.expect_headway(pose)
        command = velocity_controller.drive(assumed, steered, allowed, age)
        if allowed.clear:
            speed = max(velocity_controller.speed(command), velocity_controller.speed(measured))
            # Between two dead-band pulses the base is not yet at rest.
            if command is not velocity_controller.command:
                speed = max(speed, velocity_controller.speed(velocity_controller.command))
            self._finish_if_there(seen, allowed, is_slow=speed <= velocity_controller.rest_speed)
        return command

    def _finish_if_there(self, seen: PoseAlongMove, allowed: Authority, is_slow: bool) -> None:
        move, tolerance = self.moves[0], self._geometry.tolerance
        length = self._geometry.length(move.direction)
        beyond = seen.along - length
        if allowed.stop > length:
            if beyond - seen.swell < -tolerance:
                return
            self.ahead = beyond - seen.swell
            self.monitor.drive_on(length)
        elif abs(beyond) <= tolerance and is_slow:
            self.ahead, self._has_turned = None, False
            self.monitor.rest_at(self._geometry.centre(move.target))
        else:
            return
        self.done = self.moves.popleft().number
        self.monitor.expect_no_headway()
