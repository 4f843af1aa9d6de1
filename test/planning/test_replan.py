import pickle
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from garage_fleet.experiments.generators import random_batch
from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Floor
from garage_fleet.model.metrics import arrival_steps
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import replay, validate
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import PLANNERS, solve
from garage_fleet.planning.remainder import Remainder
from garage_fleet.planning.replan import replan
from support.random_states import promised_floor, random_state

FLOOR = Floor.standard(8, 8)
FULL = {f"s{row}{col}": (row, col) for row, col in FLOOR.spots}


def bring(shuttle, *ports):
    return Bring(shuttle, (shuttle,), ports)


def after_one_step(problem, plan):
    made = Plan([move for move in plan.moves if move.step == 0])
    rest = replace(plan, moves=plan.moves[len(made.moves) :])
    return replace(problem, shuttles=made.ends(problem.shuttles)), rest


def deep_vehicles_wait(patience, limit=60):
    """Return its first promised arrival and its real one, while top-row vehicles cross its way."""
    problem = Problem(FLOOR, FULL, (bring("s71", (0, 6)),))
    plan, delays, promised = Plan(), {}, None
    for now in range(limit):
        plan, delays, _ = replan(problem, plan, delays, "pcsmp", Options(), patience)
        arrivals = arrival_steps(plan)
        promised = promised or arrivals["s71"]
        if arrivals["s71"] == 0:
            return promised, now
        problem, plan = after_one_step(problem, plan)
        brings = [task for task in problem.brings if arrivals[task.task] > 0]
        for port in FLOOR.ports:
            busy = {task.task: task.ports[0] for task in brings}
            if port not in busy.values():
                idle = {cell: name for name, cell in problem.shuttles.items() if name not in busy}
                easy = min(idle, key=lambda cell: (abs(cell[0] - 2), -abs(cell[1] - port[1])))
                brings.append(bring(idle[easy], port))
        problem = replace(problem, brings=tuple(brings))
    return promised, limit


@pytest.mark.parametrize("patience", [0, 2, 4])
def test_deep_vehicle_is_put_off_by_no_more_than_the_patience(patience):
    promised, arrived = deep_vehicles_wait(patience)
    assert arrived <= promised + patience


def test_without_the_bound_it_is_put_off_for_longer():
    promised, arrived = deep_vehicles_wait(patience=10**6)
    assert arrived > promised + 4


@settings(derandomize=True, deadline=None, max_examples=120)
@given(seed=st.integers(0), patience=st.sampled_from([0, 2, None]))
def test_stale_plan_does_no_harm(seed, patience):
    random = Random(seed)
    floor = promised_floor(random, largest=7)
    before = random_state(random, floor)
    problem, previous = after_one_step(before, solve(before, "rcsmp", Options()))
    gone = random.sample(list(problem.shuttles), min(len(problem.shuttles), random.randint(0, 2)))
    problem = random.choice(
        (
            random_state(random, floor),
            replace(problem, brings=problem.brings[1:]),
            replace(problem, pinned=problem.pinned.union(gone)),
            replace(
                problem,
                parking=problem.parking.difference(gone),
                floor=floor.without(problem.shuttles[name] for name in gone),
                shuttles={
                    name: cell for name, cell in problem.shuttles.items() if name not in gone
                },
            ),
        )
    )
    result = replan(problem, previous, {}, "pcsmp", Options(), patience)
    served = tuple(task for task in problem.brings if task.task not in result.unserved)
    validate(replace(problem, brings=served, may_leave_in_lanes=True), result.plan)
    assert set(result.plan.assignments) == {task.task for task in served}
    assert not result.plan.moves or result.plan.moves[0].step == 0
    assert pickle.loads(pickle.dumps(result)) == result


def test_cancelled_task_leaves_no_moves_behind():
    previous = solve(Problem(FLOOR, FULL, (bring("s73", (0, 1)),)), "pcsmp", Options())
    plan, delays, _ = replan(Problem(FLOOR, FULL), previous, {"s73": 4}, "pcsmp", Options())
    assert not plan.moves
    assert not delays


def test_better_previous_plan_is_kept():
    problem = random_batch(FLOOR, 0).problem()
    previous = solve(problem, "pcsmp", Options())
    plan = replan(problem, previous, {}, "concat", Options(), patience=10**6).plan
    assert set(plan.moves) == set(previous.moves)


def test_unservable_brings_are_left_out_and_earlier_ones_come_first():
    floor = FLOOR.without([(6, 2), (7, 1), (7, 3)])
    shuttles = {name: cell for name, cell in FULL.items() if floor.is_open(cell)}
    brings = (bring("s72", (0, 1)), bring("s55", (0, 2)), bring("s22", (0, 2)))
    plan, _, unserved = replan(Problem(floor, shuttles, brings), Plan(), {}, "rcsmp", Options())
    assert set(plan.assignments) == {"s55"}
    assert "trapped" in unserved["s72"]
    assert "port" in unserved["s22"]


def test_pcsmp_stands_in_for_a_planner_that_gives_up(monkeypatch):
    def give_up(*_):
        raise NoPlanError("out of time")

    monkeypatch.setitem(PLANNERS, "ilp", give_up)
    problem = random_batch(FLOOR, 0).problem()
    validate(problem, replan(problem, Plan(), {}, "ilp", Options()).plan)


def test_task_keeps_its_arrival_with_only_the_moves_it_depends_on():
    problem = random_batch(FLOOR, 3).problem()
    plan = solve(problem, "pcsmp", Options())
    for task, arrival in arrival_steps(plan).items():
        due = {plan.assignments[task].shuttle: arrival}
        kept = Remainder.of(problem, plan).needed_for(due, [task]).plan
        replay(FLOOR, problem.shuttles, kept.moves)
        assert arrival_steps(kept) == {task: arrival}
        assert set(kept.moves) < set(plan.moves)
