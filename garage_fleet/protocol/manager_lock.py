"""Whose orders a simulator, or the executors of a whole fleet, follow.

A second manager has another idea of the fleet, and must not move or remove a shuttle. So a node
keeps to the first manager that it has heard, across restarts of either, until that falls silent.
"""

from garage_fleet.protocol.journal import Journal

_SILENCE = 10.0  # Seconds. A manager repeats its orders every second.


class ManagerLock:
    def __init__(self, journal: Journal, now: float) -> None:
        self._journal = journal
        self._founded: int | None = journal.get("orders", "founded")
        self._heard = now

    def accepts(self, now: float, founded: int) -> bool:
        """Tell whether to follow orders from the manager whose journal was `founded` so."""
        if founded != self._founded:
            if self._founded is not None and now - self._heard < _SILENCE:
                return False
            self._founded = founded
            self._journal.put("orders", "founded", founded)
        self._heard = now
        return True
