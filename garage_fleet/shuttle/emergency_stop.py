"""The executors' latch for the emergency stop.

Any message may set the stop, however late it arrives. Only a newer message from the manager that
set it can lift it, so a second manager that was started by mistake cannot. A manager whose journal
has been replaced counts as a new manager. So the old one's stop expires when only other managers
have sent messages for `LAPSE` seconds.
"""

import math

from garage_fleet.protocol.messages import Halt

LAPSE = 10.0
_LONGEST_GAP = 1.0
"""The most seconds counted between two "not stopped" messages, so a dead link lifts no stop."""


class EmergencyStopLatch:
    def __init__(self) -> None:
        self._stops: dict[int, int] = {}  # The serial of each manager's newest stop.
        self._clear_for = 0.0
        self._last_all_clear = math.inf

    @property
    def is_set(self) -> bool:
        return bool(self._stops)

    def on_halt(self, now: float, halt: Halt) -> bool:
        """Take a message at the time `now` of a steady clock. Return whether it sets the stop."""
        was_set, newest = self.is_set, self._stops.get(halt.founded, -1)
        if halt.stopped:
            self._stops[halt.founded] = max(halt.serial, newest)
            self._clear_for, self._last_all_clear = 0.0, math.inf
        elif halt.serial > newest:
            self._stops.pop(halt.founded, None)
            self._clear_for += min(max(now - self._last_all_clear, 0.0), _LONGEST_GAP)
            self._last_all_clear = now
            if self._clear_for >= LAPSE:
                self._stops.clear()
        return self.is_set and not was_set
