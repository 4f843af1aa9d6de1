"""Closed-loop velocity control along a straight run, for holonomic and differential drives.

The speed is limited so that the braking distance always fits within the movement authority.
"""

import math
from typing import NamedTuple

from garage_fleet.model.braking_distance import stoppable_speed
from garage_fleet.model.geometry import Drive, Geometry, Pose, Velocity
from garage_fleet.protocol.messages import RouteMove
from garage_fleet.shuttle.dead_band import DeadBand
from garage_fleet.shuttle.localization.frames import rotated, wrapped
from garage_fleet.shuttle.movement_authority import Authority
from garage_fleet.shuttle.settings import ExecutorSettings

# Fractions of the acceleration limit along and across the line. Their vector sum is the limit.
_ALONG, _ACROSS = 0.96, 0.28
_ALIGNED = 0.03  # Radians from the line within which a differential drive may set off.
_ASKEW = 0.5  # Radians from the line beyond which it stops, to turn on the spot.
_CREEP = 0.1  # The fraction of the top speed that is allowed at the corridor's edge.


class PoseAlongMove(NamedTuple):
    """A pose in a move's frame, which is at the centre of its origin and faces its target."""

    along: float
    across: float
    """Positive to the left."""
    yaw: float
    swell: float
    """How much further the footprint reaches along the move because it is turned."""


def pose_along_move(pose: Pose, move: RouteMove, geometry: Geometry) -> PoseAlongMove:
    centre = geometry.centre(move.origin)
    x, y = pose.x - centre.x, pose.y - centre.y
    forward_x, forward_y = move.direction.d_col, -move.direction.d_row
    yaw = pose.yaw - math.atan2(forward_y, forward_x)
    swell = max(geometry.swell(pose.yaw)[0 if forward_x else 1], 0.0)
    return PoseAlongMove(x * forward_x + y * forward_y, y * forward_x - x * forward_y, yaw, swell)


def _clamp(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))


def _zero_if_below(error: float, least: float) -> float:
    return error if abs(error) >= least else 0.0


class VelocityController:
    """Remembers its last command, so that the next stays within the acceleration limit."""

    def __init__(self, geometry: Geometry, settings: ExecutorSettings) -> None:
        self._geometry = geometry
        self._spec = spec = geometry.shuttle
        self._period = period = settings.period
        self._late_period = settings.late_period
        self._ticked, self._cautious_until = math.inf, -math.inf
        self._held = period
        """Seconds for which the base has held the last command."""
        self._delay = spec.lag + period
        self._radius = math.hypot(*spec.footprint) / 2
        # A footprint is the same after half a turn, and turning it would sweep its neighbours.
        self._symmetry = math.pi / 2 if spec.footprint[0] == spec.footprint[1] else math.pi
        self._heading_symmetry = math.pi if spec.reverse else math.tau
        """A differential drive that can reverse may face either way along the line."""
        self._dead_band = DeadBand(spec, period)
        # Ignore very small errors: dead-band pulses that correct noise would never let the base
        # rest.
        self._near = geometry.tolerance / 2 if spec.min_speed else 0.0
        self._near_angle = 0.0
        if spec.min_turn_rate:
            is_holonomic = spec.drive is Drive.HOLONOMIC
            self._near_angle = (geometry.tolerance / self._radius if is_holonomic else _ALIGNED) / 3
        self.command = Velocity()
        """The wanted mean velocity. Inside the dead band it is sent as pulses."""
        self.rest_speed = stoppable_speed(geometry.tolerance / 2, self._delay, spec.max_accel)
        """A speed so low that it counts as rest."""

    def on_tick(self, now: float) -> None:
        """Start a control cycle. If it is late, brake for the time that really passed."""
        spec, elapsed = self._spec, now - self._ticked
        self._ticked, self._held = now, max(min(elapsed, spec.command_timeout), self._period)
        self._delay = spec.lag + self._held
        if elapsed > self._late_period and any(self.command):
            self._cautious_until = now + self.speed(self.command) / spec.max_accel + self._delay
        if (braked := elapsed - spec.command_timeout) > 0:
            self._slow_to(max(self.speed(self.command) - spec.max_accel * braked, 0.0))

    def speed(self, velocity: Velocity) -> float:
        """Return a bound on how fast any corner of the footprint moves."""
        return math.hypot(velocity.x, velocity.y) + abs(velocity.yaw) * self._radius

    def brake(self) -> Velocity:
        """Command a stop at once, and leave it to the base how hard it can brake."""
        self.command = Velocity()
        return self.command

    def nudge(self, way: Velocity) -> Velocity:
        """Return a very slow command in the direction of `way`, or the nearest that is obeyed."""
        nudge = Velocity(*(part * self.rest_speed / self.speed(way) for part in way))
        if not self._spec.reverse:
            nudge = nudge._replace(x=max(nudge.x, 0.0))
        if self._dead_band.exists and any(nudge):
            return self._dead_band.raised(nudge)
        return nudge

    def is_held_back(self, seen: PoseAlongMove, allowed: Authority, age: float) -> bool:
        """Tell whether it has come as close to the shuttle ahead as it can."""
        tolerance, slowest = self._geometry.tolerance, self._dead_band.speed
        if allowed.clear == 0 and allowed.stop - seen.along < 2 * tolerance:
            return True
        if not (slowest and allowed.waits_for):
            return False
        to_hard_limit = allowed.hard_limit - seen.along - seen.swell
        return self._safe_speed(to_hard_limit - tolerance, age) < slowest

    def is_lined_up(self, seen: PoseAlongMove) -> bool:
        """Tell whether a shuttle at rest may set off."""
        if self._spec.drive is Drive.HOLONOMIC:
            return abs(seen.across) <= 1.5 * self._geometry.tolerance
        turning = abs(self.command.yaw) * self._delay
        return abs(wrapped(seen.yaw, self._heading_symmetry)) + turning <= _ALIGNED

    def line_up(self, pose: Pose, seen: PoseAlongMove) -> Velocity:
        """Get onto the line of the next move, without advancing along it."""
        if self._spec.drive is Drive.HOLONOMIC:
            return self._holonomic_command(pose, seen, 0.0)
        # A differential drive can get onto the line only while it still faces across it.
        facing, tolerance = math.sin(seen.yaw), self._geometry.tolerance
        to_line = -seen.across * facing
        may_roll = self._spec.reverse or to_line > 0
        if may_roll and abs(facing) > 0.95 and abs(seen.across) > tolerance:
            return self._differential_command(self._approach(to_line), 0.0)
        heading = 0.0
        if not self._spec.reverse and abs(seen.across) > 2 * tolerance:
            heading = math.copysign(math.pi / 2, -seen.across)
        return self._differential_command(
            0.0, self._turn(-wrapped(seen.yaw - heading, self._heading_symmetry))
        )

    def drive(self, pose: Pose, seen: PoseAlongMove, allowed: Authority, age: float) -> Velocity:
        """Go as fast as still lets the shuttle stop in time, given a pose `age` seconds old."""
        spec, geometry = self._spec, self._geometry
        to_stop = _zero_if_below(allowed.stop - seen.along, self._near)
        to_hard_limit = allowed.hard_limit - seen.along - seen.swell
        # Correct an overshoot, but never reverse into a follower.
        may_go_back = allowed.clear > 0 and -to_stop <= geometry.leeway + geometry.pose_error
        if may_go_back and not spec.reverse:
            may_go_back = False
            is_turned_round = math.cos(seen.yaw) < 0
            if to_stop < (geometry.tolerance if is_turned_round else -geometry.tolerance):
                # Drive the run the other way, to the same stop.
                seen = PoseAlongMove(-seen.along, -seen.across, seen.yaw + math.pi, seen.swell)
                to_stop, to_hard_limit = -to_stop, geometry.leeway - to_stop
        safe = self._safe_speed(to_hard_limit - self._in_flight(age), age)
        # The speed limit applies at once, even where that exceeds the acceleration limit, because
        # this command may be the last that arrives.
        self._slow_to(safe)
        if safe < self._dead_band.speed:  # Even one pulse could take it too far.
            safe = 0.0
            if rotated(self.command.x, self.command.y, seen.yaw)[0] > 0:
                self.command = Velocity(yaw=self.command.yaw)
        speed = min(
            stoppable_speed(to_stop, self._delay + age, spec.max_accel * _ALONG),
            safe,
            self._corridor_speed(seen, age),
        )
        # Slow down near the stop, so that more lag than stated causes less oscillation.
        if allowed.clear:
            speed = _clamp(speed, abs(to_stop) / (2 * self._delay))
        if speed < 0 and not may_go_back:
            speed = 0.0
        if spec.drive is Drive.HOLONOMIC:
            return self._holonomic_command(pose, seen, speed)
        askew = wrapped(seen.yaw, self._heading_symmetry)
        look_ahead = max(6 * self._delay * abs(speed), min(geometry.pitch) / 4)
        wanted = -math.atan(seen.across / look_ahead) if speed > 0 else 0.0
        turn = self._turn(_clamp(wanted, _ASKEW / 2) - askew)
        forward = math.copysign(1.0, math.cos(seen.yaw))
        return self._differential_command(0.0 if abs(askew) > _ASKEW else forward * speed, turn)

    def _safe_speed(self, to_hard_limit: float, age: float) -> float:
        """Return the speed from which the base stops in time if this command is its last."""
        spec = self._spec
        # After a late cycle the base is faster than its command, and the next cycle may be late
        # too.
        is_cautious = self._ticked < self._cautious_until
        reaction_time = (spec.lag + age + spec.command_timeout) * (2 if is_cautious else 1)
        return stoppable_speed(max(to_hard_limit, 0.0), reaction_time, spec.max_accel)

    def _slow_to(self, most: float) -> None:
        if (speed := self.speed(self.command)) > most:
            self.command = Velocity(*(part * most / speed for part in self.command))

    def _in_flight(self, age: float) -> float:
        """Return the extra metres that earlier, faster commands can still cause through lag."""
        late, speed = self._spec.lag + age, math.hypot(self.command.x, self.command.y)
        return late * min(self._spec.max_accel * (late + self._period) / 2, speed)

    def _corridor_speed(self, seen: PoseAlongMove, age: float) -> float:
        """Return the top speed. Off the line it is lower, so that a base that veers stops soon."""
        spec, geometry = self._spec, self._geometry
        if spec.drive is Drive.HOLONOMIC:
            room = (geometry.leeway - abs(seen.across)) / (geometry.leeway - geometry.tolerance)
            return spec.max_speed * min(max(room, _CREEP), 1.0)
        outward = math.sin(wrapped(seen.yaw, math.pi))
        room = max(geometry.leeway - math.copysign(1.0, outward) * seen.across, 0.0)
        to_edge = room / max(abs(outward), 1e-9)
        return min(stoppable_speed(to_edge, self._delay + age, spec.max_accel), geometry.top_speed)

    def _approach(self, distance: float, share: float = _ALONG) -> float:
        return stoppable_speed(distance, 2.5 * self._delay, self._spec.max_accel * share)

    def _turn(self, angle: float) -> float:
        """Return the yaw rate toward `angle`. The footprint's corners stay within the limits."""
        angle = _zero_if_below(angle, self._near_angle)
        rim = _clamp(self._approach(angle * self._radius), self._spec.max_speed)
        return self._ramp(self.command.yaw * self._radius, rim) / self._radius

    def _holonomic_command(self, pose: Pose, seen: PoseAlongMove, speed: float) -> Velocity:
        spec = self._spec
        last_along, last_across = rotated(self.command.x, self.command.y, seen.yaw)
        to_line = _zero_if_below(-seen.across, self._near)
        across = _clamp(self._approach(to_line, _ACROSS), spec.max_speed * _ACROSS)
        across = self._ramp(last_across, across, _ACROSS)
        speed = _clamp(speed, math.sqrt(max(spec.max_speed**2 - across**2, 0.0)))
        along = self._ramp(last_along, speed, _ALONG)
        turn = self._turn(-wrapped(pose.yaw, self._symmetry))
        return self._send(Velocity(*rotated(along, across, -seen.yaw), turn))

    def _differential_command(self, speed: float, yaw_rate: float) -> Velocity:
        return self._send(Velocity(self._ramp(self.command.x, speed), 0.0, yaw_rate))

    def _send(self, command: Velocity) -> Velocity:
        self.command = command
        return self._dead_band.modulate(command) if self._dead_band.exists else command

    def _ramp(self, last: float, wanted: float, share: float = 1.0) -> float:
        """Apply the acceleration limit. After a late cycle, slow down for the time that passed."""
        accel = self._spec.max_accel * share
        if (wanted - last) * last < 0:
            overdue = min(accel * (self._held - self._period), abs(last))
            last += _clamp(wanted - last, overdue)
        return last + _clamp(wanted - last, accel * self._period)
