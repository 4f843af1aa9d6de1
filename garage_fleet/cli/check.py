"""`garage-fleet check`."""

import click

from garage_fleet.cli._options import file_argument, read_garage
from garage_fleet.cli._progress import showing_progress
from garage_fleet.cli._report import batch_figures, report, shuffle_figures, trace_figures
from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.files.plan_check import ShuffleMetrics, TraceMetrics, audit
from garage_fleet.model.files.plan_file import load_plan
from garage_fleet.model.metrics import Metrics


@click.command()
@file_argument
@click.argument("plan", type=click.Path())
def check(file: str, plan: str) -> None:
    """Validate a plan or a trace, and print its metrics.

    If the plan is invalid, it prints the first broken rule and exits with status 1.
    """
    garage = read_garage(file)
    try:
        with showing_progress(f"reading {plan}"):
            tracks = load_plan(plan)
        with showing_progress("validating"):
            metrics = audit(garage, tracks)
    except InvalidPlanError as error:
        raise InvalidPlanError(f"{plan}: {error}") from None
    match metrics:
        case Metrics():
            report({"valid": "batch", **batch_figures(metrics)})
        case ShuffleMetrics():
            report({"valid": "shuffle", **shuffle_figures(metrics)})
        case TraceMetrics():
            report({"valid": "trace", **trace_figures(metrics)})
