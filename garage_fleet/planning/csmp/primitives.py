"""The paper's motion primitives (section III-B), and the return from the side lanes.

Each primitive returns whether it succeeded. Pillars, or shuttles in the top lane, can make it fail.
The board is then still valid, and the fallback planner continues from there.
"""

from heapq import heappop, heappush
from itertools import pairwise

from garage_fleet.model.floor import FIRST_SPOT_ROW
from garage_fleet.planning.board import Board, trace_back
from garage_fleet.planning.mcp import FREE, TAKEN, WALL

MOVES_PER_STEP = 2
"""How many more shuttles a push may move, to open a row one step sooner."""


def retrieve(board: Board, shuttle: str, port: int) -> bool:
    """Drive up the column and along the top lane, pushing aside each row in the way (Fig. 4).

    The rows stay pushed: the next retrieval can often use the holes that this one leaves.
    """
    cell, down = board.places[shuttle], board.down
    corner = min(board.number((1, cell % down)), cell)
    if WALL in board.state[corner:cell:down]:
        return False
    if corner != cell and board.state[corner] != FREE:
        return False
    for ahead in range(cell - down, corner - 1, -down):
        if board.state[ahead] == TAKEN and not _open_row(board, ahead, board.since[cell]):
            return False
        board.move(cell, ahead)
        cell = ahead
    route = _along_the_top(board, cell, port)
    for origin, target in pairwise(route):
        board.move(origin, target)
    return bool(route)


def _along_the_top(board: Board, start: int, port: int) -> list[int]:
    """Return the quickest free route in rows 0 and 1 that never turns back, if there is one.

    Where an oncoming shuttle holds the top lane, this one passes it on row 0.
    """
    down = board.down
    side = 1 if port % down > start % down else -1
    parents: dict[int, int] = {}
    frontier = [(board.since[start], 0, start, start)]
    while frontier:
        time, moves, cell, parent = heappop(frontier)
        if cell in parents:
            continue
        parents[cell] = parent
        if cell == port:
            return trace_back(parents, port)
        across = cell + down if cell < 2 * down else cell - down
        for ahead in (across,) if cell % down == port % down else (cell + side, across):
            is_open = board.state[ahead] == FREE or (ahead == port and port in board.reserved)
            if is_open and ahead not in parents:
                arrival = max(time, board.opens(cell, ahead)) + 1
                heappush(frontier, (arrival, moves + 1, ahead, cell))
    return []


def _open_row(board: Board, cell: int, needed: int) -> bool:
    """Empty `cell` by pushing its row to the cheaper side, if possible by the time `needed`."""
    choices = []
    for side in (-1, 1):
        if (hole := board.hole_beside(cell, side)) is not None:
            opens = _pushed_by(board, cell, hole)
            # A shuttle that is pushed into a lane must be pushed back as well.
            moves = abs(hole - cell) * (1 if board.is_spot(hole) else 2)
            choices.append((moves + MOVES_PER_STEP * max(opens, needed), hole))
    if choices:
        board.push_row(cell, min(choices)[1])
    return bool(choices)


def _pushed_by(board: Board, cell: int, hole: int) -> int:
    """Estimate the time at which a push along the row to `hole` has emptied `cell`."""
    return max(board.since[min(cell, hole) : max(cell, hole) + 1]) + (cell != hole)


def park(board: Board, shuttle: str) -> bool:
    """Bring the nearest escort (a free spot) along its row and up the column, and enter (Fig. 5).

    Each step of waiting for an escort counts as one more cell of distance. A hole that a shuttle in
    a side lane will need is not used.
    """
    cell, down, state = board.places[shuttle], board.down, board.state
    first = board.number((FIRST_SPOT_ROW, cell % down))
    if not board.is_spot(first) or any(
        state[way] != FREE for way in range(cell + down, first, down)
    ):
        return False
    choices: list[tuple[int, int, int]] = []
    for depth, bend in enumerate(range(first, len(state), down)):
        if state[bend] == WALL or (choices and depth >= min(choices)[0]):
            break
        if board.room(FIRST_SPOT_ROW + depth) > 0:
            column_ready = max(board.since[cell:bend:down], default=0)
            for side in (-1, 1):
                escort = board.hole_beside(bend, side)
                if escort is not None and board.is_spot(escort):
                    ready = max(column_ready, _pushed_by(board, bend, escort))
                    choices.append((depth + abs(escort - bend) + ready, bend, escort))
    if not choices:
        return False
    _, bend, escort = min(choices)
    board.push_row(bend, escort)
    board.push(range(cell, bend + 1, down))
    return True


def close_rows(board: Board) -> None:
    """Push the shuttles in the side lanes back into their rows, where those have a free spot."""
    for cell in board.off_spots():
        hole = board.hole_beside(cell, 1 if cell % board.down == 0 else -1)
        if hole is not None and board.is_spot(hole):
            board.push_row(cell, hole)
