"""Runs a figure's trials, and writes them as a CSV file and a plot of the means."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path
from statistics import fmean

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from garage_fleet.experiments.figures import Figure, Panel, Trial
from garage_fleet.experiments.trials import UNSHUFFLED, Measures
from garage_fleet.model.errors import NoPlanError

Result = tuple[Trial, Measures]
"""The measures are empty if the planner found no plan."""

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_STYLES = {
    "concat": ("#e69f00", "s"),
    "rcsmp": ("#009e73", "D"),
    "pcsmp": ("#0072b2", "o"),
    "wave": ("#d55e00", "^"),
    "ilp": ("#000000", "x"),
    "column": ("#56b4e9", "o"),
    "rubik": ("#cc79a7", "s"),
    UNSHUFFLED: ("#000000", "x"),
}
_PLUGIN_STYLES = (("#cc79a7", "v"), ("#56b4e9", "P"), ("#999999", "*"), ("#f0e442", "h"))


def run_figure(figure: Figure, trials: Iterable[Trial], table: Path) -> list[Result]:
    """Run `trials`, and write each row of `table` at once, so an interruption loses nothing."""
    columns = [panel.measure for panel in figure.panels] + list(figure.unplotted)
    results = []
    with table.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow([figure.series, figure.x, "seed", *columns])
        for trial in trials:
            try:
                measures = trial.run()
            except NoPlanError:
                measures = {}
            values = (measures.get(name) for name in columns)
            cells = ("" if value is None else round(value, 6) for value in values)
            rows.writerow([trial.series, trial.x, trial.seed, *cells])
            file.flush()
            results.append((trial, measures))
    return results


def means(results: Sequence[Result], measure: str) -> dict[str, dict[float | str, float]]:
    """Return the mean over the seeds, by series and x, wherever `measure` was taken."""
    samples: dict[str, dict[float | str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for trial, measures in results:
        if (value := measures.get(measure)) is not None:
            samples[trial.series][trial.x].append(value)
    return {name: {x: fmean(ys) for x, ys in line.items()} for name, line in samples.items()}


def plot(figure: Figure, results: Sequence[Result], picture: Path) -> None:
    across = 3 if len(figure.panels) % 3 == 0 else 4
    down = len(figure.panels) // across
    canvas = Canvas(figsize=(10.5, 0.8 + 2.4 * down))
    canvas.suptitle(figure.title)
    legend: dict[str, Artist] = {}
    for axes, panel in zip(canvas.subplots(down, across).flat, figure.panels, strict=True):
        _draw(axes, panel, results)
        axes.set(xlabel=figure.x_label, ylabel=panel.label)
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    box = canvas.legend(legend.values(), legend, title=figure.series, loc="center right")
    # Matplotlib 3.6 makes no room for a figure's legend by itself.
    room = box.get_window_extent().x0 / canvas.bbox.width
    canvas.set_layout_engine("constrained", w_pad=0.08, h_pad=0.08, rect=(0, 0, room, 1))
    canvas.savefig(picture, dpi=90)


def _draw(axes: Axes, panel: Panel, results: Sequence[Result]) -> None:
    series = list(dict.fromkeys(trial.series for trial, _ in results))
    xs = list(dict.fromkeys(trial.x for trial, _ in results))
    styles = _STYLES | dict(zip((n for n in series if n not in _STYLES), cycle(_PLUGIN_STYLES)))
    for name, line in means(results, panel.measure).items():
        (colour, marker), ys = styles[name], list(line.values())
        if isinstance(xs[0], str):
            width = 0.8 / len(series)
            centres = [xs.index(x) + (series.index(name) + 0.5) * width - 0.4 for x in line]
            axes.bar(centres, ys, width, color=colour, label=name)
            axes.set(xticks=range(len(xs)), xticklabels=xs, xlim=(-0.6, len(xs) - 0.4))
        else:
            axes.plot(list(line), ys, color=colour, marker=marker, markersize=4, label=name)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=isinstance(xs[0], int)))
    if panel.logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(bottom=0)
    axes.set_axisbelow(True)
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
