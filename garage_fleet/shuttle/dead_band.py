"""Makes slow motion possible on a base that ignores slow commands.

A velocity inside the dead band is sent as pulses: the slowest command that the base obeys in some
control cycles, and zero in the others, so that the mean is what was asked for. Each axis is
treated by itself, because many bases apply their dead band to each axis or to each wheel.
"""

import math

from garage_fleet.model.geometry import DEAD_BAND_MARGIN, ShuttleSpec, Velocity

# Ignore less than this fraction of a pulse: a slightly turned base gets that from another axis.
_NEGLIGIBLE = 0.03


class DeadBand:
    """Turns the velocities that the steering asks for into commands that the base obeys."""

    def __init__(self, spec: ShuttleSpec, period: float) -> None:
        self.speed = spec.min_speed * DEAD_BAND_MARGIN
        """Metres a second of a pulse along x or y."""
        self.exists = bool(spec.min_speed or spec.min_turn_rate)
        self._max_speed = spec.max_speed
        self._radius = math.hypot(*spec.footprint) / 2
        step = spec.max_accel * period
        self._axes = (
            _Axis(self.speed, step),
            _Axis(self.speed, step),
            _Axis(spec.min_turn_rate * DEAD_BAND_MARGIN, step / self._radius),
        )

    def modulate(self, wanted: Velocity) -> Velocity:
        """Return this cycle's command, in which each part is zero or outside the dead band."""
        x, y, yaw = map(_Axis.modulate, self._axes, wanted)
        if x and y and math.hypot(x, y) > self._max_speed:  # The faster axis makes room.
            rest = math.sqrt(self._max_speed**2 - min(abs(x), abs(y)) ** 2)
            x, y = (math.copysign(rest, x), y) if abs(x) > abs(y) else (x, math.copysign(rest, y))
        return Velocity(x, y, yaw)

    def raised(self, wanted: Velocity) -> Velocity:
        """Return the largest part of `wanted` alone, and fast enough for the base to obey it."""
        sizes = [abs(wanted.x), abs(wanted.y), abs(wanted.yaw) * self._radius]
        axis = sizes.index(max(sizes))
        value = math.copysign(max(abs(wanted[axis]), self._axes[axis].pulse), wanted[axis])
        return Velocity(*(value if it == axis else 0.0 for it in range(3)))


class _Axis:
    """Pulse density modulation of one part of the velocity.

    `step` is how much the base can change that part in one cycle.
    """

    def __init__(self, pulse: float, step: float) -> None:
        self.pulse = pulse
        self._step = step
        self._gain = min(pulse, step)
        """The velocity that one pulse gives a base at rest."""
        self._owed = 0.0
        """The pulses that were asked for and are not yet sent."""
        self._velocity = 0.0
        """The velocity that the commands so far give a base with the stated acceleration."""

    def modulate(self, wanted: float) -> float:
        sent = wanted if abs(wanted) >= self.pulse else self._pulse_or_zero(wanted)
        self._velocity += max(-self._step, min(sent - self._velocity, self._step))
        return sent

    def _pulse_or_zero(self, wanted: float) -> float:
        sign = math.copysign(1.0, wanted)
        if abs(wanted) < _NEGLIGIBLE * self._gain:
            return 0.0
        self._owed = max(-1.0, min(self._owed + wanted / self._gain, 1.0))
        if self._owed * sign < 0.5 or self._velocity * sign > max(abs(wanted), self._gain):
            return 0.0
        self._owed -= sign
        return sign * self.pulse
