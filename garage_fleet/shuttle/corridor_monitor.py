"""Detects a shuttle that leaves its permitted corridor, or that makes no headway (progress)."""

import math

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.protocol.messages import Fault, RouteMove
from garage_fleet.shuttle.localization.frames import apart, wrapped
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.shuttle.velocity_control import pose_along_move

_HEADWAY_TURN = math.pi / 16  # A turn of this many radians counts as headway.
_LONGEST_READING = 0.1  # The most seconds for which one wheel velocity is integrated.


class CorridorMonitor:
    """The corridor runs along the current move, as far as the shuttle has been allowed to go."""

    def __init__(self, geometry: Geometry, settings: ExecutorSettings) -> None:
        self._geometry = geometry
        self._settings = settings
        self._margin = geometry.leeway + geometry.pose_error
        self._max_unseen_travel = geometry.gap + geometry.shuttle.max_speed * settings.pose_timeout
        self._rest: Pose | None = None
        self._reach = 0.0
        self._last: tuple[float, Pose] | None = None
        self._headway: Pose | None = None
        """Where it last made headway, while it is expected to."""
        self._time_without_headway, self._wheel_travel = 0.0, 0j

    def rest_at(self, pose: Pose | None) -> None:
        """Expect the shuttle to stay at `pose` until it sets off."""
        self._rest, self._reach, self._last = pose, 0.0, None

    def permit(self, hard_limit: float) -> None:
        """Extend the corridor to this distance from the move's origin. Braking may use it all."""
        self._rest, self._reach = None, max(self._reach, hard_limit)

    def drive_on(self, metres: float) -> None:
        """Measure from the next move's origin, which is `metres` ahead."""
        self._reach -= metres

    def expect_headway(self, pose: Pose) -> None:
        if (last := self._headway) is not None:
            turned = abs(wrapped(pose.yaw - last.yaw))
            if apart(pose, last) < self._geometry.leeway and turned < _HEADWAY_TURN:
                return
        self._headway, self._time_without_headway, self._wheel_travel = pose, 0.0, 0j

    def expect_no_headway(self) -> None:
        self._headway = None

    def fault(self, arrived: float, pose: Pose, wheels: Velocity, move: RouteMove | None) -> Fault:
        """Return the fault, if any, that a reading shows. `arrived` is its time of arrival."""
        (then, last), self._last = self._last or (arrived, pose), (arrived, pose)
        drivable = self._geometry.shuttle.max_speed * (arrived - then) + self._max_unseen_travel
        if apart(pose, last) > drivable or self._has_strayed(pose, move):
            return Fault.OFF_CORRIDOR
        if self._headway is not None:
            # A gap in the readings, as on an overloaded computer, is no evidence against the base.
            self._time_without_headway += min(arrived - then, self._settings.pose_timeout)
            # If the wheels turn and the pose does not change, the pose may be frozen.
            seconds = min(arrived - then, _LONGEST_READING)
            self._wheel_travel += complex(wheels.x, wheels.y) * seconds
            is_overdue = self._time_without_headway > self._settings.headway_timeout
            if is_overdue or abs(self._wheel_travel) > self._max_unseen_travel:
                return Fault.NO_HEADWAY
        return Fault.NONE

    def _has_strayed(self, pose: Pose, move: RouteMove | None) -> bool:
        geometry, rest = self._geometry, self._rest
        is_pushed = rest is not None and self._pushed(rest, pose) > self._margin
        if move is None:
            return is_pushed
        out_x, out_y = geometry.straying(pose, move.origin)
        if is_pushed:  # Unless it is lining up, which takes it toward the centre.
            return max(out_x, out_y) > self._margin
        if rest is None:
            width, reach = geometry.leeway, self._reach + 2 * geometry.pose_error
        else:  # It may have been stopped anywhere along this move.
            width, reach = self._margin, geometry.length(move.direction) + self._margin
        sideways = out_y if move.direction.d_col else out_x
        return (
            sideways > width
            or not -self._margin <= pose_along_move(pose, move, geometry).along <= reach
        )

    def _pushed(self, rest: Pose, pose: Pose) -> float:
        """Return how far the footprint reaches beyond where it was, along x or y."""
        before, after = self._geometry.swell(rest.yaw), self._geometry.swell(pose.yaw)
        return max(abs(pose[axis] - rest[axis]) + after[axis] - before[axis] for axis in (0, 1))
