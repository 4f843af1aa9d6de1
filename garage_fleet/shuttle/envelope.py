"""The motion that the commands explain, from one reading of the odometry to the next."""

import math

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.shuttle.frames import rotated, wrapped

_YAW_SLACK = 0.2  # Radians by which a yaw may change with no command, as after a knock.
_OVERRUN = 1.25  # A base may go this many times as far as it is told.


class MotionEnvelope:
    """A box round the last reading: along each axis, from no motion to the fastest commanded.

    It includes no motion, because a base can jam at any moment.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.slack = geometry.tolerance + 2 * geometry.pose_error
        """Metres by which two readings may differ with no motion."""
        self.velocities: list[Velocity] = []
        """The last one measured, and those commanded since."""
        self._spec = geometry.shuttle
        self._radius = math.hypot(*geometry.shuttle.footprint) / 2
        self._since = self._commanded = -math.inf
        self._command = Velocity()

    def start(self, now: float, measured: Velocity, *, is_driven: bool) -> None:
        """Begin at a new reading. `is_driven` if the last command may still move the base."""
        self._since = now
        self.velocities = [measured, self._command] if is_driven else [measured]

    def on_command(self, now: float, command: Velocity) -> None:
        if len(self.velocities) == 1 and not any(self.velocities[0]):
            self._since = now  # It has stood still until now.
        self._commanded, self._command = now, command
        self.velocities.append(command)
        if len(self.velocities) > 64:  # The readings repeat, as in a jam.
            self.velocities = list(self._extremes(self.velocities))

    def contains(self, now: float, last: Pose, pose: Pose, measured: Velocity) -> bool:
        """Tell whether the base can have gone from `last` to `pose`."""
        low, high = self._extremes([*self.velocities, measured])
        seconds = _OVERRUN * self._seconds(now, low, high)
        least_turn, most_turn = low.yaw * seconds, high.yaw * seconds
        off_middle = wrapped(pose.yaw - last.yaw - (least_turn + most_turn) / 2)
        if abs(off_middle) > (most_turn - least_turn) / 2 + _YAW_SLACK + self.slack / self._radius:
            return False
        x, y = rotated(pose.x - last.x, pose.y - last.y, -last.yaw)
        slack = self.slack + math.hypot(x, y) * min(max(most_turn, -least_turn), 1.0)
        return (
            low.x * seconds - slack <= x <= high.x * seconds + slack
            and low.y * seconds - slack <= y <= high.y * seconds + slack
        )

    def farthest(self, now: float) -> Pose:
        """Return where the base is if nothing held it up, as seen from the last reading."""
        low, high = self._extremes(self.velocities)
        seconds = self._seconds(now, low, high)
        return Pose(*(max(pair, key=abs) * seconds for pair in zip(low, high, strict=True)))

    def _seconds(self, now: float, low: Velocity, high: Velocity) -> float:
        """Return for how long the base can have kept up its speed. Braking counts half."""
        spec = self._spec
        x, y, yaw = max(high.x, -low.x), max(high.y, -low.y), max(high.yaw, -low.yaw)
        braking = min(math.hypot(x, y) + yaw * self._radius, spec.max_speed) / spec.max_accel
        commanded = self._commanded - self._since if self._commanded > self._since else 0.0
        return spec.lag + min(now - self._since, commanded + spec.command_timeout + braking / 2)

    @staticmethod
    def _extremes(velocities: list[Velocity]) -> tuple[Velocity, Velocity]:
        x, y, yaw = zip((0.0, 0.0, 0.0), *velocities, strict=True)
        return Velocity(min(x), min(y), min(yaw)), Velocity(max(x), max(y), max(yaw))
