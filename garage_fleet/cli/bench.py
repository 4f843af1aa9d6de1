"""`garage-fleet bench`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import click

from garage_fleet.cli._progress import showing_progress
from garage_fleet.model.errors import InputError
from garage_fleet.model.progress import tracked
from garage_fleet.planning.planners import PLANNERS, planner_names


@click.command()
@click.option("--quick", is_flag=True, help="Small floors and few runs, to see that all works.")
@click.option(
    "--figure",
    "numbers",
    type=click.Choice(["7", "8", "9", "10"]),
    multiple=True,
    help="Draw only this figure. May be repeated.",
)
@click.option(
    "--runs",
    type=click.IntRange(1, 1000),
    metavar="N",
    help="Runs for each point.  [default: 20 in Figures 7 and 8, 3 in 9 and 10]",
)
@click.option(
    "--planner",
    "planners",
    type=click.Choice(planner_names(), case_sensitive=False),
    multiple=True,
    help="Add this plug-in planner to Figures 7 to 9, beside the built-in ones. May be repeated.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="figures",
    show_default=True,
    help="The folder to write to.",
)
def bench(
    quick: bool, numbers: tuple[str, ...], runs: int | None, planners: tuple[str, ...], out: Path
) -> None:
    """Redraw Figures 7 to 10 of the paper from fresh runs.

    Each figure becomes a plot of the means, and a CSV file with a row for each run.
    """
    from garage_fleet.experiments.figures import FIGURES, QUICK, Scale
    from garage_fleet.experiments.results import plot, run_figure
    from garage_fleet.experiments.trials import warm_up
    from garage_fleet.planning.ilp import require_solver

    scale = QUICK if quick else Scale()
    plugins = [name for name in dict.fromkeys(planners) if name not in PLANNERS]
    scale = replace(scale, planners=[*scale.planners, *plugins])
    if runs:
        scale = replace(scale, runs=runs, long_runs=runs)
    try:
        require_solver()
    except InputError as missing:
        click.echo(f"Leaving out the ILP: {missing}", err=True)
        scale = replace(scale, planners=[name for name in scale.planners if name != "ilp"])
    figures = {n: make(scale) for n, make in FIGURES.items() if n in numbers or not numbers}
    warm_up(plugins)

    try:
        out.mkdir(parents=True, exist_ok=True)
        for number, figure in figures.items():
            table, picture = out / f"figure{number}.csv", out / f"figure{number}.png"
            with showing_progress(f"Figure {number}"):
                results = run_figure(figure, tracked(figure.trials, "runs"), table)
                plot(figure, results, picture)
            click.echo(f"{picture}\n{table}")
            failed = Counter(trial.series for trial, measures in results if not measures)
            for name, count in failed.items():
                click.echo(
                    f"Warning: {name} found no plan in {count} of its runs. Their rows are "
                    f"empty, and {picture} shows the means of the other runs.",
                    err=True,
                )
            if unproven := sum(measures.get("optimal") == 0 for _, measures in results):
                click.echo(
                    f"Warning: {unproven} of the ILP's runs found no proof within "
                    f"{scale.ilp_seconds:g} s, so {picture} may understate the ILP. "
                    "The column `optimal` says which; an idle machine proves more.",
                    err=True,
                )
    except OSError as error:
        where = error.filename or out
        raise InputError(f"{where}: {error.strerror}; choose another --out") from None
