"""A slow planner for any state. It moves holes (empty cells) as in the 15-puzzle.

Suppose that the lanes have no pillars, and that no single cell cuts a spot off from them. Then a
shuttle on a spot cuts no cell off from another, so a hole can be brought to every cell ahead of it.
A shuttle in a lane may block the way of the holes, and then backs onto a spot first. On other
floors these functions may fail, and their result says whether they did.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice, pairwise

from garage_fleet.model.floor import distance
from garage_fleet.planning.board import Board, trace_back
from garage_fleet.planning.mcp import FREE, TAKEN, WALL

BLOCKER_COST = 2
"""A route may be this many moves longer to go round one shuttle."""
REFUGES = 16
"""A stuck shuttle tries to back into this many of the nearest cells."""


def bring(board: Board, shuttle: str, port: int) -> bool:
    """Bring a shuttle to a port. If that fails, leave the board unchanged and return False."""
    if port in board.reserved:
        start = board.cell(board.places[shuttle])
        beside = (port + offset for offset in board.ways if board.state[port + offset] != WALL)
        for cell in sorted(beside, key=lambda cell: distance(board.cell(cell), start)):
            if bring(board, shuttle, cell):
                board.move(cell, port)
                return True
        return False
    take_back = board.checkpoint()
    if _drive(board, shuttle, port):
        return True
    take_back()
    for refuge in list(_refuges(board, board.places[shuttle])):
        if _drive(board, shuttle, refuge) and _drive(board, shuttle, port):
            return True
        take_back()
    return False


def stow_all(board: Board) -> list[str]:
    """Put every movable shuttle on a spot. Return those for which no free one can be reached."""
    stranded = []
    for cell in board.off_spots():
        if path := board.path_to_hole(cell, board.is_spot):
            board.push(path)
        else:
            stranded.append(cell)
    return [board.occupants[cell] for cell in stranded]


def _drive(board: Board, shuttle: str, goal: int) -> bool:
    route = _route(board, board.places[shuttle], goal)
    for index, (cell, ahead) in enumerate(pairwise(route), 1):
        _clear(board, route[index:], cell)
        if board.state[ahead] == TAKEN:
            path = board.path_to_hole(ahead, lambda _: True, avoid=(cell,))
            if path is None:
                return False
            board.push(path)
        board.move(cell, ahead)
    return bool(route)


def _clear(board: Board, route: Sequence[int], mover: int) -> None:
    """Push shuttles off `route` while holes last. Start at its end, which may be a dead end."""
    for cell in reversed(route):
        if board.state[cell] == TAKEN:
            path = board.path_to_hole(cell, lambda hole: hole not in route, avoid=(mover,))
            if path is None:
                return
            board.push(path)


def _route(board: Board, start: int, goal: int) -> list[int]:
    """Find a short route with few shuttles on it, by A*. It is empty if walls block every route."""
    end = board.cell(goal)
    parents: dict[int, int] = {}
    frontier = [(0, 0, start, start)]
    while frontier:
        _, cost, cell, parent = heappop(frontier)
        if cell in parents:
            continue
        parents[cell] = parent
        if cell == goal:
            return trace_back(parents, goal)
        for offset in board.ways:
            if board.state[beside := cell + offset] != WALL and beside not in parents:
                paid = cost + 1 + BLOCKER_COST * (board.state[beside] != FREE)
                heappush(frontier, (paid + distance(board.cell(beside), end), paid, beside, cell))
    return []


def _refuges(board: Board, start: int) -> Iterator[int]:
    """Yield cells from which to try again: the nearest spot each way, then any that are near."""
    for offset in board.ways:
        if board.state[start + offset] != WALL:
            yield from islice(
                filter(board.is_spot, board.spread(start + offset, {start: start})), 1
            )
    yield from islice(board.spread(start, {}), 1, REFUGES + 1)
