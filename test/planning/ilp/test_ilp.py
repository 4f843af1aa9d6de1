import heapq
import os
import subprocess
import sys
import time
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path
from random import Random

import pytest

from garage_fleet.experiments.generators import random_batch
from garage_fleet.model.errors import InputError, InvalidPlanError, NoPlanError
from garage_fleet.model.floor import Direction, Floor
from garage_fleet.model.metrics import lower_bound
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import replay, validate
from garage_fleet.planning import ilp
from garage_fleet.planning.ilp import plan_ilp
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve
from garage_fleet.planning.worker import Worker
from support import jobs

pytest.importorskip("pulp", reason="the ILP needs PuLP: pip install 'pulp[highs]'")

DENSE = random_batch(Floor.standard(20, 20), seed=0).problem()
"""Far too hard to prove."""
SMALL = random_batch(Floor.standard(5, 5), seed=1).problem()


def cost(plan):
    return plan.makespan, len(plan.moves)


def exhaustive(problem, horizon):
    """Return the least (makespan, moves) over all joint moves, or None beyond the horizon."""
    names = list(problem.shuttles)
    ways = [[None] if name in problem.pinned else [None, *Direction] for name in names]

    def is_done(cells):
        for chosen in permutations(names, len(problem.brings)):
            tasks = (bring.task for bring in problem.brings)
            served = zip(tasks, (Assignment(name, cells[name]) for name in chosen), strict=True)
            try:
                validate(replace(problem, shuttles=cells), Plan((), dict(served)))
            except InvalidPlanError:
                continue
            return True
        return False

    queue, seen = [(0, 0, tuple(problem.shuttles.values()))], set()
    while queue:
        steps, moves, state = heapq.heappop(queue)
        if state in seen or steps > horizon:
            continue
        seen.add(state)
        cells = dict(zip(names, state, strict=True))
        if is_done(cells):
            return steps, moves
        options = (
            [way for way in own if not way or problem.floor.is_open(way.of(cell))]
            for own, cell in zip(ways, state, strict=True)
        )
        for joint in product(*options):
            made = [Move(0, name, way) for name, way in zip(names, joint, strict=True) if way]
            if tuple(Plan(made).ends(cells).values()) in seen:
                continue
            try:
                after = replay(problem.floor, cells, made)
            except InvalidPlanError:
                continue
            heapq.heappush(queue, (steps + 1, moves + len(made), tuple(after.values())))
    return None


def tiny(seed):
    """Three shuttles anywhere among pillars, with pins, and brings that leave a choice."""
    random = Random(seed)
    floor = Floor.standard(*random.choice(((3, 4), (3, 4), (3, 5))))
    lanes = [cell for cell in floor.cells if not floor.is_spot(cell) and cell not in floor.ports]
    floor = floor.without(random.sample(lanes, random.randint(1, 3)))
    shuttles = dict(zip("abc", random.sample(floor.cells, 3), strict=True))
    brings = tuple(
        Bring(
            f"task{n}",
            ("ab"[n], *random.sample("c", random.randint(0, 1))),
            random.choice(((port,), floor.ports)),
        )
        for n, port in enumerate(random.sample(floor.ports, random.randint(1, 2)))
    )
    return Problem(floor, shuttles, brings, frozenset("c" if random.random() < 0.2 else ""))


@pytest.fixture
def in_process(monkeypatch):
    """Run the real solver without starting an interpreter for every problem."""

    def call(_worker, function, *arguments, seconds, on_report):
        function(*arguments, on_report)

    monkeypatch.setattr(Worker, "call", call)


@pytest.fixture
def no_heuristic(monkeypatch):
    def give_up(*_):
        raise NoPlanError("no plan found")

    monkeypatch.setattr(ilp, "run_planner", give_up)


@pytest.fixture
def weak_heuristic(monkeypatch):
    """Leave the solver something to improve on."""
    monkeypatch.setattr(ilp, "HEURISTICS", ("concat",))


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize("alone", [False, True])
def test_ilp_agrees_with_exhaustive_search(request, alone):
    if alone:
        request.getfixturevalue("no_heuristic")
    solved = 0
    for seed in range(100 * alone, 100 * alone + 30):
        problem = tiny(seed)
        best = exhaustive(problem, horizon=len(problem.floor.cells))
        if best is None:
            continue
        plan = plan_ilp(problem, Options())
        validate(problem, plan)
        assert (cost(plan), plan.optimal, plan.proven_bound) == (best, True, best[0]), seed
        solved += 1
    assert solved >= 20


@pytest.mark.usefixtures("weak_heuristic")
def test_ilp_proves_a_plan_that_beats_the_heuristic():
    plan = plan_ilp(SMALL, Options())
    validate(SMALL, plan)
    assert plan.optimal
    assert plan.proven_bound == plan.makespan
    assert cost(plan) < cost(solve(SMALL, "concat", Options()))


@pytest.mark.usefixtures("in_process")
def test_ilp_raises_the_horizon_past_the_longest_trip():
    # Each must go where the other stands, and they can't pass in a line.
    floor = Floor.standard(3, 4)
    brings = (Bring("a", ("a",), ((0, 2),)), Bring("b", ("b",), ((0, 1),)))
    problem = Problem(floor, {"a": (0, 1), "b": (0, 2)}, brings)
    plan = plan_ilp(problem, Options())
    assert cost(plan) == exhaustive(problem, horizon=9) == (3, 4)
    assert plan.proven_bound == 3 > lower_bound(problem)


@pytest.mark.usefixtures("in_process", "no_heuristic")
def test_a_pinned_shuttle_on_its_port_can_serve_a_bring():
    floor = Floor.standard(4, 4)
    bring = Bring("task", ("far", "here"), floor.ports)
    problem = Problem(floor, {"far": (3, 0), "here": (0, 1)}, (bring,), frozenset(["here"]))
    plan = plan_ilp(problem, Options())
    assert plan.assignments == {"task": ("here", (0, 1))}
    assert cost(plan) == (1, 1)


@pytest.mark.usefixtures("in_process")
def test_leave_to_stay_in_lanes_goes_only_to_shuttles_that_find_no_spot():
    floor = Floor.standard(3, 4)
    shuttles = {"a": (2, 1), "b": (0, 1), "c": (0, 2)}
    plan = plan_ilp(Problem(floor, shuttles, may_leave_in_lanes=True), Options())
    assert plan.optimal
    assert set(floor.spots) <= set(replay(floor, shuttles, plan.moves).values())


def test_nothing_to_do_is_optimal_without_a_solver(monkeypatch):
    monkeypatch.delattr(ilp, "Worker")
    plan = plan_ilp(Problem(Floor.standard(4, 4), {"a": (2, 1)}), Options())
    assert (cost(plan), plan.optimal, plan.proven_bound) == ((0, 0), True, 0)


@pytest.mark.usefixtures("no_heuristic")
def test_a_walled_in_shuttle_is_trapped():
    floor = Floor.standard(4, 3).without([(2, 1), (3, 0), (3, 2)])
    with pytest.raises(NoPlanError, match="car is trapped") as caught:
        plan_ilp(Problem(floor, {"a": (3, 1)}, (Bring("car", ("a",), floor.ports),)), Options())
    assert caught.value.trapped


@pytest.mark.usefixtures("in_process", "no_heuristic")
def test_a_search_for_a_plan_that_does_not_exist_ends():
    corridor = Floor.standard(4, 3).without((row, col) for row in range(4) for col in (0, 2))
    problem = Problem(corridor, {"a": (3, 1), "b": (2, 1)}, (Bring("car", ("a",), ((0, 1),)),))
    with pytest.raises(NoPlanError, match="none has fewer than 5 steps") as caught:
        plan_ilp(problem, Options())
    assert not caught.value.trapped


def test_at_the_time_limit_the_best_plan_known_comes_back_unproven():
    plan = plan_ilp(DENSE, Options(time_limit=1.5))
    validate(DENSE, plan)
    assert plan.optimal is False
    assert lower_bound(DENSE) <= plan.proven_bound <= plan.makespan


@pytest.mark.usefixtures("weak_heuristic")
def test_a_solver_that_hangs_proves_nothing(monkeypatch):
    monkeypatch.setattr(ilp, "search", jobs.hangs)
    plan = plan_ilp(SMALL, Options(time_limit=0.5))
    assert (plan.optimal, plan.proven_bound) == (False, lower_bound(SMALL))


@pytest.mark.usefixtures("weak_heuristic")
@pytest.mark.parametrize(
    ("fault", "warning"),
    [
        (jobs.raises, "MemoryError"),
        (jobs.dies, "status 3"),
        (jobs.reports_an_invalid_plan, "plan is invalid"),
        (jobs.reports_a_false_bound, "denies a plan"),
        (jobs.searches_with_little_memory, "the program is too large"),
    ],
)
def test_a_faulty_solver_costs_only_the_proof(monkeypatch, caplog, fault, warning):
    monkeypatch.setattr(ilp, "search", fault)
    plan = plan_ilp(SMALL, Options())
    validate(SMALL, plan)
    assert (plan.optimal, plan.proven_bound) == (False, lower_bound(SMALL))
    assert warning in caplog.text


@pytest.mark.usefixtures("weak_heuristic")
def test_a_solver_that_cannot_start_costs_only_the_proof(monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert plan_ilp(SMALL, Options()).optimal is False
    assert "could not start" in caplog.text


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def status_of(pid):
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return {}
    return {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads Linux's /proc")
def test_the_solver_dies_with_a_caller_that_is_killed():
    code = (
        "from garage_fleet.experiments.generators import random_batch\n"
        "from garage_fleet.model.floor import Floor\n"
        "from garage_fleet.planning.ilp import Options, plan_ilp\n"
        "plan_ilp(random_batch(Floor.standard(12, 12), 0).problem(), Options())"
    )

    def busy_child():
        for pid in (path.name for path in Path("/proc").glob("[0-9]*")):
            if status_of(pid).get("PPid") == str(caller.pid):
                ticks = int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11])
                return pid if ticks > 2.5 * os.sysconf("SC_CLK_TCK") else None
        return None

    with subprocess.Popen([sys.executable, "-c", code]) as caller:
        try:
            solver = wait_for(busy_child)
        finally:
            caller.kill()
    wait_for(lambda: status_of(solver).get("State", "Z").startswith("Z"))


def test_without_pulp_ilp_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pulp", None)
    with pytest.raises(InputError, match=r"pip install 'pulp\[highs\]"):
        solve(SMALL, "ilp", Options())
    assert solve(SMALL, "pcsmp", Options()).moves
