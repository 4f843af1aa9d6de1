"""Bounds how long a message may have waited in its queue while the process was not running."""

import math

from garage_fleet.shuttle.settings import ExecutorSettings


class MessageBacklog:
    """After a pause, a process serves its timer and its queued messages in any order.

    So every message that it reads until half a period after a late control cycle may be as old as
    that cycle was late.
    """

    def __init__(self, settings: ExecutorSettings) -> None:
        self._settings = settings
        self._ticked = math.inf
        self._missed = self._drained = -math.inf

    def on_tick(self, now: float) -> None:
        if now - self._ticked > self._settings.late_period:
            self._missed = self._ticked + self._settings.period
            self._drained = now + self._settings.period / 2
        self._ticked = now

    def wait(self, now: float) -> float:
        """Return the most seconds for which a message that is read `now` has waited."""
        if now - self._ticked > self._settings.late_period:
            return now - self._ticked - self._settings.period
        return now - self._missed if self._missed <= now < self._drained else 0.0
