"""The grid: ports on row 0, a lane on row 1 and down both sides, and spots within.

. P P P P .
. . . . . .
. s s s s .
. s s s s .
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

Cell = tuple[int, int]
"""(row, column), with row 0 at the top."""

FIRST_SPOT_ROW = 2


class Direction(Enum):
    """The direction of a move. `UP` is towards row 0. The value is its letter in a plan file."""

    UP = ("U", -1, 0)
    DOWN = ("D", 1, 0)
    LEFT = ("L", 0, -1)
    RIGHT = ("R", 0, 1)

    letter: str
    d_row: int
    d_col: int

    def __new__(cls, letter: str, d_row: int = 0, d_col: int = 0) -> "Direction":
        member = object.__new__(cls)
        member._value_ = member.letter = letter
        member.d_row, member.d_col = d_row, d_col
        return member

    def of(self, cell: Cell) -> Cell:
        """Return the cell next to `cell` in this direction."""
        return cell[0] + self.d_row, cell[1] + self.d_col

    @property
    def opposite(self) -> "Direction":
        return _BY_OFFSET[-self.d_row, -self.d_col]

    @staticmethod
    def between(origin: Cell, target: Cell) -> "Direction":
        """Return the direction from a cell to its neighbour."""
        return _BY_OFFSET[target[0] - origin[0], target[1] - origin[1]]


_BY_OFFSET = {(way.d_row, way.d_col): way for way in Direction}


def distance(a: Cell, b: Cell) -> int:
    """Return the number of moves between two cells of an empty floor."""
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def show(cell: Cell) -> str:
    """Write a cell as the garage file does."""
    return f"[{cell[0]}, {cell[1]}]"


@dataclass(frozen=True)
class Floor:
    """A rectangle of cells. Ports lie on row 0. Row 1 and the outer columns are lanes."""

    rows: int
    cols: int
    ports: tuple[Cell, ...]
    blocked: frozenset[Cell] = frozenset()
    """The cells that no shuttle may enter, such as pillars. A port can be blocked too."""

    @classmethod
    def standard(cls, rows: int, cols: int) -> "Floor":
        """Return the paper's floor: no pillars, and ports all along row 0 but its corners."""
        return cls(rows, cols, tuple((0, col) for col in range(1, cols - 1)))

    def contains(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.rows and 0 <= cell[1] < self.cols

    def is_open(self, cell: Cell) -> bool:
        """Tell whether a shuttle may stand on `cell`."""
        return self.contains(cell) and cell not in self.blocked

    def is_spot(self, cell: Cell) -> bool:
        """Tell whether `cell` is a parking spot that is not blocked."""
        row, col = cell
        inside = FIRST_SPOT_ROW <= row < self.rows and 1 <= col < self.cols - 1
        return inside and cell not in self.blocked

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        """The open cells, in reading order."""
        grid = ((row, col) for row in range(self.rows) for col in range(self.cols))
        return tuple(cell for cell in grid if cell not in self.blocked)

    @cached_property
    def spots(self) -> tuple[Cell, ...]:
        """The spots, in reading order."""
        return tuple(filter(self.is_spot, self.cells))

    @property
    def spot_count(self) -> int:
        """The length of `spots`, without listing them, which is slow on a large floor."""
        rows, cols = range(FIRST_SPOT_ROW, self.rows), range(1, self.cols - 1)
        return len(rows) * len(cols) - sum(r in rows and c in cols for r, c in self.blocked)

    @cached_property
    def port_names(self) -> dict[Cell, str]:
        """The name of each port: P1, P2, ... in the order of `ports`."""
        return {port: f"P{number}" for number, port in enumerate(self.ports, 1)}

    def neighbours(self, cell: Cell) -> Iterator[Cell]:
        """Yield the open cells next to `cell`."""
        row, col = cell
        beside = ((row - 1, col), (row + 1, col), (row, col - 1), (row, col + 1))
        return filter(self.is_open, beside)

    def without(self, cells: Iterable[Cell]) -> "Floor":
        """Return this floor with more cells blocked. A blocked port keeps its name."""
        return replace(self, blocked=self.blocked.union(cells))
