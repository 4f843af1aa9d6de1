"""What the planner knows of one shuttle: where it is, and where it may be."""

import math
from collections import deque
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.messages import Predecessor, RouteMove
from garage_fleet.traffic.executor_link import ExecutorLink


class Visit(NamedTuple):
    """A stay on a cell. Of two visits to one cell, the one with the lower `order` is earlier."""

    cell: Cell
    order: int = 0


@dataclass(eq=False)
class ReleasedMove:
    """A move that a shuttle has been allowed to drive."""

    shuttle: str
    epoch: int
    number: int
    order: int
    origin: Cell
    direction: Direction
    after: "ReleasedMove | None"
    """The move that takes the previous visitor out of the target."""
    finished: bool = False

    @property
    def target(self) -> Cell:
        return self.direction.of(self.origin)

    @property
    def awaits(self) -> "ReleasedMove | None":
        return None if self.after is None or self.after.finished else self.after

    def for_route(self) -> RouteMove:
        predecessor = None
        if before := self.awaits:
            same_way = before.direction is self.direction
            predecessor = Predecessor(before.shuttle, before.epoch, before.number, same_way)
        return RouteMove(self.number, self.origin, self.direction, predecessor)


class TrackState(Enum):
    """Where a shuttle is in the recall handshake. A recall leads to RECALLED from every state."""

    IN_PLAN = auto()
    """It drives the moves of the plan. In all other states it is out of the plan."""
    RECALLED = auto()
    """Its moves have been taken back, and it has not yet answered with its pose."""
    ANSWERED = auto()
    """It rests at a known pose. Next comes IN_PLAN, or SETTLING if it is between two cells."""
    SETTLING = auto()
    """It drives one move to get onto a cell. Next comes IN_PLAN."""


@dataclass(eq=False)
class TrackedShuttle:
    """The planner's record of one shuttle, or *track*. Only `Reservations` writes its fields."""

    shuttle: str
    link: ExecutorLink
    trail: list[Visit]
    """The cell where it was last known to stand, followed by the cells of its released moves."""
    placed: int
    """The last `Member.placed` that was applied."""
    put_down: Cell | None = None
    """The cell on which it was placed, until it gets its first move from there."""
    driven: int = 0
    """A serial from the last time that it got a move, or reported that it could drive one.

    Reports take their serials from the same series, so this shows whether a `locate` is older.
    """
    late_locate: Cell | None = None
    """While it is misplaced: the cell named by a `locate` that was older than `driven`."""
    restored: int = 0
    holds: frozenset[Cell] = frozenset()
    """While it is out of the plan: the cells where it may be. No other shuttle enters them."""
    believed: frozenset[Cell] = frozenset()
    """While it is out of the plan: the cells on which the planner expects to find it."""
    misplaced: bool = False
    """Its answer, or a late `locate`, contradicts `believed`. This keeps it out of the plan."""
    epoch: int = 0
    rest: Pose | None = None
    """The pose with which it answered this epoch."""
    answer_deadline: float = -math.inf
    move_count: int = 0
    """How many moves were released in this epoch."""
    pending: deque[ReleasedMove] = field(default_factory=deque)

    @property
    def state(self) -> TrackState:
        if not self.holds:
            return TrackState.IN_PLAN
        if self.rest is None:
            return TrackState.RECALLED
        return TrackState.SETTLING if self.pending else TrackState.ANSWERED

    @property
    def is_in_plan(self) -> bool:
        return not self.holds

    @property
    def cell(self) -> Cell:
        return self.trail[0].cell

    @property
    def end(self) -> Cell:
        """Where its released moves leave it."""
        return self.trail[-1].cell

    @property
    def cells(self) -> frozenset[Cell]:
        """Every cell that it is on, or can reach with the moves that are already released."""
        return self.holds or frozenset(visit.cell for visit in self.trail)

    @property
    def is_unaccounted_for(self) -> bool:
        """Tell whether it may still be driving moves that have been taken back."""
        return len(self.holds) > 1 and self.state is TrackState.RECALLED

    @property
    def waits_for(self) -> str:
        progress = self.link.progress
        return progress.waits_for if progress and self.pending else ""

    def gone_in(self, move: ReleasedMove) -> float:
        """Return the metres that it is known to have driven in one of its pending moves."""
        progress = self.link.progress
        if progress is None or (progress.epoch, progress.done + 1) != (move.epoch, move.number):
            return 0.0
        return progress.ahead if progress.ahead and 0 < progress.ahead < math.inf else 0.0

    def record(self) -> dict[str, Any]:
        """Return what a restarted planner needs. It recalls all shuttles, so it needs no moves."""
        return {
            "trail": self.trail,
            "placed": self.placed,
            "put_down": self.put_down,
            "holds": sorted(self.holds),
            "believed": sorted(self.believed),
            "misplaced": self.misplaced,
            "driven": None if self.pending else self.driven,
            "late_locate": self.late_locate,
        }

    @classmethod
    def from_record(
        cls, shuttle: str, link: ExecutorLink, record: dict[str, Any], serial: int
    ) -> "TrackedShuttle":
        """Read a record at the time `serial`.

        The shuttle may have driven until then if it had moves. The same is assumed for a record
        of format version 1, which does not say.
        """
        driven, late_locate = record.get("driven"), record.get("late_locate")
        return cls(
            shuttle,
            link,
            trail=[Visit((row, col), order) for (row, col), order in record["trail"]],
            placed=record["placed"],
            put_down=record["put_down"] and tuple(record["put_down"]),
            holds=frozenset(map(tuple, record["holds"])),
            believed=frozenset(map(tuple, record["believed"])),
            misplaced=record["misplaced"],
            driven=serial if driven is None else driven,
            late_locate=late_locate and tuple(late_locate),
        )
