"""The paper's motion primitives (section III-B), and the return from the side lanes.

Each tells whether it did its job. Pillars, or shuttles in the top lane, can defeat one: the
board is then still sound, and the fallback goes on from there.
"""

from garage_fleet.model.floor import FIRST_SPOT_ROW
from garage_fleet.planning.board import Board
from garage_fleet.planning.mcp import FREE, TAKEN, WALL

MOVES_PER_STEP = 2
"""How many more shuttles a push may move, to open a row one step sooner."""


def retrieve(board: Board, shuttle: str, port: int) -> bool:
    """Drive up the column and along the top lane, pushing aside each row in the way (Fig. 4).

    The rows stay pushed: the next retrieval can often use the holes that this one leaves.
    """
    cell, down, state = board.places[shuttle], board.down, board.state
    corner, below_port = board.number((1, cell % down)), port + down
    side = 1 if below_port > corner else -1
    top = [*range(corner, below_port + side, side), port]
    if cell < corner or WALL in state[corner:cell:down]:
        return cell == port
    if any(state[ahead] != FREE for ahead in top if ahead != cell):
        return False
    for ahead in (*range(cell - down, corner - 1, -down), *top[1:]):
        if state[ahead] == TAKEN and not _open_row(board, ahead, board.since[cell]):
            return False
        board.move(cell, ahead)
        cell = ahead
    return True


def _open_row(board: Board, cell: int, needed: int) -> bool:
    """Empty `cell`, if possible by the time `needed`, with a push to the better side."""
    choices = []
    for side in (-1, 1):
        if (hole := board.hole_beside(cell, side)) is not None:
            opens = max(board.since[min(cell, hole) : max(cell, hole) + 1]) + 1
            # A shuttle that is pushed into a lane must be pushed back as well.
            moves = abs(hole - cell) * (1 if board.is_spot(hole) else 2)
            choices.append((moves + MOVES_PER_STEP * max(opens, needed), hole))
    if choices:
        board.push_row(cell, min(choices)[1])
    return bool(choices)


def park(board: Board, shuttle: str) -> bool:
    """Bring the nearest escort along its row and up the column, and drive in (Fig. 5).

    A hole that a shuttle in a side lane will need is no escort.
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
            holes = (board.hole_beside(bend, side) for side in (-1, 1))
            escorts = (hole for hole in holes if hole is not None and board.is_spot(hole))
            choices += [(depth + abs(escort - bend), bend, escort) for escort in escorts]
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
