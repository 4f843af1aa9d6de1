"""Figures 7 to 10 of the paper: which trials each takes, and which measures it shows.

Every planner gets the same garages, and a seed always gives the same one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from garage_fleet.experiments.traffic import PATTERNS
from garage_fleet.experiments.trials import (
    UNSHUFFLED,
    Measures,
    batch_trial,
    shuffle_trial,
    traffic_trial,
)
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import PLANNERS
from garage_fleet.planning.shuffle import METHODS


@dataclass(frozen=True, kw_only=True)
class Scale:
    """How much to run. The defaults are the paper's sizes."""

    planners: Sequence[str] = tuple(PLANNERS)
    runs: int = 20
    long_runs: int = 3
    """For Figures 9 and 10, where a single run is the mean over many vehicles already."""
    sides: Sequence[int] = (6, 8, 12, 20, 30, 40, 50)
    largest_ilp_side: int = 8
    ilp_seconds: float = 60.0
    density_side: int = 20
    densities: Sequence[float] = (0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
    traffic_steps: int = 500
    shuffle_sides: Sequence[int] = (10, 20, 30, 40, 50)
    largest_evacuation_side: int = 30


QUICK = Scale(
    runs=2,
    long_runs=1,
    sides=(5, 8, 12, 20),
    largest_ilp_side=5,
    ilp_seconds=10.0,
    density_side=12,
    densities=(0.2, 0.6, 1.0),
    traffic_steps=60,
    shuffle_sides=(6, 10, 14),
    largest_evacuation_side=14,
)


@dataclass(frozen=True)
class Trial:
    series: str
    x: float | str
    seed: int
    run: Callable[[], Measures]


@dataclass(frozen=True)
class Panel:
    measure: str
    label: str
    logarithmic: bool = False


@dataclass(frozen=True, kw_only=True)
class Figure:
    title: str
    series: str
    """What distinguishes the lines of a plot. Like `x`, it names a column of the CSV file."""
    x: str
    x_label: str
    panels: Sequence[Panel]
    unplotted: Sequence[str] = ()
    """Measures that are only in the CSV file."""
    trials: Sequence[Trial]


_CPU = Panel("cpu_seconds", "planning (CPU seconds)", logarithmic=True)
_BATCH_PANELS = (
    _CPU,
    Panel("makespan", "makespan (steps)", logarithmic=True),
    Panel("aprt", "APRT (steps)", logarithmic=True),
    Panel("anm", "ANM (moves)"),
)


def _by_size(scale: Scale) -> Figure:
    trials = []
    for side, planner, seed in product(scale.sides, scale.planners, range(scale.runs)):
        if planner != "ilp" or side <= scale.largest_ilp_side:
            options = Options(seed=seed, time_limit=scale.ilp_seconds if planner == "ilp" else None)
            run = partial(batch_trial, side, 1.0, planner, options)
            trials.append(Trial(planner, side, seed, run))
    return Figure(
        title="Figure 7: the densest batches",
        series="planner",
        x="side",
        x_label="side m",
        panels=_BATCH_PANELS,
        unplotted=("lower_bound", "optimal"),
        trials=trials,
    )


def _by_density(scale: Scale) -> Figure:
    side, trials = scale.density_side, []
    for density, planner, seed in product(scale.densities, scale.planners, range(scale.runs)):
        if planner != "ilp":
            run = partial(batch_trial, side, density, planner, Options(seed=seed))
            trials.append(Trial(planner, density, seed, run))
    return Figure(
        title=f"Figure 8: batches on {side} by {side}",
        series="planner",
        x="density",
        x_label="vehicles per spot",
        panels=_BATCH_PANELS,
        unplotted=("lower_bound",),
        trials=trials,
    )


def _traffic(scale: Scale) -> Figure:
    planners = [
        name for name in scale.planners if name in ("pcsmp", "wave") or name not in PLANNERS
    ]
    trials = []
    for (name, pattern), planner, seed in product(
        PATTERNS.items(), planners, range(scale.long_runs)
    ):
        pattern = replace(pattern, traffic=replace(pattern.traffic, steps=scale.traffic_steps))
        trials.append(Trial(planner, name, seed, partial(traffic_trial, pattern, planner, seed)))
    return Figure(
        title=f"Figure 9: {scale.traffic_steps} steps of traffic on 12 by 12",
        series="planner",
        x="pattern",
        x_label="",
        panels=(
            Panel("retrieval_steps", "mean retrieval (steps)"),
            Panel("parking_steps", "mean parking (steps)"),
            Panel("moves", "moves"),
        ),
        unplotted=("retrieved", "parked"),
        trials=trials,
    )


def _shuffles(scale: Scale) -> Figure:
    methods, trials = (*METHODS, UNSHUFFLED), []
    for side, method, seed in product(scale.shuffle_sides, methods, range(scale.long_runs)):
        then_evacuate = side <= scale.largest_evacuation_side
        if then_evacuate or method != UNSHUFFLED:
            run = partial(shuffle_trial, side, method, seed, then_evacuate)
            trials.append(Trial(method, side, seed, run))
    return Figure(
        title="Figure 10: shuffling a full garage (top), and then emptying it (bottom)",
        series="shuffle",
        x="side",
        x_label="side m",
        panels=(
            Panel("makespan", "makespan (steps)"),
            Panel("moves_per_vehicle", "moves per vehicle"),
            _CPU,
            Panel("evacuation_makespan", "makespan (steps)"),
            Panel("evacuation_moves_per_vehicle", "moves per vehicle"),
            Panel("evacuation_retrieval_steps", "mean retrieval (steps)"),
        ),
        trials=trials,
    )


FIGURES: dict[str, Callable[[Scale], Figure]] = {
    "7": _by_size,
    "8": _by_density,
    "9": _traffic,
    "10": _shuffles,
}
