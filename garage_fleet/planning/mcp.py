"""The minimal communication policy (MCP), which gives each move its step (Algorithms 1 and 2).

Moves are added one at a time, each into a cell that is empty by then. This fixes the visit order:
the order in which the shuttles pass through each cell. Each move gets the earliest step that keeps
this order and the collision rules. So independent moves run at the same time, and a pushed row
moves as a convoy. It all takes one pass over the moves.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import groupby
from operator import attrgetter, itemgetter

from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.floor import Cell, Direction, Floor, show
from garage_fleet.model.plan import Move
from garage_fleet.model.progress import tracked

Shift = tuple[str, Direction]
"""A move that has no step yet: the shuttle and its direction."""

FREE, TAKEN, WALL = range(3)


class Timetable:
    """A floor on which shuttles move one at a time, and the step that each move gets.

    For speed, a cell is a number here. The numbers run in reading order, with walls all round.
    """

    def __init__(self, floor: Floor, starts: Mapping[str, Cell]) -> None:
        self.floor = floor
        self.down = down = floor.cols + 1
        """What to add to a cell to get the one below."""
        self.ways = {way.d_row * down + way.d_col: way for way in Direction}
        wall = bytearray([WALL])
        self.state = wall * down + (bytearray(floor.cols) + wall) * floor.rows + wall * down
        self.occupants = [""] * len(self.state)
        self.since = [0] * len(self.state)
        """For each cell, the time at which its occupant arrived, or the last shuttle left."""
        self._left_by = [0] * len(self.state)
        self.places = {shuttle: self.number(cell) for shuttle, cell in starts.items()}
        self.log: list[Move] = []
        """The moves, in the order in which they were made."""
        for cell in floor.blocked:
            self.state[self.number(cell)] = WALL
        for shuttle, place in self.places.items():
            self.state[place] = TAKEN
            self.occupants[place] = shuttle

    def number(self, cell: Cell) -> int:
        return (cell[0] + 1) * self.down + cell[1]

    def cell(self, number: int) -> Cell:
        return divmod(number - self.down, self.down)

    def opens(self, origin: int, target: int) -> int:
        """Return the first step in which the free cell `target` may be entered from `origin`."""
        # A shuttle may follow another in a straight line at once. Round a corner they would touch.
        return self.since[target] - (self._left_by[target] == target - origin)

    def move(self, origin: int, target: int) -> None:
        """Move the shuttle on `origin` to the free cell `target` next to it."""
        since, offset, shuttle = self.since, target - origin, self.occupants[origin]
        step = max(since[origin], self.opens(origin, target))
        since[origin] = since[target] = step + 1
        self._left_by[origin] = offset
        self.state[origin] = FREE
        self.state[target] = TAKEN
        self.occupants[target] = shuttle
        self.places[shuttle] = target
        self.log.append(Move(step, shuttle, self.ways[offset]))

    def ahead(self, shuttle: str, direction: Direction) -> int:
        """Return the cell next to a shuttle."""
        return self.places[shuttle] + direction.d_row * self.down + direction.d_col

    def wait_for_all(self) -> None:
        """Start no further move before all the earlier ones have ended."""
        self.since = [max(self.since)] * len(self.since)

    def checkpoint(self) -> Callable[[], None]:
        """Return a function that undoes every move made from now on."""
        made, places = len(self.log), dict(self.places)
        state, occupants = self.state[:], self.occupants[:]
        since, left_by = self.since[:], self._left_by[:]

        def take_back() -> None:
            del self.log[made:]
            self.state[:], self.occupants[:] = state, occupants
            self.since[:], self._left_by[:] = since, left_by
            self.places.update(places)

        return take_back

    def moves(self) -> list[Move]:
        """Return the moves by step. Within a step, a convoy's leader comes first."""
        return sorted(self.log, key=itemgetter(0))


def schedule(floor: Floor, starts: Mapping[str, Cell], shifts: Iterable[Shift]) -> list[Move]:
    """Give each move its earliest step, and return the moves in the order of their steps.

    The moves are made one at a time, and each must find its target cell empty. So a convoy's leader
    must come first. Otherwise InvalidPlanError names the cell.
    """
    table = Timetable(floor, starts)
    for shuttle, direction in tracked(shifts, "timing moves"):
        origin, target = table.places[shuttle], table.ahead(shuttle, direction)
        if table.state[target] != FREE:
            cell = direction.of(table.cell(origin))
            raise InvalidPlanError(f"{shuttle} is sent to {show(cell)}, which is not free")
        table.move(origin, target)
    return table.moves()


def visit_order(starts: Mapping[str, Cell], moves: Iterable[Move]) -> list[Shift]:
    """Return the moves of a plan one at a time, as `schedule` takes them."""
    cells = dict(starts)

    def leader_first(move: Move) -> int:
        row, col = cells[move.shuttle]
        return -row * move.direction.d_row - col * move.direction.d_col

    shifts = []
    for _, together in groupby(moves, attrgetter("step")):
        for _, shuttle, direction in sorted(together, key=leader_first):
            cells[shuttle] = direction.of(cells[shuttle])
            shifts.append((shuttle, direction))
    return shifts
