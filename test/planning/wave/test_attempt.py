"""One wave on its own, where pCSMP's plan can't cover for it."""

from itertools import pairwise
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from garage_fleet.model.floor import Direction, Floor
from garage_fleet.model.plan import Move
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import replay, validate
from garage_fleet.planning import fallback
from garage_fleet.planning.board import Board
from garage_fleet.planning.options import Options
from garage_fleet.planning.port_assignment import assign
from garage_fleet.planning.wave.attempt import run_wave
from garage_fleet.planning.wave.effort import Effort
from garage_fleet.planning.wave.holes import Need, cheapest_push
from garage_fleet.planning.wave.routes import find_routes
from garage_fleet.planning.wave.trips import first_trips, vary
from support.random_states import promised_floor, random_state

FLOOR = Floor.standard(7, 7)
FULL = {f"s{row}{col}": (row, col) for row, col in FLOOR.spots}


def trips_of(problem):
    return first_trips(problem, assign(problem), online=False)


def one_wave(problem, trips):
    return run_wave(problem, trips, (), Effort(problem, Options()))


def push_for(board, cell, *, due=1, early=(), price=lambda _: 0):
    need = Need(
        cell=board.number(cell), due=due, entering=-board.down, urgency=8, price=price, lift=5
    )
    effort = Effort(Problem(FLOOR, {}), Options())
    return [board.cell(number) for number in cheapest_push(board, need, early, effort)]


def full_but(*holes):
    return Board(Problem(FLOOR, {name: cell for name, cell in FULL.items() if cell not in holes}))


@settings(derandomize=True, deadline=None, max_examples=200)
@given(seed=st.integers(0))
def test_routes_never_collide_with_each_other(seed):
    random = Random(seed)
    problem = random_state(random, promised_floor(random))
    board = Board(problem)
    outward = [trip for trip in trips_of(problem) if trip.port]
    routes = find_routes(board, outward, Effort(problem, Options()))
    moves = [
        Move(step, trip.shuttle, Direction.between(board.cell(origin), board.cell(target)))
        for trip, cells in routes
        for step, (origin, target) in enumerate(pairwise(cells))
        if origin != target
    ]
    starts = {trip.shuttle: problem.shuttles[trip.shuttle] for trip, _ in routes}
    ends = replay(problem.floor, starts, sorted(moves, key=lambda move: move.step))
    assert ends == {trip.shuttle: trip.port for trip, _ in routes}


def test_varied_waves_give_valid_plans_and_the_fallback_finishes_those_that_get_stuck(monkeypatch):
    rescues = []
    bring = fallback.bring
    monkeypatch.setattr(fallback, "bring", lambda *args: rescues.append(args) or bring(*args))
    plans = rescued = 0
    for seed in range(400):
        random = Random(seed)
        problem = random_state(random, promised_floor(random))
        rescues.clear()
        if plan := one_wave(problem, vary(problem, trips_of(problem), random)):
            validate(problem, plan)
            plans += 1
            rescued += bool(rescues)
    assert plans > 380
    assert 0 < rescued < 80


def test_rows_open_ahead_so_that_the_deepest_vehicle_never_stops():
    problem = Problem(FLOOR, FULL, (Bring("car", ("s63",), ((0, 3),)),))
    plan = one_wave(problem, trips_of(problem))
    assert [step for step, shuttle, _ in plan.moves if shuttle == "s63"] == [1, 2, 3, 4, 5, 6]
    assert plan.makespan == 7


def test_push_goes_to_the_nearest_hole_unless_that_has_its_price():
    board = full_but((3, 4))
    assert push_for(board, (3, 3)) == [(3, 3), (3, 4)]
    path = push_for(board, (3, 3), price=lambda hole: 9 * (hole == board.number((3, 4))))
    assert path == [(3, 3), (3, 2), (3, 1), (3, 0)]


def test_push_round_a_bend_is_made_only_where_there_is_time():
    board = full_but((4, 4))

    def price(hole):
        return 0 if board.is_spot(hole) else 3

    assert push_for(board, (3, 3), due=2, price=price)[-1] == (4, 4)
    assert push_for(board, (3, 3), due=1, price=price)[-1] in ((3, 0), (3, 6))


def test_next_to_leave_is_pushed_aside_rather_than_back():
    board = full_but((4, 3), (3, 5))
    assert push_for(board, (3, 3))[-1] == (4, 3)
    assert push_for(board, (3, 3), early={"s33"})[-1] == (3, 5)


def test_cell_that_is_walled_in_has_no_push():
    board = full_but()
    for shuttle in ("s23", "s32", "s34", "s43"):
        board.pin(shuttle)
    assert push_for(board, (3, 3)) == []
