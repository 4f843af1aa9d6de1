"""`garage-fleet shuffle`."""

import time
from pathlib import Path

import click

from garage_fleet.cli._options import file_argument, out_option, read_garage
from garage_fleet.cli._progress import showing_progress
from garage_fleet.cli._report import report, shuffle_figures
from garage_fleet.model.errors import InputError
from garage_fleet.model.files.garage_size import Outline
from garage_fleet.model.files.plan_check import ShuffleMetrics
from garage_fleet.model.files.plan_file import save_plan
from garage_fleet.planning.shuffle import METHODS, plan_shuffle
from garage_fleet.planning.shuffle.size import check_shuffle_size


@click.command()
@file_argument
@click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    help="How to shuffle.  [default: rubik if the file has a `goal`, else column]",
)
@out_option
def shuffle(file: str, method: str | None, out: Path | None) -> None:
    """Plan a reordering of the parked vehicles of a garage file.

    `column` sorts each column by departure, which is the order of `parked`. `rubik` reaches the
    file's `goal`, or without one sorts the whole garage. Empty shuttles go to the back.
    """

    def check_size(outline: Outline) -> None:
        usual = "rubik" if "goal" in outline.fields else "column"
        check_shuffle_size(outline, method or usual, is_saved=out is not None)

    garage = read_garage(file, check_size)
    if garage.has_batch:
        raise InputError(
            "a shuffle serves no batch; take `park` and `retrieve` out of the file, "
            "or generate one with --no-batch"
        )
    method = method or ("column" if garage.goal is None else "rubik")
    goal = None
    if garage.goal is not None:
        goal = {p.shuttle: cell for p, cell in zip(garage.parked, garage.goal, strict=True)}

    with showing_progress(f"planning the {method} shuffle"):
        problem = garage.problem()
        started = time.perf_counter()
        plan = plan_shuffle(problem, method, goal)
        seconds = time.perf_counter() - started
        if out:
            save_plan(out, problem.shuttles, plan)
    if not plan.moves:
        click.echo("The garage is in order already, so nothing moves.", err=True)
    metrics = ShuffleMetrics(plan.makespan, len(plan.moves), len(garage.parked))
    report({"method": method, **shuffle_figures(metrics), "planned in": f"{seconds:.3f} s"})
