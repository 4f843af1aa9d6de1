"""`garage-fleet plan`."""

import time
from pathlib import Path

import click

from garage_fleet.cli._options import (
    file_argument,
    out_option,
    planner_option,
    read_garage,
    seed_option,
    time_limit_option,
)
from garage_fleet.cli._progress import showing_progress
from garage_fleet.cli._report import batch_figures, naming_the_vehicle, report
from garage_fleet.model.files.garage_size import Outline
from garage_fleet.model.files.plan_file import save_plan
from garage_fleet.model.metrics import measure
from garage_fleet.model.plurals import counted
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve


def _check_ilp_size(outline: Outline) -> None:
    from garage_fleet.planning.ilp import check_size

    check_size(outline.floor, outline.count("retrieve"))


@click.command()
@file_argument
@planner_option
@seed_option
@time_limit_option
@out_option
def plan(file: str, planner: str, seed: int, time_limit: float | None, out: Path | None) -> None:
    """Plan the batch of a garage file, and print its metrics.

    The batch is the file's `park` and `retrieve`. The metrics are the makespan (the steps until all
    is done), the average parking and retrieval time (APRT), and the average number of moves per
    task (ANM).
    """
    garage = read_garage(file, _check_ilp_size if planner == "ilp" else None)
    if not garage.has_batch:
        hint = " To reach its `goal`, use `garage-fleet shuffle`." if garage.goal else ""
        click.echo(f"The file has no `park` or `retrieve`, so nothing moves.{hint}", err=True)
    with naming_the_vehicle(garage), showing_progress(f"planning with {planner}"):
        problem = garage.problem()
        started = time.perf_counter()
        found = solve(problem, planner, Options(seed=seed, time_limit=time_limit))
        seconds = time.perf_counter() - started
        if out:
            save_plan(out, problem.shuttles, found)
        figures = {"planner": planner, **batch_figures(measure(problem, found))}
    if found.optimal is not None:
        figures["optimal"] = "yes" if found.optimal else "not proven"
    if found.proven_bound is not None and not found.optimal:
        figures["proven bound"] = counted(found.proven_bound, "step")
    report({**figures, "planned in": f"{seconds:.3f} s"})
