"""Lets a simulator outrun the wall clock without outrunning its executors.

    simulator:  odom, odom, ..., step                               (moves the bases)  odom, ...
    executor:                          cmd_vel, cmd_vel, ..., step_done

Topics keep no order among themselves, so each `Step` names the messages that go with it.
Neither side waits for ever: not for a lost message, and not for a dead peer. A step that goes
unanswered is sent again.
"""

import math
from collections.abc import Iterable

GRACE = 0.05
"""Seconds to wait for a message that is known to have been sent."""
PATIENCE = 2.0
"""Seconds to wait for an executor, after which the world goes on without it."""
_CATCH_UP = 0.1  # Seconds of delay that a simulator makes up for.


class Awaited:
    """The messages of one step: which shuttles' are due, and which have come."""

    def __init__(self) -> None:
        self._come: set[str] = set()
        self._missing: set[str] = set()
        self._since = 0.0

    def expect(self, now: float, shuttles: Iterable[str]) -> None:
        self._missing.update(set(shuttles) - self._come)
        self._since = now

    def receive(self, shuttle: str) -> bool:
        """Note a message. Return whether it was the last one missing."""
        self._come.add(shuttle)
        was_last = len(self._missing) == 1 and shuttle in self._missing
        self._missing.discard(shuttle)
        return was_last

    def is_complete(self, now: float) -> bool:
        return not self._missing or now - self._since > GRACE

    def clear(self) -> None:
        self._come.clear()
        self._missing.clear()


class Followers:
    """The executor nodes that a simulator waits for: all that answered its last step in time."""

    def __init__(self) -> None:
        self.commands = Awaited()
        self._known: set[str] = set()
        self._due: set[str] = set()
        self._time = self._sent = self._asked = 0.0

    @property
    def are_present(self) -> bool:
        return bool(self._known)

    def on_step(self, now: float, time: float) -> None:
        self._time, self._sent, self._asked = time, now, now
        self._due = set(self._known)
        self.commands.clear()

    def on_done(self, now: float, sender: str, time: float, shuttles: Iterable[str]) -> None:
        self._known.add(sender)
        if time == self._time:
            self._due.discard(sender)
            self.commands.expect(now, shuttles)

    def needs_reminder(self, now: float) -> bool:
        """Tell whether to send the step again now, since it or an answer may have been lost."""
        if not self._due or now - self._asked <= 2 * GRACE:
            return False
        self._asked = now
        return True

    def are_ready(self, now: float) -> bool:
        if self._due and now - self._sent > PATIENCE:
            self._known -= self._due
            self._due.clear()
        return not self._due and self.commands.is_complete(now)


class Pace:
    """Says how many periods a simulator may do now. Time lost to a busy machine stays lost."""

    def __init__(self, period: float, speed: float) -> None:
        self._period = period
        self._speed = speed
        self._owed = 0.0
        self._last = math.inf

    @property
    def interval(self) -> float:
        """Seconds between two looks at whether a step is due."""
        return min(max(self._period / self._speed / 4, 0.005), 0.05)

    def periods_due(self, now: float, *, may_hurry: bool) -> int:
        speed = self._speed if may_hurry else min(self._speed, 1.0)
        self._owed += max(now - self._last, 0.0) * speed / self._period
        self._owed, self._last = min(self._owed, 2 + _CATCH_UP * speed / self._period), now
        return int(self._owed)

    def spend(self, periods: int) -> None:
        self._owed -= periods
