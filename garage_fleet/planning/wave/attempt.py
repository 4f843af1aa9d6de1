"""One wave, from the trips to a plan."""

from collections.abc import Container, Sequence

from garage_fleet.model.plan import Assignment, Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning import fallback
from garage_fleet.planning.board import Board
from garage_fleet.planning.wave.effort import Effort
from garage_fleet.planning.wave.route_runner import RouteRunner
from garage_fleet.planning.wave.routes import find_routes
from garage_fleet.planning.wave.trips import Trip

WORK_PER_MOVE = 2


def run_wave(
    problem: Problem, trips: Sequence[Trip], early: Container[str], effort: Effort
) -> Plan | None:
    """Return the plan that these trips lead to, or None if even the fallback gets stuck."""
    board = Board(problem)
    runner = RouteRunner(board, early, effort)
    runner.follow(find_routes(board, trips, effort))
    done = all(_finish(board, trip) for trip in trips)
    done = done and (runner.return_from_lanes() or problem.may_leave_in_lanes)
    effort.spend(len(problem.shuttles) + WORK_PER_MOVE * len(board.log))
    if not done:
        return None
    assignments = {
        trip.bring.task: Assignment(trip.shuttle, trip.port)
        for trip in trips
        if trip.bring and trip.port
    }
    return Plan(board.moves(), assignments)


def _finish(board: Board, trip: Trip) -> bool:
    """Let the fallback take over a trip that got stuck on its way to a port."""
    if trip.port is None:
        return True
    port = board.number(trip.port)
    if board.places[trip.shuttle] != port and not fallback.bring(board, trip.shuttle, port):
        return False
    board.pin(trip.shuttle)
    return True
