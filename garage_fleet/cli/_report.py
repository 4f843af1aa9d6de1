"""What the offline commands print: figures, one to a line, or why there is no plan."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import click

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.files.plan_check import ShuffleMetrics, TraceMetrics
from garage_fleet.model.garage import Garage
from garage_fleet.model.metrics import Metrics
from garage_fleet.model.plurals import counted


def report(figures: Mapping[str, object]) -> None:
    width = max(map(len, figures))
    for name, value in figures.items():
        click.echo(f"{name:<{width}}  {value}")


def batch_figures(metrics: Metrics) -> dict[str, object]:
    return {
        "makespan": counted(metrics.makespan, "step"),
        "lower bound": counted(metrics.lower_bound, "step"),
        "gap": f"{metrics.gap:.1%}",
        "APRT": f"{metrics.aprt:.2f} steps",
        "ANM": f"{metrics.anm:.2f} moves",
        "moves": metrics.moves,
    }


def shuffle_figures(metrics: ShuffleMetrics) -> dict[str, object]:
    return {
        "makespan": counted(metrics.makespan, "step"),
        "moves": metrics.moves,
        "moves per vehicle": f"{metrics.moves / max(metrics.vehicles, 1):.2f}",
    }


def trace_figures(metrics: TraceMetrics) -> dict[str, object]:
    """Return a trace's figures. If no request was served, omit the wait instead of showing 0."""
    figures: dict[str, object] = {"retrieved": len(metrics.retrieval_times)}
    if metrics.retrieval_times:
        figures["mean retrieval"] = f"{metrics.mean_retrieval:.2f} steps"
        figures["worst retrieval"] = counted(max(metrics.retrieval_times), "step")
    figures["parked"] = len(metrics.parking_times)
    if metrics.parking_times:
        figures["mean parking"] = f"{metrics.mean_parking:.2f} steps"
        figures["worst parking"] = counted(max(metrics.parking_times), "step")
    return {**figures, "moves": metrics.moves, "makespan": counted(metrics.makespan, "step")}


@contextmanager
def naming_the_vehicle(garage: Garage) -> Iterator[None]:
    """Add the vehicle's id to a NoPlanError, because planners know only shuttles and tasks."""
    try:
        yield
    except NoPlanError as error:
        vehicles = {placed.shuttle: placed.vehicle for placed in garage.placements}
        vehicle = vehicles.get(error.shuttle)
        if not vehicle or vehicle == error.task:
            raise
        message = f"{error}; {error.shuttle} carries {vehicle}"
        raise NoPlanError(message, error.task, error.shuttle, error.trapped) from error
