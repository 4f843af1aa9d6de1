"""Works through the moves of one epoch, and notices when the shuttle does not follow."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from garage_fleet.dispatch.messages import Fault, Progress, RouteMove
from garage_fleet.model.floor import Floor
from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.shuttle.authority import Authority, authority
from garage_fleet.shuttle.frames import apart, wrapped
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.shuttle.steering import Bearing, Steering, bearing


class Driver:
    def __init__(
        self, floor: Floor, geometry: Geometry, settings: ExecutorSettings, steering: Steering
    ) -> None:
        self.moves: deque[RouteMove] = deque()
        self.done = 0
        self.ahead: float | None = None
        """Metres gone in the first of `moves`, once it has set off."""
        self.waits_for = ""
        self.resting: Pose | None = None
        """Where it must stay while it has not set off."""
        self._floor = floor
        self._geometry = geometry
        self._settings = settings
        self._steering = steering
        self._headway: tuple[float, Pose] | None = None

    def take(self, moves: tuple[RouteMove, ...]) -> bool:
        """Take a newer route of this epoch. Return False if it is no unbroken way on."""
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
            self.interrupt()
            return None
        return allowed

    def interrupt(self) -> None:
        """Stop expecting headway, until it drives again."""
        self._headway = None

    def fault(self, now: float, pose: Pose) -> Fault:
        """Return what is wrong with the shuttle being at `pose`."""
        if self._has_strayed(pose):
            return Fault.OFF_CORRIDOR
        if self._headway and now - self._headway[0] > self._settings.headway_timeout:
            return Fault.NO_HEADWAY
        return Fault.NONE

    def drive(
        self, now: float, pose: Pose, measured: Velocity, allowed: Authority, age: float
    ) -> Velocity:
        """Return the next command, and count the first move as done if it is."""
        steering, tolerance = self._steering, self._geometry.tolerance
        seen = bearing(pose, self.moves[0], self._geometry)
        if self.ahead is None and not steering.is_lined_up(seen):
            self._expect_headway(now, pose)
            return steering.line_up(pose, seen)
        self.ahead = seen.along
        if allowed.clear == 0 and allowed.stop - seen.along < 2 * tolerance:
            self.waits_for = allowed.waits_for
            self.interrupt()
        else:
            self._expect_headway(now, pose)
        command = steering.drive(pose, seen, allowed, age)
        if allowed.clear:
            speed = max(steering.speed(command), steering.speed(measured) / 2)
            self._finish_if_there(seen, allowed, is_slow=speed <= steering.crawl)
        return command

    def _finish_if_there(self, seen: Bearing, allowed: Authority, is_slow: bool) -> None:
        move, tolerance = self.moves[0], self._geometry.tolerance
        length = self._geometry.length(move.direction)
        beyond = seen.along - length
        drives_on = allowed.stop > length
        if beyond >= -tolerance if drives_on else abs(beyond) <= tolerance and is_slow:
            self.moves.popleft()
            self.done = move.number
            self.ahead = beyond if drives_on else None
            self.resting = self._geometry.centre(move.target)
            self.interrupt()

    def _expect_headway(self, now: float, pose: Pose) -> None:
        if self._headway is not None:
            last = self._headway[1]
            turned = abs(wrapped(pose.yaw - last.yaw))
            if apart(pose, last) < self._geometry.leeway and turned < math.pi / 16:
                return
        self._headway = now, pose

    def _has_strayed(self, pose: Pose) -> bool:
        geometry = self._geometry
        if not self.moves:
            rest = self.resting
            return rest is not None and apart(pose, rest) > geometry.leeway + geometry.pose_error
        move = self.moves[0]
        out_x, out_y = geometry.straying(pose, move.origin)
        sideways = out_y if move.direction.d_col else out_x
        along = bearing(pose, move, geometry).along
        margin = geometry.leeway + geometry.pose_error
        reach = (
            geometry.length(move.direction)
            + geometry.shuttle.max_speed * self._settings.pose_timeout
        )
        return sideways > geometry.leeway or not -margin <= along <= reach + margin
