"""`garage-fleet check`."""

from statistics import fmean

import click

from garage_fleet.cli._options import garage_argument
from garage_fleet.cli._report import batch_figures, report
from garage_fleet.model.audit import ShuffleMetrics, TraceMetrics, audit
from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.garage import Garage
from garage_fleet.model.metrics import Metrics
from garage_fleet.model.plan_file import load_plan


@click.command()
@garage_argument
@click.argument("plan", type=click.Path())
def check(garage: Garage, plan: str) -> None:
    """Validate a plan or a trace, and print its metrics.

    An invalid plan exits with status 1, and the first broken rule.
    """
    try:
        metrics = audit(garage, load_plan(plan))
    except InvalidPlanError as error:
        raise InvalidPlanError(f"{plan}: {error}") from None
    if isinstance(metrics, Metrics):
        report({"valid": "batch", **batch_figures(metrics)})
        return
    size = {"makespan": f"{metrics.makespan} steps", "moves": metrics.moves}
    match metrics:
        case ShuffleMetrics(moves=moves, vehicles=vehicles):
            each = f"{moves / max(vehicles, 1):.2f}"
            report({"valid": "shuffle", **size, "moves per vehicle": each})
        case TraceMetrics(retrieval_times=retrievals, parking_times=parkings):
            served = {"retrieved": _served(retrievals), "parked": _served(parkings)}
            report({"valid": "trace", **size, **served})


def _served(times: tuple[int, ...]) -> str:
    if not times:
        return "0"
    return f"{len(times)}, in {fmean(times):.2f} steps on average and {max(times)} at most"
