"""One simulated base: it follows commands within its limits, and brakes when they cease."""

import math
import random
from collections import deque
from dataclasses import dataclass

from garage_fleet.model.geometry import Drive, Pose, ShuttleSpec, Velocity
from garage_fleet.shuttle.localization.frames import rotated, wrapped

_REST = Velocity()


@dataclass(frozen=True, kw_only=True)
class Flaws:
    """The ways in which a simulated base differs from an ideal one."""

    lag: float = 0.0
    """Seconds until a command takes effect."""
    slip: float = 0.0
    """The share of the wheels' travel that is lost."""
    noise: float = 0.0
    """The standard deviation of a reported position, and of yaw measured at a corner, in metres."""
    min_speed: float = 0.0
    """Metres a second. It ignores a slower command, whatever the garage file says."""
    min_turn_rate: float = 0.0
    """Radians a second. It ignores a slower turn, whatever the garage file says."""
    max_reverse: float = -1.0
    """The most metres that it reverses before it must drive forward again. Negative: no limit."""
    clock_skew: float = 0.0
    """Seconds by which its clock is ahead."""

    def reported(self, pose: Pose, spec: ShuttleSpec, rng: random.Random) -> Pose:
        """Return a true pose with the noise on it."""
        if not self.noise:
            return pose
        x, y, swing = (rng.gauss(0, self.noise) for _ in range(3))
        return Pose(pose.x + x, pose.y + y, pose.yaw + 2 * swing / math.hypot(*spec.footprint))


class Base:
    def __init__(self, pose: Pose, spec: ShuttleSpec, flaws: Flaws) -> None:
        self.pose = pose
        self.wheels = _REST
        """The velocity that the wheels turn at."""
        self.odometry = Pose()
        """The wheel odometry, relative to where the base was switched on."""
        self.stalled_until = self.off_until = -math.inf
        self.clock_skew = flaws.clock_skew
        self._spec = spec
        self._flaws = flaws
        self._radius = math.hypot(*spec.footprint) / 2
        self._delayed_commands: deque[tuple[float, float, Velocity]] = deque()
        self._reversed = 0.0
        self._wanted = _REST
        self._expires = -math.inf

    def command(self, now: float, velocity: Velocity, stamp: float | None = None) -> None:
        """Take a command. Its time-out counts from its `stamp`, if that is given and not zero."""
        age = now + self.clock_skew - stamp if stamp else 0.0
        timeout = self._spec.command_timeout - age
        if math.isfinite(sum(velocity)) and timeout > 0 and now >= self.off_until:
            self._delayed_commands.append((now + self._flaws.lag, timeout, self._obeyed(velocity)))

    def reboot(self, until: float, odometry: Pose) -> None:
        """Brake, and ignore commands before `until`. The odometry restarts from `odometry`."""
        self.off_until, self.odometry, self._expires = until, odometry, -math.inf
        self._delayed_commands.clear()

    def is_active(self, now: float) -> bool:
        return self.wheels != _REST or now < self._expires or bool(self._delayed_commands)

    def step(self, now: float, seconds: float) -> bool:
        """Go from `now` to `now + seconds`. Return whether it moved."""
        middle = now + seconds / 2
        while self._delayed_commands and self._delayed_commands[0][0] <= middle:
            arrived, timeout, self._wanted = self._delayed_commands.popleft()
            self._expires = arrived + timeout
        if now < self.stalled_until:
            self.wheels = _REST
            return False
        before = self.wheels
        after = self.wheels = self._toward(
            self._wanted if middle < self._expires else _REST, seconds
        )
        if before == after == _REST:
            return False
        half = seconds / 2
        x, y, yaw = (
            (before.x + after.x) * half,
            (before.y + after.y) * half,
            (before.yaw + after.yaw) * half,
        )
        grip = 1 - self._flaws.slip
        self.pose = _advanced(self.pose, x * grip, y * grip, yaw * grip)
        self._reversed = max(self._reversed - x, 0.0)
        if now >= self.off_until:
            self.odometry = _advanced(self.odometry, x, y, yaw)
        return True

    def _obeyed(self, command: Velocity) -> Velocity:
        """Return what the base obeys of a command, given its dead band and reverse limit."""
        spec, flaws, (x, y, yaw) = self._spec, self._flaws, command
        speed = math.hypot(x, y)
        if speed < spec.min_speed or speed < flaws.min_speed:
            x = y = 0.0
        if abs(yaw) < spec.min_turn_rate or abs(yaw) < flaws.min_turn_rate:
            yaw = 0.0
        if x < 0 and (not spec.reverse or 0 <= flaws.max_reverse <= self._reversed):
            x = 0.0
        return Velocity(x, y, yaw)

    def _toward(self, wanted: Velocity, seconds: float) -> Velocity:
        spec, now = self._spec, self.wheels
        sideways = wanted.y if spec.drive is Drive.HOLONOMIC else 0.0
        x, y = _step_toward((0.0, 0.0), (wanted.x, sideways), spec.max_speed)
        x, y = _step_toward((now.x, now.y), (x, y), spec.max_accel * seconds)
        most, change = spec.max_speed / self._radius, spec.max_accel * seconds / self._radius
        yaw = max(-most, now.yaw - change, min(wanted.yaw, now.yaw + change, most))
        return Velocity(x, y, yaw)


def _step_toward(
    start: tuple[float, float], goal: tuple[float, float], most: float
) -> tuple[float, float]:
    length = math.dist(start, goal)
    if length <= most:
        return goal
    share = most / length
    return start[0] + (goal[0] - start[0]) * share, start[1] + (goal[1] - start[1]) * share


def _advanced(pose: Pose, forward: float, left: float, turn: float) -> Pose:
    x, y = rotated(forward, left, pose.yaw + turn / 2)
    return Pose(pose.x + x, pose.y + y, wrapped(pose.yaw + turn))
