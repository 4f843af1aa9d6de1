"""Chooses the stamps of commands for a base whose clock may differ from the executor's.

A base counts its command time-out from the stamp. So it ignores a command whose stamp is too early,
and keeps driving for too long after one whose stamp is too late. Too early is the safe error.
"""

import math

from garage_fleet.model.geometry import ShuttleSpec, Velocity

_REST_FRACTION = 0.02  # A base that reports less than this fraction of the top speed is at rest.


class BaseClock:
    """Estimates the base's clock from its newest odometry stamp, so it follows clock jumps.

    Odometry in `map` may come from a tracking system with a third clock, and some odometry has no
    stamps. In both cases the earlier of the two known clocks is tried first, and the later one only
    if the base does not start to move. Without stamps the earlier one is zero, which
    ros2_controllers reads as the time of arrival.
    """

    def __init__(self, spec: ShuttleSpec) -> None:
        self.skew: float | None = 0.0
        """Seconds by which the odometry's clock was ahead at the last command. None: no stamps."""
        self._spec = spec
        self._radius = math.hypot(*spec.footprint) / 2
        self._last_stamp = self._heard = math.inf
        self._offset: float | None = None
        self._in_map = self._is_moving = False
        self._tried_skew: float | None = 0.0
        self._tried_since = math.inf
        self._is_obeyed = self._uses_later = False
        self._commanded = math.inf
        """When the last command was sent, if that was one to move."""
        self._ignored_for = 0.0
        """Seconds for which the base has been commanded to move, and has reported no motion."""

    @property
    def is_skewed(self) -> bool:
        return self.skew is None or abs(self.skew) > self._spec.command_timeout / 2

    @property
    def is_suspect(self) -> bool:
        """Tell whether the clocks differ, and the base has obeyed no command since then."""
        return self.is_skewed and not self._is_obeyed

    def on_odometry(self, now: float, stamp: float, velocity: Velocity, *, in_map: bool) -> None:
        if stamp <= 0:
            self._offset = None
        elif stamp != self._last_stamp:
            self._offset = stamp - now
        self._last_stamp, self._heard, self._in_map = stamp, now, in_map
        speed = math.hypot(velocity.x, velocity.y) + abs(velocity.yaw) * self._radius
        self._is_moving = speed > _REST_FRACTION * self._spec.max_speed
        self._is_obeyed |= self._is_moving and self._tried_since < now

    def stamp(self, now: float, own_time: float, command: Velocity) -> float:
        """Return the stamp for a command that is sent `now`, when our clock shows `own_time`."""
        odometry_time = 0.0 if self._offset is None else max(now + self._offset, 0.0)
        self.skew = None if self._offset is None else odometry_time - own_time
        self._watch_for_a_start(now, command)
        if self._offset is not None and not self._in_map:
            return odometry_time
        return max(odometry_time, own_time) if self._uses_later else min(odometry_time, own_time)

    def _watch_for_a_start(self, now: float, command: Velocity) -> None:
        spec, skew, tried = self._spec, self.skew, self._tried_skew
        if skew is None or tried is None:
            has_jumped = skew is not tried
        else:
            # A stamp that is early by half the time-out may already be too early for the base.
            has_jumped = abs(skew - tried) > spec.command_timeout / (1 if self._uses_later else 2)
        if has_jumped:
            self._tried_skew, self._is_obeyed, self._uses_later = skew, False, False
        if has_jumped or self._is_moving:
            self._tried_since, self._ignored_for = math.inf, 0.0
        elif now > self._commanded and now - self._heard <= spec.command_timeout:
            # Pauses between the commands do not count: a dead band's pulses and nudges have them.
            self._ignored_for += min(now - self._commanded, spec.command_timeout)
        self._commanded = now if any(command) else math.inf
        if any(command) and not (self._is_moving or self._is_obeyed):
            self._tried_since = min(self._tried_since, now)
            if self._ignored_for > spec.lag + 2 * spec.command_timeout:
                self._uses_later = self.is_skewed
