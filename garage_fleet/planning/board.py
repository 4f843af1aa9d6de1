"""The floor as a sliding puzzle, on which the planners make moves. A hole is an empty cell."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from garage_fleet.model.floor import FIRST_SPOT_ROW
from garage_fleet.model.plan import Move
from garage_fleet.model.problem import Problem
from garage_fleet.planning.mcp import FREE, TAKEN, WALL, Timetable


class Board(Timetable):
    """A timetable that can push shuttles aside. A pinned or delivered shuttle counts as a wall.

    A reserved port is a wall too, except for the last move of the shuttle that is brought there.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.floor, problem.shuttles)
        for shuttle in problem.pinned.intersection(self.places):
            self.pin(shuttle)
        ports = map(self.number, problem.reserved)
        self.reserved = {port for port in ports if self.state[port] == FREE}
        for port in self.reserved:
            self.state[port] = WALL

    @classmethod
    def after(cls, problem: Problem, moves: Iterable[Move]) -> "Board":
        """Return the board after these moves. They must be in visit order, like a board's own."""
        board = cls(problem)
        for _, shuttle, direction in moves:
            board.move(board.places[shuttle], board.ahead(shuttle, direction))
        return board

    def pin(self, shuttle: str) -> None:
        self.state[self.places[shuttle]] = WALL

    def is_spot(self, cell: int) -> bool:
        """Tell whether an open cell is a spot."""
        row, col = self.cell(cell)
        return row >= FIRST_SPOT_ROW and 0 < col < self.floor.cols - 1

    def off_spots(self) -> list[int]:
        """Return the cells outside the spots that hold a movable shuttle, bottom row first."""
        rows = range(self.number((FIRST_SPOT_ROW, 0)), len(self.state) - self.down, self.down)
        sides = (start + col for start in rows for col in (0, self.floor.cols - 1))
        cells = (*range(self.down, rows.start), *sides)
        return [cell for cell in reversed(cells) if self.state[cell] == TAKEN]

    def room(self, row: int) -> int:
        """Return how many spots of a row stay free once its shuttles are back from the lanes."""
        left = self.number((row, 0))
        right = left + self.floor.cols - 1
        in_lanes = (self.state[left] == TAKEN) + (self.state[right] == TAKEN)
        return self.state.count(FREE, left + 1, right) - in_lanes

    def hole_beside(self, cell: int, side: int) -> int | None:
        """Return the nearest hole to the left (-1) or right (1), if no wall comes before it."""
        find = self.state.find if side > 0 else self.state.rfind
        start, end = (cell, cell + self.down) if side > 0 else (cell - self.down, cell + 1)
        hole = find(FREE, start, end)
        return hole if hole >= 0 and (find(WALL, start, end) - hole) * side > 0 else None

    def push_row(self, cell: int, hole: int) -> None:
        """Push the unbroken line of shuttles from `cell` on, one cell toward `hole`."""
        side = 1 if hole > cell else -1
        move = self.move
        for target in range(hole, cell, -side):
            move(target - side, target)

    def push(self, path: Sequence[int]) -> None:
        """Empty the first cell of `path` and fill the last, a hole. The rest stay as they are.

        Each shuttle on the path goes forward to where the next one stood.
        """
        end = len(path) - 1
        for start in reversed(range(end)):
            if self.state[path[start]] == TAKEN:
                for index in range(start, end):
                    self.move(path[index], path[index + 1])
                end = start

    def spread(self, start: int, parents: dict[int, int]) -> Iterator[int]:
        """Yield the cells that `start` can reach, by breadth-first search, and fill in `parents`.

        Cells that are already in `parents` are avoided.
        """
        state, offsets = self.state, (-1, 1, self.down, -self.down)
        parents[start] = start
        queue = [start]
        for cell in queue:
            yield cell
            for offset in offsets:
                if state[beside := cell + offset] != WALL and beside not in parents:
                    parents[beside] = cell
                    queue.append(beside)

    def path_to_hole(
        self, start: int, wanted: Callable[[int], bool], avoid: Sequence[int] = ()
    ) -> list[int] | None:
        """Return a shortest path to the nearest hole that is `wanted`, if there is one."""
        parents = dict.fromkeys(avoid, start)
        for cell in self.spread(start, parents):
            if self.state[cell] == FREE and wanted(cell):
                return trace_back(parents, cell)
        return None

    def regions(self) -> dict[int, int]:
        """Give connected cells the same label. The cell of a pinned shuttle has its own label."""
        labels: dict[int, int] = {}
        for cell in self.places.values():
            if self.state[cell] == WALL:
                labels[cell] = cell
            elif cell not in labels:
                labels.update(dict.fromkeys(self.spread(cell, {}), cell))
        return labels


def trace_back(parents: dict[int, int], end: int) -> list[int]:
    """Return the path to `end` from the cell that is its own parent."""
    path = [end]
    while parents[path[-1]] != path[-1]:
        path.append(parents[path[-1]])
    return path[::-1]
