"""The emergency stop, as the executors hear it.

Any message may set it, however late. Only a newer one from the manager that set it lifts it, so a
second manager, started by mistake, cannot. A manager whose journal has been replaced never speaks
again, so its stop lapses once the others have long been the only ones heard.
"""

from garage_fleet.protocol.messages import Halt

LAPSE = 200
"""All-clears in a row: about ten seconds of them. A dead link brings none, so it lifts nothing."""


class EmergencyStopLatch:
    def __init__(self) -> None:
        self._stops: dict[int, int] = {}  # The serial of each manager's newest stop.
        self._all_clears = 0

    @property
    def is_set(self) -> bool:
        return bool(self._stops)

    def on_halt(self, halt: Halt) -> bool:
        """Return whether this sets the stop."""
        was_set, newest = self.is_set, self._stops.get(halt.founded, -1)
        if halt.stopped:
            self._stops[halt.founded] = max(halt.serial, newest)
            self._all_clears = 0
        elif halt.serial > newest:
            self._stops.pop(halt.founded, None)
            self._all_clears += 1
            if self._all_clears >= LAPSE:
                self._stops.clear()
        return self.is_set and not was_set
