import csv
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from garage_fleet.api import (
    Floor,
    NoPlanError,
    Options,
    Plan,
    PlannerError,
    Problem,
    solve,
    validate,
)
from garage_fleet.experiments.generators import random_batch
from garage_fleet.model import limits
from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.planning.replan import replan
from support.plugins import install, install_example, install_planner
from support.random_states import promised_floor, random_state

GARAGE = random_batch(Floor.standard(6, 6), seed=0)
BATCH = GARAGE.problem()

FAULTS = [
    ("1 / 0", r"raised ZeroDivisionError: division by zero \(.*acme.py, line \d+\)"),
    ("sys.exit(0)", "raised SystemExit: 0"),
    ("problem.shuttles.clear(); return Plan()", "changed the problem"),
    ("return None", "returned None, which is not a Plan"),
    ("return Plan([(0, 's1', 'U')])", r"must hold Move.* not \(0, 's1', 'U'\)"),
    ("return Plan([Move(0.5, 's1', Direction.UP)])", "must hold Move"),
    ("return replace(good, assignments=[])", "`assignments` must map"),
    ("return replace(good, proven_bound='x')", "`proven_bound` must be a whole number"),
    ("return Plan([Move(10**12, 's1', Direction.UP)])", "steps in which nothing moves"),
    ("return Plan()", "invalid plan: .* is not brought to a port"),
    ("return replace(good, moves=good.moves[::-1])", "invalid plan: step"),
    ("good.assignments['x'] = 's1', (0, 1); return good", "assigns x, which is not a task"),
    ("return solve(problem, 'mine', options)", "RecursionError"),
    ("os._exit(7)", "died with status 7"),
]


def test_each_fault_of_a_plugin_is_an_error_that_names_it(tmp_path, monkeypatch):
    # The seed chooses the fault, so that one process serves for all.
    cases = "\n    ".join(f"if options.seed == {n}: {line}" for n, (line, _) in enumerate(FAULTS))
    monkeypatch.syspath_prepend(install_planner(tmp_path, f"{cases}\n    return good"))
    for seed, (_, why) in enumerate(FAULTS):
        with pytest.raises(PlannerError, match=f"the planner `mine` from the package acme .*{why}"):
            solve(BATCH, "mine", Options(seed=seed))
    assert GARAGE.problem() == BATCH
    assert solve(BATCH, "mine", Options(seed=99)) == solve(BATCH, "concat", Options(seed=99))
    assert "acme" not in sys.modules


@pytest.mark.parametrize(
    ("options", "seconds"),
    [(Options(), 0.3), (Options(online=True), 0.1), (Options(time_limit=0.1), 0.2)],
)
def test_a_plugin_that_hangs_is_stopped_at_the_stated_limit(
    tmp_path, monkeypatch, options, seconds
):
    monkeypatch.setattr(limits, "MAX_PLUGIN_SECONDS", 0.3)
    monkeypatch.setattr(limits, "MAX_PLUGIN_OVERRUN", 0.1)
    monkeypatch.syspath_prepend(install_planner(tmp_path, "time.sleep(3600)"))
    with pytest.raises(PlannerError, match=f"`mine` .* stopped, because it took over {seconds} s"):
        solve(BATCH, "mine", options)


@pytest.mark.parametrize(
    ("source", "why"),
    [
        ("import no_such_solver", "No module named 'no_such_solver'"),
        ("plan = 3", "not a function"),
        ("import time; time.sleep(3600)", "took over"),
    ],
)
def test_a_plugin_that_cannot_be_loaded_harms_no_other_planner(tmp_path, monkeypatch, source, why):
    if "sleep" in source:
        monkeypatch.setattr(limits, "MAX_PLUGIN_IMPORT_SECONDS", 0.3)
    monkeypatch.syspath_prepend(install(tmp_path, "acme", {"mine": "acme:plan"}, source))
    with pytest.raises(PlannerError, match=f"`mine` .* cannot be loaded: .*{why}"):
        solve(BATCH, "mine", Options())
    assert solve(BATCH, "pcsmp", Options()).moves


def test_a_name_that_is_used_twice_is_an_error_that_names_both_users(tmp_path, monkeypatch):
    install(tmp_path, "acme", {"PCSMP": "acme:plan", "mine": "acme:plan"}, "")
    monkeypatch.syspath_prepend(install(tmp_path, "other", {"mine": "other:plan"}, ""))
    with pytest.raises(PlannerError, match="the package acme and by a built-in planner"):
        solve(BATCH, "pcsmp", Options())
    with pytest.raises(PlannerError, match=r"(?=.*package acme).*package other"):
        solve(BATCH, "mine", Options())
    assert solve(BATCH, "wave", Options()).moves


def test_when_a_plugin_gives_up_a_replan_uses_pcsmp(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(install_planner(tmp_path, "raise NoPlanError('too hard', 'car1')"))
    with pytest.raises(NoPlanError, match=r"`mine` .* gave up: too hard") as caught:
        solve(BATCH, "mine", Options())
    assert caught.value.task == "car1"
    validate(BATCH, replan(BATCH, Plan(), {}, "mine", Options()).plan)


def test_a_replan_stows_the_shuttles_that_a_plugin_leaves_in_a_lane(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(install_planner(tmp_path, "return Plan()"))
    problem = Problem(BATCH.floor, {"a": (0, 1)}, may_leave_in_lanes=True)
    plan = replan(problem, Plan(), {}, "mine", Options()).plan
    assert problem.floor.is_spot(plan.ends(problem.shuttles)["a"])


def test_the_example_solves_most_live_problems_and_never_answers_wrongly(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(install_example(tmp_path))
    solved = 0
    for random in map(Random, range(100)):
        problem = random_state(random, promised_floor(random))
        free = {bring.ports[0] for bring in problem.brings if len(bring.ports) == 1}
        problem = replace(problem, reserved=frozenset(free.difference(problem.shuttles.values())))
        with suppress(NoPlanError):
            solve(problem, "sliding", Options())
            solved += 1
    assert solved >= 70


def test_the_commands_offer_a_plugin_and_import_no_other(tmp_path):
    install(tmp_path, "acme", {"mine": "acme:plan"}, "open('imported', 'w'); 1 / 0")
    save_garage(install_example(tmp_path) / "batch.yaml", GARAGE)
    tiny = "f.QUICK = f.Scale(runs=1, density_side=6, densities=(1.0,))"
    program = f"import garage_fleet.experiments.figures as f; {tiny}; import garage_fleet.__main__"

    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-c", f"{program} as m; m.main()", *arguments],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])},
            capture_output=True,
            text=True,
            timeout=240,
        )

    assert "makespan" in run("plan", "batch.yaml", "--planner", "sliding").stdout
    assert "sliding" in run("node", "planner", "--parameters").stdout
    assert run("bench", "--quick", "--figure", "8", "--planner", "sliding").returncode == 0
    with (tmp_path / "figures" / "figure8.csv").open() as file:
        makespans = {row["planner"]: int(row["makespan"]) for row in csv.DictReader(file)}
    assert makespans["wave"] <= makespans["sliding"]
    assert not (tmp_path / "imported").exists()

    failed = run("plan", "batch.yaml", "--planner", "mine")
    assert failed.returncode == 1
    assert "Error: the planner `mine` from the package acme cannot be loaded" in failed.stderr
    assert "Traceback" not in failed.stderr
