"""The Rubik Table algorithm: a column, a row and a column shuffle reach any arrangement.

Take a graph with an edge for each cell of the table, from its column to the column that its shuttle
must reach. All degrees are equal, so the edges split into one perfect matching for each row. The
first shuffle gathers each matching in its row. No two shuttles of a row then need the same column.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from scipy.optimize import linear_sum_assignment

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell
from garage_fleet.model.plan import Plan
from garage_fleet.planning.shuffle.blocks import PACKING_AXES, Table, pack
from garage_fleet.planning.shuffle.layout import Axis, Layout
from garage_fleet.planning.shuffle.lines import shuffle_lines


def plan_rubik(start: Layout, ends: Mapping[str, Cell]) -> Plan:
    """Return the shorter of two plans: with all the spots as the table, or packed into blocks."""
    tables = (Table.whole(start.floor), Table.fastest(start.floor, len(ends)))
    plans, failures = [], []
    for table in dict.fromkeys(tables):
        layout = Layout(start.floor, start.cells)
        try:
            _rearrange(layout, ends, table)
        except NoPlanError as failure:
            failures.append(failure)
        else:
            plans.append(layout.plan())
    if not plans:
        raise failures[0]
    return min(plans, key=lambda plan: (plan.makespan, len(plan.moves)))


def _rearrange(layout: Layout, ends: Mapping[str, Cell], table: Table) -> None:
    _, *packing = pack(layout.floor, layout.starts, table)
    *unpacking, packed_ends = pack(layout.floor, ends, table)
    for axis, cells in zip(PACKING_AXES, packing, strict=True):
        layout.slide(axis, _places(axis, cells))

    shuffle_lines(layout, Axis.COLUMN, _transit_rows(table, layout.cells, packed_ends))
    shuffle_lines(layout, Axis.ROW, _places(Axis.ROW, packed_ends))
    shuffle_lines(layout, Axis.COLUMN, _places(Axis.COLUMN, packed_ends))

    for axis, cells in reversed(list(zip(PACKING_AXES, unpacking, strict=True))):
        layout.slide(axis, _places(axis, cells))


def _places(axis: Axis, cells: Mapping[str, Cell]) -> dict[str, int]:
    return {shuttle: axis.place(cell) for shuttle, cell in cells.items()}


def _transit_rows(
    table: Table, starts: Mapping[str, Cell], ends: Mapping[str, Cell]
) -> dict[str, int]:
    """Return the row in which each shuttle changes its column."""
    trips = {starts[shuttle]: ends[shuttle] for shuttle in starts}
    trips |= _trips_of_holes(table, set(trips), set(trips.values()))
    edges = defaultdict(list)
    for start, end in sorted(trips.items()):
        edges[table.cols.index(start[1]), table.cols.index(end[1])].append(start)

    rows: dict[Cell, int] = {}
    for row in table.rows:
        # The matching that uses up the topmost cells leaves the first shuffle little to do.
        costs = np.full((len(table.cols), len(table.cols)), np.inf)
        for edge, cells in edges.items():
            if cells:
                costs[edge] = cells[0][0]
        for edge in zip(*linear_sum_assignment(costs), strict=True):
            rows[edges[edge].pop(0)] = row
    return {shuttle: rows[cell] for shuttle, cell in starts.items()}


def _trips_of_holes(table: Table, before: set[Cell], after: set[Cell]) -> dict[Cell, Cell]:
    """Give each empty cell a trip, as if it held a shuttle. One that stays empty does not move."""
    staying = {cell: cell for cell in table.cells if cell not in before and cell not in after}
    return staying | dict(zip(sorted(after - before), sorted(before - after), strict=True))
