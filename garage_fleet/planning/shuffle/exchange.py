"""Sorts the garage by exchanging shuttles between neighbouring rows. It can be interrupted.

A shuttle only ever moves towards the row where it belongs. It enters a hole (an empty cell) that
the next row opens by sliding sideways. The side lanes give each row two holes. So a new plan, made
after any interruption, has only the rest to do, and no state needs to be kept.

The net number of shuttles that have crossed between two rows stays within a limit, so no row runs
out of holes. A row with too many shuttles has one that belongs elsewhere, and the limit lets that
one leave up or down. So without pillars the sort always ends.
"""

from collections import Counter
from collections.abc import Mapping

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.board import Board
from garage_fleet.planning.mcp import TAKEN
from garage_fleet.planning.shuffle.layout import Layout


def plan_exchanges(layout: Layout, ends: Mapping[str, Cell]) -> Plan:
    """Take each shuttle to a spot in the row of its end, or raise NoPlanError."""
    board = Board(Problem(layout.floor, layout.cells))
    rows = {shuttle: row for shuttle, (row, _) in ends.items()}
    counts = Counter(rows.values())
    limit = (layout.floor.cols - max(counts.values())) // 2
    crossed = dict.fromkeys(range(min(counts), max(counts)), 0)  # Downward, below each row.
    left = sum(abs(rows[shuttle] - row) for shuttle, (row, _) in layout.cells.items())
    while left:
        before = left
        for upper in crossed:
            for way, row in ((1, upper), (-1, upper + 1)):
                if way * crossed[upper] < limit and _pass_one(board, rows, row, way):
                    crossed[upper] += way
                    left -= 1
        if left == before:
            raise NoPlanError("pillars or closed cells keep the rows from sliding")
    for cell in board.off_spots():
        hole = board.hole_beside(cell, 1 if board.cell(cell)[1] == 0 else -1)
        if hole is None or not board.is_spot(hole):
            raise NoPlanError("pillars or closed cells keep a row from closing up")
        board.push_row(cell, hole)
    return Plan(board.moves())


def _pass_one(board: Board, rows: Mapping[str, int], row: int, way: int) -> bool:
    """Move one shuttle of `row` down (1) or up (-1): the quickest of those that must go there."""
    first, since, options = board.number((row, 0)), board.since, []
    for cell in range(first, first + board.floor.cols):
        if board.state[cell] == TAKEN and (rows[board.occupants[cell]] - row) * way > 0:
            target = cell + way * board.down
            for hole in filter(None, (board.hole_beside(target, side) for side in (-1, 1))):
                start = max(since[cell], since[target], since[hole])
                options.append((start + abs(hole - target), target, hole))
    if not options:
        return False
    _, target, hole = min(options)
    board.push_row(target, hole)
    board.move(target - way * board.down, target)
    return True
