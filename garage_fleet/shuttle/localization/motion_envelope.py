"""A plausibility check of odometry: can the commands explain the change between two readings?"""

import math

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.shuttle.localization.frames import apart, compose, rotated, wrapped

_YAW_SLACK = 0.2  # Radians by which a yaw may change with no command, as after a knock.
_YAW_NOISE = 0.02  # Radians by which two readings of a base at rest may differ.
_OVERRUN = 1.25  # A base may travel this many times the commanded distance.
# Odometry within these metres and radians of its origin may have just been reset.
_NEAR_ORIGIN, _NEAR_ORIGIN_YAW = 0.03, 0.1


def is_near_origin(odom: Pose, margin: float = 0.0) -> bool:
    return math.hypot(odom.x, odom.y) <= _NEAR_ORIGIN + margin


class MotionEnvelope:
    """The reachable box around the last reading: on each axis, from zero to the fastest command.

    The box always includes zero motion, because a base can jam at any moment.
    """

    def __init__(self, geometry: Geometry, period: float) -> None:
        self.slack = geometry.tolerance + 2 * geometry.pose_error
        """Metres by which two readings may differ with no motion."""
        self.velocities: list[Velocity] = []
        """The last measured velocity, and those commanded since."""
        self._geometry = geometry
        self._period = period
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

    def follows(self, last: Pose, pose: Pose, measured: Velocity) -> bool:
        """Tell whether one control cycle at the measured velocity leads from `last` to `pose`."""
        period, slack = self._period, self.slack
        if abs(pose.yaw - last.yaw) <= _YAW_SLACK and apart(last, pose) <= slack:
            return True
        expected = compose(
            last, Pose(measured.x * period, measured.y * period, measured.yaw * period)
        )
        return (
            apart(expected, pose) <= slack and abs(wrapped(pose.yaw - expected.yaw)) <= _YAW_SLACK
        )

    def contains(self, now: float, last: Pose, pose: Pose, measured: Velocity) -> bool:
        """Tell whether the base can have gone from `last` to `pose`."""
        low, high = self._extremes([*self.velocities, measured])
        seconds = _OVERRUN * self._driving_time(now, low, high)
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

    def error_if_rebooted(self, now: float, last: Pose, odom: Pose) -> float:
        """Return the most metres by which `odom` is wrong if the base has rebooted since `last`.

        Return 0 if `odom` is too far from its origin for a base that has just started.
        """
        if not is_near_origin(odom) or abs(odom.yaw) > _NEAR_ORIGIN_YAW:
            return 0.0
        low, high = self._extremes(self.velocities)
        seconds = self._driving_time(now, low, high)
        farthest = Pose(*(max(pair, key=abs) * seconds for pair in zip(low, high, strict=True)))
        ends = last, compose(last, farthest)
        if any(abs(wrapped(end.yaw - odom.yaw)) > _YAW_NOISE for end in ends):
            return math.inf  # The error from a wrong heading grows with every cell that it drives.
        return max(self._geometry.shift(end, odom) for end in ends)

    def shortfall(self, last: Pose, pose: Pose, *, unknown: float) -> float:
        """Return the metres of motion that no commands can explain.

        The commands of the last `unknown` seconds were not recorded, so they may have been
        anything.
        """
        spec = self._spec
        driving = 2 * unknown + spec.lag + spec.command_timeout
        reach = spec.max_speed * driving + spec.max_speed**2 / (2 * spec.max_accel)
        backward, measured = 0.0, self.velocities[0] if self.velocities else Velocity()
        speed = math.hypot(measured.x, measured.y)
        if speed > spec.max_accel * unknown:  # Too fast to have turned back in that time.
            x, y = rotated(pose.x - last.x, pose.y - last.y, -last.yaw)
            backward = -(measured.x * x + measured.y * y) / speed
        return max(apart(last, pose) - reach, backward)

    def _driving_time(self, now: float, low: Velocity, high: Velocity) -> float:
        """Return the longest time that the base can have moved. Braking time counts half."""
        spec = self._spec
        x, y, yaw = max(high.x, -low.x), max(high.y, -low.y), max(high.yaw, -low.yaw)
        braking = min(math.hypot(x, y) + yaw * self._radius, spec.max_speed) / spec.max_accel
        commanded = self._commanded - self._since if self._commanded > self._since else 0.0
        return spec.lag + min(now - self._since, commanded + spec.command_timeout + braking / 2)

    @staticmethod
    def _extremes(velocities: list[Velocity]) -> tuple[Velocity, Velocity]:
        x, y, yaw = zip((0.0, 0.0, 0.0), *velocities, strict=True)
        return Velocity(min(x), min(y), min(yaw)), Velocity(max(x), max(y), max(yaw))
