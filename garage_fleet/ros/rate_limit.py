"""Rate limits for publishers."""

import math
import time
from collections.abc import Callable, Iterable
from itertools import cycle, islice

# Wait this many times as long as a send took, so that sending uses at most 20% of the time.
_IDLE_FACTOR = 4


class RateLimit:
    """Calls `send` soon after a change, and every `at_least` seconds without one.

    Two calls are at least `at_most` seconds apart, and further apart if sending is slow.
    """

    def __init__(self, send: Callable[[], None], *, at_most: float, at_least: float) -> None:
        self._send = send
        self._at_most = at_most
        self._at_least = at_least
        self._version: object = None
        self._earliest = self._latest = -math.inf

    def offer(self, now: float, version: object) -> None:
        """Send if a message is due. `version` must change whenever the state changes."""
        if now < self._earliest or (version == self._version and now < self._latest):
            return
        started = time.thread_time()
        self._send()
        self._version = version
        self._earliest = now + max(
            self._at_most, (1 + _IDLE_FACTOR) * (time.thread_time() - started)
        )
        self._latest = now + self._at_least


class RoundRobin:
    """Returns each name once every `period` seconds, spread evenly over the calls of `due`."""

    def __init__(self, names: Iterable[str], period: float) -> None:
        self._count = len(names := list(names))
        self._names = cycle(names)
        self._period = period
        self._owed = 0.0
        self._last = math.inf

    def due(self, now: float) -> list[str]:
        self._owed += self._count * max(now - self._last, 0.0) / self._period
        self._last = now
        turns, self._owed = divmod(min(self._owed, self._count), 1)
        return list(islice(self._names, int(turns)))
