from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from garage_fleet.experiments.generators import random_batch
from garage_fleet.model.errors import InputError, InvalidPlanError, NoPlanError
from garage_fleet.model.floor import Floor
from garage_fleet.model.metrics import measure
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import PLANNERS, solve
from support.random_states import promised_floor, random_state

NAMES = ("pcsmp", "rcsmp", "concat")
FLOOR = Floor.standard(6, 6)


def full(floor):
    return {f"s{row}{col}": (row, col) for row, col in floor.spots}


def bring(shuttle, *ports):
    return Bring(f"get {shuttle}", (shuttle,), ports)


def pcsmp(problem):
    return solve(problem, "pcsmp", Options())


@settings(derandomize=True, deadline=None, max_examples=400)
@given(seed=st.integers(0), planner=st.sampled_from(NAMES))
def test_every_state_of_a_promised_floor_gets_a_valid_plan(seed, planner):
    random = Random(seed)
    problem = random_state(random, promised_floor(random))
    validate(problem, PLANNERS[planner](problem, Options(seed=seed)))


@settings(derandomize=True, deadline=None, max_examples=200)
@given(seed=st.integers(0))
def test_any_other_floor_gets_a_valid_plan_or_a_named_failure(seed):
    random = Random(seed)
    floor = FLOOR.without(random.sample(FLOOR.cells, random.randint(1, 10)))
    problem = random_state(random, floor)
    try:
        validate(problem, PLANNERS["pcsmp"](problem, Options()))
    except NoPlanError as error:
        named = error.task or error.shuttle
    else:
        return
    assert named in {*problem.shuttles, *(bring.task for bring in problem.brings)}


@pytest.mark.parametrize("planner", NAMES)
def test_nothing_to_do_moves_nothing(planner):
    shuttles = full(FLOOR) | {"there": (0, 1), "held": (0, 2)}
    problem = Problem(FLOOR, shuttles, (bring("there", *FLOOR.ports),), frozenset({"held"}))
    assert not solve(problem, planner, Options()).moves


def test_priorities_beat_random_order_which_beats_concatenation():
    problems = [random_batch(Floor.standard(20, 20), seed).problem() for seed in range(4)]
    totals = [sum(solve(p, name, Options()).makespan for p in problems) for name in NAMES]
    assert totals[0] < totals[1] < totals[2]


def test_a_seed_gives_one_plan_and_another_seed_another():
    problem = random_batch(Floor.standard(10, 10), 0).problem()
    first, again, other = (solve(problem, "rcsmp", Options(seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_one_vehicle_parks_in_two_steps_wherever_the_escort_is():
    for escort in full(FLOOR):
        shuttles = full(FLOOR) | {escort: (0, 2)}
        problem = Problem(FLOOR, shuttles, parking=frozenset({escort}))
        assert pcsmp(problem).makespan == 2


def test_deepest_vehicle_of_a_full_floor_waits_one_step_for_the_rows_to_open():
    problem = Problem(FLOOR, full(FLOOR), (bring("s52", (0, 4)),))
    metrics = measure(problem, pcsmp(problem))
    assert metrics.makespan == metrics.lower_bound + 1


def test_vehicle_parks_on_the_spot_that_a_retrieval_to_its_port_frees():
    problem = Problem(FLOOR, full(FLOOR) | {"new": (0, 2)}, (bring("s53", (0, 2)),))
    assert FLOOR.is_spot(pcsmp(problem).ends(problem.shuttles)["new"])


def test_nearest_shuttle_and_port_are_chosen():
    problem = Problem(FLOOR, full(FLOOR), (Bring("park", ("s51", "s33", "s44"), FLOOR.ports),))
    assert pcsmp(problem).assignments["park"] == ("s33", (0, 3))


def test_bring_with_a_choice_leaves_another_its_only_shuttle_and_port():
    brings = (Bring("any", ("s22", "s54"), FLOOR.ports), bring("s22", (0, 2)))
    shuttle, port = pcsmp(Problem(FLOOR, full(FLOOR), brings)).assignments["any"]
    assert shuttle == "s54"
    assert port != (0, 2)


def test_every_vehicle_gets_past_a_dead_shuttle_in_the_top_lane():
    floor = FLOOR.without([(1, 2)])
    for shuttle in full(floor):
        for port in floor.ports:
            problem = Problem(floor, full(floor), (bring(shuttle, port),), may_leave_in_lanes=True)
            ends = pcsmp(problem).ends(problem.shuttles)
            assert [name for name in ends if not floor.is_spot(ends[name])] == [shuttle]


def test_port_that_others_would_wall_in_is_served_first():
    floor = FLOOR.without([(1, 2)])
    brings = (bring("s21", (0, 1)), bring("s23", (0, 3)), bring("s54", (0, 2)))
    assert len(pcsmp(Problem(floor, full(floor), brings)).assignments) == 3


def test_shuttle_in_a_bottleneck_backs_out_to_let_the_far_side_empty():
    floor = Floor.standard(4, 7).without([(0, 3), (2, 3), (3, 3)])
    shuttles = {f"s{row}{col}": (row, col) for row, col in floor.cells if col > 3}
    problem = Problem(
        floor, shuttles | {"a": (1, 3)}, (bring("a", (0, 5)),), may_leave_in_lanes=True
    )
    assert pcsmp(problem).ends(problem.shuttles)["a"] == (0, 5)


def test_walled_in_vehicle_is_called_trapped():
    floor = FLOOR.without([(4, 2), (5, 1), (5, 3)])
    with pytest.raises(NoPlanError, match="trapped") as caught:
        pcsmp(Problem(floor, full(floor), (bring("s52", *floor.ports),)))
    assert (caught.value.task, caught.value.shuttle, caught.value.trapped) == (
        "get s52",
        "s52",
        True,
    )


def test_failure_without_proof_is_not_called_trapped():
    corridor = Floor(4, 3, ((0, 1),)).without((row, col) for row in range(4) for col in (0, 2))
    with pytest.raises(NoPlanError, match="no plan found for get back") as caught:
        pcsmp(Problem(corridor, {"front": (2, 1), "back": (3, 1)}, (bring("back", (0, 1)),)))
    assert not caught.value.trapped


def test_shuttle_with_no_spot_is_named_or_left_as_the_problem_says():
    problem = Problem(FLOOR, full(FLOOR) | {"extra": (0, 1)})
    with pytest.raises(NoPlanError, match=r"extra on \[0, 1\] can reach no free spot"):
        pcsmp(problem)
    assert not pcsmp(replace(problem, may_leave_in_lanes=True)).moves


def test_unknown_planner_is_refused_with_the_choices():
    with pytest.raises(InputError, match="choose from concat, rcsmp"):
        solve(Problem(FLOOR, {}), "best", Options())


def test_invalid_plan_never_leaves_solve(monkeypatch):
    monkeypatch.setitem(PLANNERS, "idle", lambda *_: Plan())
    with pytest.raises(InvalidPlanError):
        solve(Problem(FLOOR, {"a": (0, 1)}), "idle", Options())
