"""When shuttles should arrive, in seconds: a rough model of driving, run over the moves."""

import heapq
from collections.abc import Iterable
from itertools import islice

from garage_fleet.dispatch.agenda import Agenda
from garage_fleet.dispatch.ledger import Ledger
from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.garage import Garage
from garage_fleet.planning.stopwatch import Stopwatch

_LOOK_AHEAD = 5000  # Moves. The time for any more is extrapolated.
_DWELL = 20.0  # Seconds that a driver is taken to need at a port.


class Forecast:
    def __init__(self, garage: Garage, ledger: Ledger, agenda: Agenda) -> None:
        self.routes: dict[str, list[Cell]] = {}
        """By shuttle, the cells ahead of it."""
        self.stopwatch = Stopwatch(garage.geometry)
        self.at_rest = self.stopwatch.at_rest
        """By shuttle, when its last move ends."""
        self.on_spot: dict[str, float] = {}
        """By shuttle, when it first reaches a spot."""
        self._floor, self._geometry = garage.floor, garage.geometry
        for move in ledger.pending.values():
            gone = ledger.tracks[move.shuttle].gone_in(move)
            self._drive(move.shuttle, move.origin, move.direction, gone)
        for _, shuttle, direction in islice(agenda.moves, _LOOK_AHEAD):
            route = self.routes.get(shuttle) or [ledger.tracks[shuttle].end]
            self._drive(shuttle, route[-1], direction, 0.0)
        stretch = max(len(agenda.moves) / _LOOK_AHEAD, 1.0)
        self.all_at_rest = max(self.at_rest.values(), default=0.0) * stretch

    def queue(self, busy_until: Iterable[float], trips: Iterable[tuple[Cell, Cell]]) -> list[float]:
        """Return when each trip ends, if each takes the first port that comes free."""
        ports = sorted(time + _DWELL for time in busy_until) or [0.0]
        arrivals = []
        for (row, col), (to_row, to_col) in trips:
            across, down = self._geometry.pitch
            metres = abs(col - to_col) * across + abs(row - to_row) * down
            arrivals.append(ports[0] + 1.5 * metres / self._geometry.shuttle.max_speed)
            heapq.heapreplace(ports, arrivals[-1] + _DWELL)
        return arrivals

    def _drive(self, shuttle: str, origin: Cell, direction: Direction, gone: float) -> None:
        target = self.stopwatch.drive(shuttle, origin, direction, gone)
        self.routes.setdefault(shuttle, []).append(target)
        if self._floor.is_spot(target):
            self.on_spot.setdefault(shuttle, self.at_rest[shuttle])
