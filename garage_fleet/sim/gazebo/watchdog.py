"""A command watchdog for Gazebo's VelocityControl, which has no limits and no time-out.

The velocities that it passes on keep the shuttles' limits, and fall to zero when commands stop.
"""

from collections.abc import Iterable

from garage_fleet.model.geometry import Pose, ShuttleSpec, Velocity
from garage_fleet.sim.base import Base, Flaws


class Watchdog:
    def __init__(self, shuttles: Iterable[str], spec: ShuttleSpec) -> None:
        self._motors = {shuttle: Base(Pose(), spec, Flaws()) for shuttle in shuttles}
        self._spec = spec
        self._time: float | None = None

    def command(self, shuttle: str, velocity: Velocity) -> None:
        if self._time is not None:
            self._motors[shuttle].command(self._time, velocity)

    def tick(self, now: float) -> dict[str, Velocity]:
        """Return the velocities to pass on. The last one sent for each shuttle is zero."""
        before, self._time = self._time, now
        if before is None or now == before:
            return {}
        if now < before:  # The world was reset, and old commands would never expire.
            self._motors = {name: Base(Pose(), self._spec, Flaws()) for name in self._motors}
            return dict.fromkeys(self._motors, Velocity())
        active = {name: motor for name, motor in self._motors.items() if motor.is_active(before)}
        for motor in active.values():
            motor.step(before, now - before)
        return {name: motor.wheels for name, motor in active.items()}
