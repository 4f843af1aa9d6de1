"""Packs a floor with spare spots into a smaller table (the paper's appendix).

The rows and columns that this frees become lanes, so that blocks of lines shuffle in parallel.
Packing takes three slides, and so no more steps than twice the width plus the depth.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from garage_fleet.model.floor import FIRST_SPOT_ROW, Cell, Floor
from garage_fleet.planning.shuffle.layout import Axis

PACKING_AXES = (Axis.ROW, Axis.COLUMN, Axis.ROW)


@dataclass(frozen=True)
class Table:
    """A rectangle of spots."""

    rows: range
    cols: range

    @classmethod
    def whole(cls, floor: Floor) -> "Table":
        return cls(range(FIRST_SPOT_ROW, floor.rows), range(1, floor.cols - 1))

    @classmethod
    def fastest(cls, floor: Floor, shuttles: int) -> "Table":
        """Return the table for this many shuttles whose three shuffles should be the quickest."""
        whole = cls.whole(floor)

        def steps(shape: tuple[int, int]) -> float:
            depth, width = shape
            by_columns = _shuffle_steps(width, depth, floor.cols - width)
            return 2 * by_columns + _shuffle_steps(depth, width, floor.rows - depth)

        shapes = ((depth, math.ceil(shuttles / depth)) for depth in range(1, len(whole.rows) + 1))
        depth, width = min((shape for shape in shapes if shape[1] <= len(whole.cols)), key=steps)
        return cls(_middle(whole.rows, depth), _middle(whole.cols, width))

    @property
    def cells(self) -> list[Cell]:
        return [(row, col) for row in self.rows for col in self.cols]


def pack(floor: Floor, cells: Mapping[str, Cell], table: Table) -> list[Mapping[str, Cell]]:
    """Return `cells`, and then the cells after each of the slides along PACKING_AXES."""
    stages = [cells]
    # First no column is left with more than the table has rows, then no row with more than it
    # has columns, and so the last slide finds room for all.
    limits = (len(table.rows), len(table.cols), len(table.rows))
    targets = (Table.whole(floor).cols, table.rows, table.cols)
    for axis, places, limit in zip(PACKING_AXES, targets, limits, strict=True):
        stages.append(_distribute(stages[-1], axis, places, limit))
    return stages


def _distribute(
    cells: Mapping[str, Cell], axis: Axis, places: range, limit: int
) -> Mapping[str, Cell]:
    """Slide every line into `places`, so that no place is taken in more than `limit` lines."""
    now = [axis.place(cell) for cell in cells.values()]
    if all(place in places for place in now) and np.bincount(now).max() <= limit:
        return cells
    loads = np.zeros(len(places), dtype=np.int64)
    ends: dict[str, Cell] = {}
    for position, line in axis.lines(cells).items():
        trips = np.subtract.outer([axis.place(cells[shuttle]) for shuttle in line], places) ** 2
        # Taking the least used places first keeps all loads within one of each other.
        _, chosen = linear_sum_assignment(trips + loads * (trips.sum() + 1))
        loads[chosen] += 1
        ends.update(
            zip(line, (axis.cell(position, places[i]) for i in sorted(chosen)), strict=True)
        )
    return ends


def _shuffle_steps(lines: int, length: int, lanes: int) -> float:
    return math.ceil(lines / lanes) * (length + math.log2(length))


def _middle(whole: range, size: int) -> range:
    first = (len(whole) - size) // 2
    return whole[first : first + size]
