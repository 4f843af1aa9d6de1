"""Chooses the cell where each shuttle ends. A shuttle stays where it is if it can."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell, distance, show
from garage_fleet.planning.shuffle.layout import Axis, Layout

Rank = tuple[float, int]


def sorted_columns(layout: Layout, departures: Mapping[str, float]) -> dict[str, Cell]:
    """Sort each column within the cells that it holds, the first to leave at the front."""
    ends: dict[str, Cell] = {}
    for column in Axis.COLUMN.lines(layout.cells).values():
        in_order = sorted(column, key=lambda shuttle: _rank(departures, shuttle))
        ends.update(zip(in_order, (layout.cells[shuttle] for shuttle in column), strict=True))
    return ends


def sorted_rows(layout: Layout, departures: Mapping[str, float]) -> dict[str, Cell]:
    """Assign the occupied cells row by row, with the first vehicles to leave at the front.

    The order within a row is free, because no shuttle blocks another of its row.
    """
    cells = layout.cells
    ranks = {shuttle: _rank(departures, shuttle) for shuttle in cells}
    rows = sorted(row for row, _ in cells.values())
    room = Counter(zip(sorted(ranks.values()), rows, strict=True))
    leaving = []
    for shuttle in sorted(cells, key=lambda shuttle: (ranks[shuttle], cells[shuttle])):
        if room[ranks[shuttle], cells[shuttle][0]]:
            room[ranks[shuttle], cells[shuttle][0]] -= 1
        else:
            leaving.append(shuttle)

    arrivals = defaultdict(list)
    for shuttle, (_, row) in zip(leaving, sorted(room.elements()), strict=True):
        arrivals[row].append(shuttle)
    ends = dict(cells)
    for row, gone in Axis.ROW.lines({shuttle: cells[shuttle] for shuttle in leaving}).items():
        from_left = sorted(arrivals[row], key=lambda shuttle: cells[shuttle][1])
        ends.update(zip(from_left, (cells[shuttle] for shuttle in gone), strict=True))
    return ends


def completed(layout: Layout, goal: Mapping[str, Cell]) -> dict[str, Cell]:
    """Return `goal`, with a spot for each shuttle that it leaves out."""
    owners: dict[Cell, str] = {}
    for shuttle, cell in goal.items():
        if shuttle not in layout.cells:
            raise InputError(f"goal: {shuttle} is no shuttle that can be moved; leave it out")
        if not layout.floor.is_spot(cell):
            raise InputError(f"goal: {show(cell)}, for {shuttle}, is no open spot; choose another")
        if owners.setdefault(cell, shuttle) != shuttle:
            raise InputError(f"goal: {owners[cell]} and {shuttle} both end on {show(cell)}")

    others = {shuttle: cell for shuttle, cell in layout.cells.items() if shuttle not in goal}
    ends = {**others, **goal}
    free = set(layout.floor.spots).difference(ends.values())
    for shuttle, cell in others.items():
        if cell in owners:
            ends[shuttle] = min((distance(cell, spot), spot) for spot in free)[1]
            free.remove(ends[shuttle])
    return ends


def _rank(departures: Mapping[str, float], shuttle: str) -> Rank:
    """Sort an unknown departure after every known one, but before `math.inf`, which means never."""
    return departures.get(shuttle, math.inf), shuttle in departures
