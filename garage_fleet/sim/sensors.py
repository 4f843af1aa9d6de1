"""Simulated odometry and map poses, with real faults: reboots, glitches and a wrong clock."""

import math
import random
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.shuttle.localization.frames import wrapped
from garage_fleet.sim.bases import Bases
from garage_fleet.sim.builtin import BuiltinBases

_REBOOT_SECONDS = (0.5, 2.0)
_GLITCH_SECONDS = (0.05, 0.5)
_NEAR_ZERO = 0.02  # The most metres from which the odometry counts after a random reboot.


class Glitch(Enum):
    """How a tracker gets a pose in `map` wrong."""

    LOST = "lost"
    """No pose at all: on a topic, a zero position and a zero quaternion."""
    FLIPPED = "flipped"
    """The yaw is wrong by half a turn."""
    JUMPED = "jumped"
    """The position is wrong by a cell along x and y, as when two bodies are mixed up."""


class BaseReport(NamedTuple):
    stamp: float
    """On the base's own clock."""
    odometry: Pose
    velocity: Velocity
    map_pose: Pose


class Sensors:
    """Reads the bases. With `own_odometry` (built-in bases only), each has its own origin."""

    def __init__(
        self, bases: Bases, geometry: Geometry, *, own_odometry: bool, seed: int = 0
    ) -> None:
        self.own_odometry = own_odometry
        self.reboot_rate = self.glitch_rate = 0.0
        """Reboots and glitches per second of each moving base, for `draw_quirks`."""
        self._bases = bases
        self._builtin = bases.bases if isinstance(bases, BuiltinBases) else {}
        self._geometry = geometry
        self._random = random.Random(seed)
        self._glitches: dict[str, tuple[Glitch, float]] = {}

    def reboot(self, shuttle: str, seconds: float, *, counts_from: Pose | None = None) -> None:
        """Reboot a built-in base: it brakes, is offline for a time, and resets its odometry."""
        self._builtin[shuttle].reboot(self._bases.time + seconds, counts_from or Pose())

    def glitch(self, shuttle: str, kind: Glitch, seconds: float) -> None:
        """Corrupt a shuttle's poses in `map` for a time."""
        self._glitches[shuttle] = kind, self._bases.time + seconds

    def draw_quirks(self, active: Iterable[str], seconds: float) -> None:
        """Start reboots and glitches at random, for a step of `seconds`."""
        rng = self._random
        for shuttle in active if self.reboot_rate or self.glitch_rate else ():
            if rng.random() < self.reboot_rate * seconds and self._is_driving(shuttle):
                start = Pose(rng.uniform(0, _NEAR_ZERO))
                self.reboot(shuttle, rng.uniform(*_REBOOT_SECONDS), counts_from=start)
            if rng.random() < self.glitch_rate * seconds and self._is_driving(shuttle):
                self.glitch(shuttle, rng.choice(list(Glitch)), rng.uniform(*_GLITCH_SECONDS))

    def report(self, shuttle: str) -> BaseReport | None:
        """Return what a base reports now, or None while it reboots."""
        now, base = self._bases.time, self._builtin.get(shuttle)
        if base and now < base.off_until:
            return None
        pose, velocity = self._bases.read(shuttle)
        if shuttle in self._glitches:
            pose = self._with_glitch(shuttle, pose)
        if base is None:
            return BaseReport(now, pose, velocity, pose)
        odometry = base.odometry if self.own_odometry else pose
        return BaseReport(now + base.clock_skew, odometry, velocity, pose)

    def _is_driving(self, shuttle: str) -> bool:
        return any(self._bases.read(shuttle).velocity)

    def _with_glitch(self, shuttle: str, pose: Pose) -> Pose:
        kind, until = self._glitches[shuttle]
        if self._bases.time > until:
            del self._glitches[shuttle]
            return pose
        if kind is Glitch.LOST:
            return Pose(0.0, 0.0, math.nan)
        if kind is Glitch.FLIPPED:
            return pose._replace(yaw=wrapped(pose.yaw + math.pi))
        return Pose(pose.x + self._geometry.pitch[0], pose.y - self._geometry.pitch[1], pose.yaw)
