"""The floor during a shuffle: parallel lines of shuttles, which slide one at a time."""

from collections import defaultdict
from collections.abc import Mapping
from enum import Enum

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell, Direction, Floor, show
from garage_fleet.model.plan import Plan
from garage_fleet.planning.mcp import Shift, schedule


class Axis(Enum):
    """Whether the lines are columns or rows. A cell is a *place* along a *line*."""

    COLUMN = "column"
    ROW = "row"

    @property
    def across(self) -> "Axis":
        return Axis.ROW if self is Axis.COLUMN else Axis.COLUMN

    def line(self, cell: Cell) -> int:
        return cell[1] if self is Axis.COLUMN else cell[0]

    def place(self, cell: Cell) -> int:
        return cell[0] if self is Axis.COLUMN else cell[1]

    def cell(self, line: int, place: int) -> Cell:
        return (place, line) if self is Axis.COLUMN else (line, place)

    def lines(self, cells: Mapping[str, Cell]) -> dict[int, list[str]]:
        """Return the shuttles of each line that has any. Lines and shuttles are in order."""
        lines = defaultdict(list)
        for shuttle in sorted(cells, key=cells.__getitem__):
            lines[self.line(cells[shuttle])].append(shuttle)
        return dict(sorted(lines.items()))


class Layout:
    """Where the shuttles stand, and the moves that took them there, one after another."""

    def __init__(self, floor: Floor, starts: Mapping[str, Cell]) -> None:
        self.floor = floor
        self.starts = starts
        self.cells = dict(starts)
        self._moves: list[Shift] = []

    def slide(self, axis: Axis, places: Mapping[str, int]) -> None:
        """Drive shuttles along their lines to `places`. None may have to pass another."""
        back, forth = (
            (Direction.UP, Direction.DOWN)
            if axis is Axis.COLUMN
            else (Direction.LEFT, Direction.RIGHT)
        )
        trips = sorted((axis.place(self.cells[name]), end, name) for name, end in places.items())
        # The head of each convoy goes first.
        for start, end, shuttle in trips:
            if end < start:
                self._drive(shuttle, back, start - end)
        for start, end, shuttle in reversed(trips):
            if end > start:
                self._drive(shuttle, forth, end - start)

    def plan(self) -> Plan:
        """Return the moves so far, each at its earliest step."""
        return Plan(schedule(self.floor, self.starts, self._moves))

    def _drive(self, shuttle: str, direction: Direction, length: int) -> None:
        cell = self.cells[shuttle]
        for _ in range(length):
            cell = direction.of(cell)
            if cell in self.floor.blocked:
                raise NoPlanError(f"the pillar or closed cell at {show(cell)} is in the way")
        self.cells[shuttle] = cell
        self._moves += [(shuttle, direction)] * length
