"""What a planner answers: timed moves, and which shuttle and port serve each bring."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from garage_fleet.model.floor import Cell, Direction


class Move(NamedTuple):
    """One shuttle goes one cell, between the times `step` and `step + 1`."""

    step: int
    shuttle: str
    direction: Direction


class Assignment(NamedTuple):
    """The shuttle and the port that a planner chose for a bring."""

    shuttle: str
    port: Cell


@dataclass(frozen=True)
class Plan:
    """Moves in the order of their steps. Within one step, the order means nothing."""

    moves: Sequence[Move] = ()
    assignments: Mapping[str, Assignment] = field(default_factory=dict)
    """By task."""
    optimal: bool | None = None
    """Whether an exact planner proved this plan the best. None from a heuristic."""
    proven_bound: int | None = None
    """A makespan below which an exact planner proved that no plan exists."""

    @property
    def makespan(self) -> int:
        return self.moves[-1].step + 1 if self.moves else 0

    def ends(self, starts: Mapping[str, Cell]) -> dict[str, Cell]:
        """Return where each shuttle stands after the last move."""
        cells = dict(starts)
        for _, shuttle, direction in self.moves:
            cells[shuttle] = direction.of(cells[shuttle])
        return cells
