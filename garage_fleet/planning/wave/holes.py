"""Chooses the push towards a hole (an empty cell) that clears a cell in time at the least cost."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf

from garage_fleet.planning.board import Board, trace_back
from garage_fleet.planning.mcp import FREE, WALL
from garage_fleet.planning.wave.effort import Effort

# Costs, in moves along a row.
COLUMN_COST = 1.2
BEND_COST = 1.0
SETBACK_COST = 1.0
"""The cost of pushing a vehicle that leaves soon away from the ports."""


@dataclass(frozen=True, kw_only=True)
class Need:
    """A cell to empty, and the costs of doing so, counted in moves."""

    cell: int
    due: int
    """The step in which it should be free."""
    entering: int = 0
    """The offset of the move that will then enter the cell, or 0 if none will."""
    urgency: float
    """The cost of each step after `due`."""
    price: Callable[[int], float]
    """The cost of filling a hole."""
    lift: float = COLUMN_COST
    """The cost of a move toward the ports."""
    lean: float = 0.0


def cheapest_push(board: Board, need: Need, early: Container[str], effort: Effort) -> list[int]:
    """Return a path from the cell to a hole, for `Board.push`. It is empty if there is none.

    This is Dijkstra's search, outward from the cell. The shuttles on a straight part of the path
    move as a convoy, in one step, and each bend takes one more step. So the cell stays blocked
    until each shuttle on the path can move, plus that shuttle's `lag`: the number of bends between
    it and the cell.
    """
    state, since, down = board.state, board.since, board.down
    start, due, urgency = need.cell, need.due, need.urgency
    ways = ((1, 1 - need.lean), (-1, 1 + need.lean), (down, COLUMN_COST), (-down, need.lift))
    best, best_cost = None, inf
    parents: dict[int, int] = {}
    frontier = [(0.0, 0.0, due, 0, start, start)]
    while frontier and frontier[0][0] < best_cost:
        cost, moves, shut_until, lag, cell, parent = heappop(frontier)
        if cell in parents:
            continue
        parents[cell] = parent
        if state[cell] == FREE:
            if (total := cost + need.price(cell)) < best_cost:
                best, best_cost = cell, total
            if need.entering:
                continue
            shut_until += 1  # A shuttle on its way to a spot may have to cross free cells.
        heading = cell - parent or need.entering
        for way, way_cost in ways:
            beside = cell + way
            if beside in parents or state[beside] == WALL:
                continue
            paid, lagged, ready = moves + way_cost, lag, since[cell]
            if way != heading and heading:
                paid += BEND_COST * (cell != start)
                lagged += 1
            if way == down and board.occupants[cell] in early:
                paid += SETBACK_COST
            if state[beside] == FREE:
                ready = max(ready, board.opens(cell, beside))
            until = ready + lagged if ready + lagged > shut_until else shut_until
            if (rank := paid + urgency * (until - due)) < best_cost:
                heappush(frontier, (rank, paid, until, lagged, beside, cell))
    effort.spend(len(parents))
    return [] if best is None else trace_back(parents, best)
