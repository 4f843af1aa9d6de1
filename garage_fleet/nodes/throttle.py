"""Coalesces changes of state into few messages."""

import math
import time
from collections.abc import Callable

_REST = 4  # Times as long as the sending took, so that it never has over a fifth of the time.


class Throttle:
    """Calls `send` soon after a change, and every `at_least` seconds without one.

    Two calls are `at_most` seconds apart or more, and further as the message grows.
    """

    def __init__(self, send: Callable[[], None], *, at_most: float, at_least: float) -> None:
        self._send = send
        self._at_most = at_most
        self._at_least = at_least
        self._version: object = None
        self._earliest = self._latest = -math.inf

    def offer(self, now: float, version: object) -> None:
        """Send if it is time. `version` differs from the last one if the state does."""
        if now < self._earliest or (version == self._version and now < self._latest):
            return
        started = time.thread_time()
        self._send()
        self._version = version
        self._earliest = now + max(self._at_most, (1 + _REST) * (time.thread_time() - started))
        self._latest = now + self._at_least
