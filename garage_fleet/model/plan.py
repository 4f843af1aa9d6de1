"""A planner's result: the timed moves, and the shuttle and port for each bring."""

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
    """The moves that solve a problem, and the choices that were made for its brings."""

    moves: Sequence[Move] = ()
    """Sorted by step, from step 0. The order within one step does not matter."""
    assignments: Mapping[str, Assignment] = field(default_factory=dict)
    """The shuttle and the port for each bring, by the name of its task."""
    optimal: bool | None = None
    """Whether an exact planner proved that this plan is the best. None for a heuristic."""
    proven_bound: int | None = None
    """An exact planner proved that no plan has a smaller makespan than this."""

    @property
    def makespan(self) -> int:
        """The number of steps until the last move has ended."""
        return self.moves[-1].step + 1 if self.moves else 0

    def ends(self, starts: Mapping[str, Cell]) -> dict[str, Cell]:
        """Return where each shuttle stands after the last move."""
        cells = dict(starts)
        for _, shuttle, direction in self.moves:
            cells[shuttle] = direction.of(cells[shuttle])
        return cells
