from dataclasses import replace

from garage_fleet.model.floor import Floor
from garage_fleet.model.metrics import arrival_steps
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve

FLOOR = Floor(8, 6, ((0, 1), (0, 4)))
PARKED = {f"s{row}{col}": (row, col) for row in range(2, 8) for col in (2, 3)}
TIMES = {name: 10 + number for number, name in enumerate(PARKED)}
SERVING = Problem(FLOOR, PARKED | {"out": (7, 1)}, (Bring("car", ("out",), ((0, 1),)),))
"""A retrieval up the free column 1 gives the others seven steps. Column 4 is free too."""


def end_of(start, departure, parking=()):
    """Return where one more shuttle ends, which must not make the plan longer."""
    problem = replace(
        SERVING,
        shuttles=SERVING.shuttles | {"x": start},
        departures=TIMES | {"x": departure},
        parking=frozenset(parking),
    )
    plan = solve(problem, "wave", Options())
    assert plan.makespan == 7
    return plan.ends(problem.shuttles)["x"]


def test_next_to_leave_moves_forward_while_another_is_served():
    assert end_of((6, 4), departure=0) == (2, 4)


def test_late_leaver_stays_where_it_is():
    assert end_of((6, 4), departure=99) == (6, 4)


def test_early_leaver_is_stowed_by_the_ports_and_a_late_one_behind_those_who_leave_before():
    assert end_of((0, 4), departure=0, parking={"x"}) == (2, 4)
    assert end_of((0, 4), departure=99, parking={"x"}) == (5, 4)


def test_on_a_full_running_floor_the_next_to_leave_pushes_forward_and_delays_nobody():
    floor = Floor.standard(10, 10)
    shuttles = {f"s{row}{col}": (row, col) for row, col in floor.spots}
    problem = Problem(floor, shuttles, (Bring("car", ("s81",), ((0, 8),)),))
    plain = solve(problem, "wave", Options(online=True))
    plan = solve(replace(problem, departures={"s93": 0}), "wave", Options(online=True))
    assert plan.ends(shuttles)["s93"][0] < plain.ends(shuttles)["s93"][0]
    assert arrival_steps(plan) == arrival_steps(plain)
    assert plan.makespan == plain.makespan
