"""Prints figures, one to a line."""

from collections.abc import Mapping

import click

from garage_fleet.model.metrics import Metrics


def report(figures: Mapping[str, object]) -> None:
    width = max(map(len, figures))
    for name, value in figures.items():
        click.echo(f"{name:<{width}}  {value}")


def batch_figures(metrics: Metrics) -> dict[str, object]:
    return {
        "makespan": f"{metrics.makespan} steps",
        "lower bound": f"{metrics.lower_bound} steps",
        "gap": f"{metrics.gap:.1%}",
        "APRT": f"{metrics.aprt:.2f} steps",
        "ANM": f"{metrics.anm:.2f} moves",
        "moves": metrics.moves,
    }
