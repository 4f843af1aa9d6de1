"""Uses a plan's idle time to put the shuttles in the order in which they will leave.

These moves come last in each cell's visit order, and end by the plan's last step. So they delay no
task, and do not change the makespan.
"""

from dataclasses import replace

from garage_fleet.model.floor import FIRST_SPOT_ROW
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.board import Board
from garage_fleet.planning.mcp import FREE, TAKEN, WALL

LONGEST_PUSH = 6
"""The most moves to spend on bringing the next vehicle to leave one row forward."""


def next_to_leave(problem: Problem) -> list[str]:
    """Return the shuttles that will be requested next, in order: as many as there are ports."""
    return _leaving_order(problem)[: len(problem.floor.ports)]


def with_departures_in_mind(problem: Problem, plan: Plan, *, online: bool) -> Plan:
    """Move the vehicles that leave next forward, and new vehicles that leave late back.

    They drive over free spots. Online, the first to leave also pushes others out of its way. In a
    batch the number of moves counts too, so only the first comes forward, and it does not push.
    """
    order = _leaving_order(problem)
    if not order:
        return plan
    board = Board.after(problem, plan.moves)
    for before, shuttle in enumerate(order):
        if before < (len(problem.floor.ports) if online else 1):
            _roll(board, shuttle, FIRST_SPOT_ROW, plan.makespan)
        elif shuttle in problem.parking:
            # The row that it would have if all vehicles that leave earlier were in front of it.
            row = FIRST_SPOT_ROW + before // (problem.floor.cols - 2)
            _roll(board, shuttle, row, plan.makespan)
    while online and _push_forward(board, order[0], plan.makespan):
        pass
    return replace(plan, moves=board.moves())


def _leaving_order(problem: Problem) -> list[str]:
    """Return the shuttles with a known departure that have not been asked for yet."""
    called = {bring.shuttles[0] for bring in problem.brings if len(bring.shuttles) == 1}
    known = (name for name in problem.departures if name in problem.shuttles and name not in called)
    return sorted(known, key=problem.departures.__getitem__)


def _is_parked(board: Board, cell: int) -> bool:
    return board.state[cell] == TAKEN and board.is_spot(cell)


def _roll(board: Board, shuttle: str, row: int, makespan: int) -> None:
    """Drive a parked shuttle along its column toward `row`, while there is room and time."""
    cell = board.places[shuttle]
    rows = row - board.cell(cell)[0] if _is_parked(board, cell) else 0
    for _ in range(abs(rows)):
        ahead = cell + (board.down if rows > 0 else -board.down)
        step = max(board.since[cell], board.opens(cell, ahead))
        if board.state[ahead] != FREE or step >= makespan:
            return
        board.move(cell, ahead)
        cell = ahead


def _push_forward(board: Board, shuttle: str, makespan: int) -> bool:
    """Advance a parked shuttle by one row, if a free spot is near enough and there is time."""
    cell = board.places[shuttle]
    ahead = cell - board.down
    if not _is_parked(board, cell) or not board.is_spot(ahead) or board.state[ahead] == WALL:
        return False
    path = board.path_to_hole(ahead, board.is_spot, avoid=(cell,))
    if path is None or len(path) > LONGEST_PUSH + 1 or not all(map(board.is_spot, path)):
        return False
    take_back = board.checkpoint()
    board.push(path)
    board.move(cell, ahead)
    if board.since[ahead] > makespan:
        take_back()
        return False
    return True
