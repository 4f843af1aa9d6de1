"""Random stalls of bases, to show that no delay causes a collision."""

import random
from collections.abc import Iterable

from garage_fleet.sim.bases import Bases


class RandomStalls:
    """Stalls each active base `rate` times a second on average, for up to `longest` seconds."""

    def __init__(self, *, rate: float, longest: float = 4.0, seed: int = 0) -> None:
        self.rate = rate
        self.count = 0
        self._longest = longest
        self._random = random.Random(seed)

    def apply(self, bases: Bases, active: Iterable[str], seconds: float) -> None:
        """Start stalls at random, for a step of `seconds`."""
        for shuttle in active if self.rate else ():
            if self._random.random() < self.rate * seconds:
                bases.stall(shuttle, self._longest * self._random.uniform(0.2, 1.0))
                self.count += 1
