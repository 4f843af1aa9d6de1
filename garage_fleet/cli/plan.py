"""`garage-fleet plan`."""

import time
from pathlib import Path

import click

from garage_fleet.cli._options import (
    garage_argument,
    out_option,
    planner_option,
    seed_option,
    time_limit_option,
)
from garage_fleet.cli._report import batch_figures, report
from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.garage import Garage
from garage_fleet.model.metrics import measure
from garage_fleet.model.plan import Plan
from garage_fleet.model.plan_file import save_plan
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve


@click.command()
@garage_argument
@planner_option
@seed_option
@time_limit_option
@out_option
def plan(
    garage: Garage, planner: str, seed: int, time_limit: float | None, out: Path | None
) -> None:
    """Plan the batch of a garage file, and print its metrics.

    The batch is the file's `park` and `retrieve`.
    """
    problem = garage.problem()
    if not (problem.brings or problem.parking):
        click.echo("The file has no `park` or `retrieve`, so nothing moves.", err=True)
    started = time.perf_counter()
    found = _solve(garage, planner, Options(seed=seed, time_limit=time_limit))
    seconds = time.perf_counter() - started
    if out:
        save_plan(out, problem.shuttles, found)
    figures = {"planner": planner, **batch_figures(measure(problem, found))}
    if found.optimal is not None:
        figures["optimal"] = "yes" if found.optimal else "not proven"
    if found.proven_bound is not None and not found.optimal:
        figures["proven bound"] = f"{found.proven_bound} steps"
    report({**figures, "planned in": f"{seconds:.3f} s"})


def _solve(garage: Garage, planner: str, options: Options) -> Plan:
    """Plan the batch. Planners know only shuttles, so name the vehicle on one that is stuck."""
    try:
        return solve(garage.problem(), planner, options)
    except NoPlanError as error:
        vehicles = {placed.shuttle: placed.vehicle for placed in garage.placements}
        if error.task or not (vehicle := vehicles.get(error.shuttle)):
            raise
        raise NoPlanError(f"{error}; it carries {vehicle}", shuttle=error.shuttle) from error
