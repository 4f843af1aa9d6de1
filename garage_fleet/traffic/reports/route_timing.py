"""Predicts arrival times in seconds, by running a rough model of driving over the moves."""

from collections.abc import Mapping
from itertools import islice

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.garage import Garage
from garage_fleet.planning.travel_time import TravelTimeModel
from garage_fleet.traffic.release_queue import ReleaseQueue
from garage_fleet.traffic.reservations import Reservations

_LOOK_AHEAD = 5000  # Moves. The time for further moves is extrapolated.


class Forecast:
    """`jams` are the shuttles that cannot drive, each with the reason."""

    def __init__(
        self,
        garage: Garage,
        reservations: Reservations,
        release_queue: ReleaseQueue,
        jams: Mapping[str, str] | None = None,
    ) -> None:
        self.blocked = dict(jams or {})
        """By shuttle, why it cannot finish its moves: a jam ahead of it in the order of visits."""
        self._never_left: dict[Cell, str] = {}
        self.routes: dict[str, list[Cell]] = {}
        """By shuttle, the cells ahead of it."""
        self._model = TravelTimeModel(garage.geometry)
        self.at_rest = self._model.at_rest
        """By shuttle, when its last move ends."""
        self.on_spot: dict[str, float] = {}
        """By shuttle, when it first reaches a spot, unless it is blocked before that."""
        self._floor = garage.floor
        for move in reservations.pending.values():
            gone = reservations.tracks[move.shuttle].gone_in(move)
            self._drive(move.shuttle, move.origin, move.direction, gone)
        for _, shuttle, direction in islice(release_queue.moves, _LOOK_AHEAD):
            route = self.routes.get(shuttle) or [reservations.tracks[shuttle].end]
            self._drive(shuttle, route[-1], direction, 0.0)
        stretch = max(len(release_queue.moves) / _LOOK_AHEAD, 1.0)
        self.all_at_rest = max(self.at_rest.values(), default=0.0) * stretch

    def _drive(self, shuttle: str, origin: Cell, direction: Direction, gone: float) -> None:
        target = self._model.drive(shuttle, origin, direction, gone)
        self.routes.setdefault(shuttle, []).append(target)
        if reason := self.blocked.get(shuttle) or self._never_left.get(target):
            self.blocked[shuttle] = self._never_left[origin] = reason
        elif self._floor.is_spot(target):
            self.on_spot.setdefault(shuttle, self.at_rest[shuttle])
