"""Estimates how many seconds a sequence of moves takes.

A shuttle drives a straight run without stopping, and starts every other move from rest. It follows
a convoy at once. Otherwise it waits until its next cell is clear.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.geometry import Geometry
from garage_fleet.model.plan import Move

CONVOY_DELAY = 0.5
"""Seconds by which a follower trails its leader."""


class _Exit(NamedTuple):
    """The last move out of a cell."""

    direction: Direction
    start: float
    end: float


@dataclass
class TravelTimeModel:
    """The timing of the moves added so far, in seconds from now. Add a convoy's leader first."""

    geometry: Geometry
    at_rest: dict[str, float] = field(default_factory=dict)
    """For each shuttle, the time at which its last move ends."""
    _ways: dict[str, Direction] = field(default_factory=dict)
    _exits: dict[Cell, _Exit] = field(default_factory=dict)

    def drive(self, shuttle: str, origin: Cell, direction: Direction, done: float = 0.0) -> Cell:
        """Add a move, of which `done` metres have been driven already. Return its target cell."""
        spec, target = self.geometry.shuttle, direction.of(origin)
        ready = start = self.at_rest.get(shuttle, 0.0)
        earliest_end = 0.0
        if leader := self._exits.get(target):
            follows = leader.direction is direction
            start = max(ready, leader.start + CONVOY_DELAY if follows else leader.end)
            earliest_end = leader.end + CONVOY_DELAY
        metres = max(self.geometry.length(direction) - done, 0.0)
        rolling = start == ready and self._ways.get(shuttle) is direction
        speed = self.geometry.top_speed
        stopping = 0.0 if rolling else speed / spec.max_accel + 2 * spec.lag
        end = max(start + metres / speed + stopping, earliest_end)
        self.at_rest[shuttle], self._ways[shuttle] = end, direction
        self._exits[origin] = _Exit(direction, start, end)
        return target

    def after(self, starts: Mapping[str, Cell], moves: Iterable[Move]) -> "TravelTimeModel":
        """Return a copy with these moves added."""
        later = TravelTimeModel(
            self.geometry, dict(self.at_rest), dict(self._ways), dict(self._exits)
        )
        cells = dict(starts)
        for _, shuttle, direction in moves:
            cells[shuttle] = later.drive(shuttle, cells[shuttle], direction)
        return later
