"""Accepts orders from one manager only, so that a second one cannot move or remove a shuttle.

A simulator, or the executors of a whole fleet, follow the first manager whose orders arrive. This
lasts across restarts of either node, until that manager goes silent.
"""

from garage_fleet.protocol.journal import Journal

_SILENCE = 10.0  # Seconds. A manager repeats its orders every second.


class ManagerLock:
    def __init__(self, journal: Journal, now: float) -> None:
        self._journal = journal
        self._founded: int | None = journal.get("orders", "founded")
        self._received = now

    def accepts(self, now: float, founded: int) -> bool:
        """Tell whether to follow orders from the manager with this `Orders.founded`."""
        if founded != self._founded:
            if self._founded is not None and now - self._received < _SILENCE:
                return False
            self._founded = founded
            self._journal.put("orders", "founded", founded)
        self._received = now
        return True
