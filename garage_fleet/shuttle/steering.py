"""At what velocity: closed-loop control along a straight run, for either drive."""

import math
from typing import NamedTuple

from garage_fleet.dispatch.messages import RouteMove
from garage_fleet.model.geometry import Drive, Geometry, Pose, Velocity
from garage_fleet.shuttle.authority import Authority
from garage_fleet.shuttle.frames import rotated, wrapped

# Shares of the acceleration limit. As sides of a right triangle, they stay within it.
_ALONG, _ACROSS = 0.96, 0.28
_ALIGNED = 0.03  # Radians from the line within which a differential drive may set off.
_ASKEW = 0.5  # Radians from the line beyond which it stops, to turn on the spot.


class Bearing(NamedTuple):
    """A pose as seen from a move: from the centre of its origin, looking at its target."""

    along: float
    across: float
    """Positive to the left."""
    yaw: float


def bearing(pose: Pose, move: RouteMove, geometry: Geometry) -> Bearing:
    centre = geometry.centre(move.origin)
    x, y = pose.x - centre.x, pose.y - centre.y
    forward_x, forward_y = move.direction.d_col, -move.direction.d_row
    yaw = pose.yaw - math.atan2(forward_y, forward_x)
    return Bearing(x * forward_x + y * forward_y, y * forward_x - x * forward_y, yaw)


def stoppable_speed(distance: float, delay: float, braking: float) -> float:
    """Return the speed that covers `distance` if it holds for `delay`, and then brakes.

    Both have the same sign. It serves for angles as well as for lengths.
    """
    lost = braking * delay
    return math.copysign(math.sqrt(lost * lost + 2 * braking * abs(distance)) - lost, distance)


def _within(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))


class Steering:
    """Remembers its last command, so that the next stays within the acceleration limit."""

    def __init__(self, geometry: Geometry, period: float) -> None:
        self._geometry = geometry
        self._spec = spec = geometry.shuttle
        self._period = period
        self._delay = spec.lag + period
        self._radius = math.hypot(*spec.footprint) / 2
        self.command = Velocity()
        self.crawl = stoppable_speed(geometry.tolerance / 2, self._delay, spec.max_accel)
        """A speed so low that it counts as rest."""

    def speed(self, velocity: Velocity) -> float:
        """Return a bound on how fast any corner of the footprint moves."""
        return math.hypot(velocity.x, velocity.y) + abs(velocity.yaw) * self._radius

    def brake(self) -> Velocity:
        """Command a stop at once, and leave it to the base how hard it can brake."""
        self.command = Velocity()
        return self.command

    def is_lined_up(self, seen: Bearing) -> bool:
        """Tell whether a shuttle at rest may set off."""
        if self._spec.drive is Drive.HOLONOMIC:
            return abs(seen.across) <= 1.5 * self._geometry.tolerance
        turning = abs(self.command.yaw) * self._delay
        return abs(wrapped(seen.yaw, math.pi)) + turning <= _ALIGNED

    def line_up(self, pose: Pose, seen: Bearing) -> Velocity:
        """Get onto the line of the next move, without advancing along it."""
        if self._spec.drive is Drive.HOLONOMIC:
            return self._slide(pose, seen, 0.0)
        # A differential drive can get onto the line only while it still faces across it.
        facing = math.sin(seen.yaw)
        if abs(facing) > 0.95 and abs(seen.across) > self._geometry.tolerance:
            return self._roll(self._approach(-seen.across * facing), 0.0)
        return self._roll(0.0, self._turn(-wrapped(seen.yaw, math.pi)))

    def drive(self, pose: Pose, seen: Bearing, allowed: Authority, age: float) -> Velocity:
        """Go as fast as still lets the shuttle stop in time, given a pose `age` seconds old."""
        spec = self._spec
        speed = stoppable_speed(
            allowed.stop - seen.along, self._delay + age, spec.max_accel * _ALONG
        )
        unattended = spec.lag + age + spec.command_timeout
        to_brink = max(allowed.brink - seen.along, 0.0)
        speed = min(speed, stoppable_speed(to_brink, unattended, spec.max_accel), spec.max_speed)
        if speed < 0 and allowed.stop - seen.along < -self._geometry.leeway:
            speed = 0.0  # Undo an overshoot, but never reverse into a follower.
        if spec.drive is Drive.HOLONOMIC:
            return self._slide(pose, seen, speed)
        askew = wrapped(seen.yaw, math.pi)  # Reversing saves half a turn.
        look_ahead = max(6 * self._delay * abs(speed), min(self._geometry.pitch) / 4)
        wanted = -math.atan(seen.across / look_ahead) if speed > 0 else 0.0
        turn = self._turn(_within(wanted, _ASKEW / 2) - askew)
        forward = math.copysign(1.0, math.cos(seen.yaw))
        return self._roll(0.0 if abs(askew) > _ASKEW else forward * speed, turn)

    def _approach(self, distance: float, share: float = _ALONG) -> float:
        return stoppable_speed(distance, 2.5 * self._delay, self._spec.max_accel * share)

    def _turn(self, angle: float) -> float:
        """Return the yaw rate toward `angle`. The corners keep the shuttle's limits."""
        rim = _within(self._approach(angle * self._radius), self._spec.max_speed)
        last = self.command.yaw * self._radius
        return (last + _within(rim - last, self._spec.max_accel * self._period)) / self._radius

    def _slide(self, pose: Pose, seen: Bearing, speed: float) -> Velocity:
        spec = self._spec
        step = spec.max_accel * self._period
        last_along, last_across = rotated(self.command.x, self.command.y, seen.yaw)
        across = _within(self._approach(-seen.across, _ACROSS), spec.max_speed * _ACROSS)
        across = last_across + _within(across - last_across, step * _ACROSS)
        speed = _within(speed, math.sqrt(max(spec.max_speed**2 - across**2, 0.0)))
        along = last_along + _within(speed - last_along, step * _ALONG)
        self.command = Velocity(*rotated(along, across, -seen.yaw), self._turn(-wrapped(pose.yaw)))
        return self.command

    def _roll(self, speed: float, yaw_rate: float) -> Velocity:
        last = self.command.x
        speed = last + _within(speed - last, self._spec.max_accel * self._period)
        self.command = Velocity(speed, 0.0, yaw_rate)
        return self.command
