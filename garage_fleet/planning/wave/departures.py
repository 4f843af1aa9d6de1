"""Uses a plan's idle time to put the shuttles in the order in which they will leave.

Only free spots are driven into, and only before the plan's last step, so no task is delayed.
"""

from dataclasses import replace

from garage_fleet.model.floor import FIRST_SPOT_ROW
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.board import Board
from garage_fleet.planning.mcp import FREE, TAKEN


def next_to_leave(problem: Problem) -> list[str]:
    """Return the shuttles that will be asked for next, one for each port, the first first."""
    return _leaving_order(problem)[: len(problem.floor.ports)]


def with_departures_in_mind(problem: Problem, plan: Plan) -> Plan:
    """Add moves that bring the next to leave forward, and newcomers that leave late back."""
    order = _leaving_order(problem)
    if not order:
        return plan
    rows = dict.fromkeys(order[: len(problem.floor.ports)], FIRST_SPOT_ROW)
    for before, shuttle in enumerate(order):
        if shuttle in problem.parking:
            # Its row, if all who leave before it stood in front.
            rows.setdefault(shuttle, FIRST_SPOT_ROW + before // (problem.floor.cols - 2))
    board = Board(problem)
    for _, shuttle, direction in plan.moves:  # A board's moves have each leader first.
        board.move(board.places[shuttle], board.ahead(shuttle, direction))
    for shuttle, row in rows.items():
        cell = board.places[shuttle]
        if board.state[cell] == TAKEN and board.is_spot(cell):
            _roll(board, cell, row, plan.makespan)
    return replace(plan, moves=board.moves())


def _leaving_order(problem: Problem) -> list[str]:
    """Return the shuttles with a known departure that have not been asked for yet."""
    called = {bring.shuttles[0] for bring in problem.brings if len(bring.shuttles) == 1}
    known = (name for name in problem.departures if name in problem.shuttles and name not in called)
    return sorted(known, key=problem.departures.__getitem__)


def _roll(board: Board, cell: int, row: int, makespan: int) -> None:
    """Drive a parked shuttle along its column toward `row`, while there is room and time."""
    rows = row - board.cell(cell)[0]
    for _ in range(abs(rows)):
        ahead = cell + (board.down if rows > 0 else -board.down)
        step = max(board.since[cell], board.opens(cell, ahead))
        if board.state[ahead] != FREE or step >= makespan:
            return
        board.move(cell, ahead)
        cell = ahead
