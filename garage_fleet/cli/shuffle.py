"""`garage-fleet shuffle`."""

import time
from pathlib import Path

import click

from garage_fleet.cli._options import garage_argument, out_option
from garage_fleet.cli._report import report, shuffle_figures
from garage_fleet.model.audit import ShuffleMetrics
from garage_fleet.model.errors import InputError
from garage_fleet.model.garage import Garage
from garage_fleet.model.plan_file import save_plan
from garage_fleet.planning.shuffle import METHODS, plan_shuffle


@click.command()
@garage_argument
@click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    help="How to shuffle.  [default: rubik if the file has a `goal`, else column]",
)
@out_option
def shuffle(garage: Garage, method: str | None, out: Path | None) -> None:
    """Plan a reordering of the parked vehicles of a garage file.

    `column` sorts each column by departure, which is the order of `parked`. `rubik` reaches the
    file's `goal`, or without one sorts the whole garage. Empty shuttles go to the back.
    """
    if garage.has_batch:
        raise InputError(
            "a shuffle serves no batch; take `park` and `retrieve` out of the file, "
            "or generate one with --no-batch"
        )
    problem = garage.problem()
    goal = None
    if garage.goal is not None:
        goal = {p.shuttle: cell for p, cell in zip(garage.parked, garage.goal, strict=True)}
    method = method or ("column" if goal is None else "rubik")

    started = time.perf_counter()
    plan = plan_shuffle(problem, method, goal)
    seconds = time.perf_counter() - started
    if out:
        save_plan(out, problem.shuttles, plan)
    if not plan.moves:
        click.echo("The garage is in order already, so nothing moves.", err=True)
    metrics = ShuffleMetrics(plan.makespan, len(plan.moves), len(garage.parked))
    report({"method": method, **shuffle_figures(metrics), "planned in": f"{seconds:.3f} s"})
