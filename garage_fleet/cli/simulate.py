"""`garage-fleet simulate`."""

from functools import partial
from pathlib import Path

import click

from garage_fleet.cli._options import (
    file_argument,
    finite,
    out_option,
    planner_option,
    read_garage,
    seed_option,
    time_limit_option,
)
from garage_fleet.cli._progress import showing_progress
from garage_fleet.cli._report import naming_the_vehicle, report, trace_figures
from garage_fleet.experiments import traffic, workload
from garage_fleet.model.files.plan_file import save_tracks
from garage_fleet.model.limits import MAX_STEP
from garage_fleet.planning.options import Options

_CHANCE = click.FloatRange(0, 1)


@click.command()
@file_argument
@planner_option
@seed_option
@click.option(
    "--steps", type=click.IntRange(0, MAX_STEP), metavar="N", help="Steps in which requests come."
)
@click.option(
    "--park-rate",
    type=_CHANCE,
    callback=finite,
    metavar="P",
    help="Chance, for each free port and step, that a vehicle arrives.",
)
@click.option(
    "--retrieve-rate",
    type=_CHANCE,
    callback=finite,
    metavar="P",
    help="Chance, for each free port and step, that a vehicle is requested.",
)
@click.option("--evacuate", is_flag=True, help="Request every vehicle instead, in departure order.")
@time_limit_option
@out_option
def simulate(
    file: str,
    planner: str,
    seed: int,
    steps: int | None,
    park_rate: float | None,
    retrieve_rate: float | None,
    evacuate: bool,
    time_limit: float | None,
    out: Path | None,
) -> None:
    """Serve random traffic, or empty the garage, without ROS.

    Vehicles appear and vanish at the ports. After the last step no new request arrives, and the
    open ones are finished. The time limit applies to each plan.
    """
    if evacuate and (steps, park_rate, retrieve_rate) == (None, None, None):
        requests = None
        garage = read_garage(file, lambda it: workload.check_evacuation(it, planner))
    elif evacuate or steps is None or park_rate is None or retrieve_rate is None:
        raise click.UsageError(
            "give either --evacuate, or all of --steps, --park-rate and --retrieve-rate"
        )
    else:
        requests = traffic.Traffic(steps, park_rate, retrieve_rate)
        garage = read_garage(
            file, partial(workload.check_traffic, traffic=requests, planner=planner)
        )
    options = Options(seed=seed, time_limit=time_limit)
    with naming_the_vehicle(garage), showing_progress("simulating"):
        if requests is None:
            run = traffic.evacuate(garage, planner, options)
        else:
            run = traffic.simulate(garage, requests, planner, options)
        if out:
            save_tracks(out, run.tracks)
    report({"planner": planner, **trace_figures(run)})
