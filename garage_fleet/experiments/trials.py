"""One run of each of the paper's experiments, on a random square garage, and what it measures."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from garage_fleet.experiments.generators import random_batch, random_parked
from garage_fleet.experiments.traffic import Pattern, evacuate, simulate
from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Floor
from garage_fleet.model.metrics import measure
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve
from garage_fleet.planning.shuffle import plan_shuffle
from garage_fleet.planning.worker import cpu_seconds

Measures = dict[str, float | None]
"""Measurements by name. None or absent means not measured, as when no request was served."""

TRAFFIC_SIDE = 12
UNSHUFFLED = "none"


def warm_up(plugins: Iterable[str] = ()) -> None:
    """Import the planners now, so that no trial's time includes an import."""
    for planner in ("pcsmp", "wave", *plugins):
        with suppress(NoPlanError):
            batch_trial(6, 1.0, planner, Options())
    shuffle_trial(6, "rubik", seed=0, then_evacuate=False)


def batch_trial(side: int, density: float, planner: str, options: Options) -> Measures:
    problem = random_batch(Floor.standard(side, side), options.seed, density).problem()
    started = cpu_seconds()
    plan = solve(problem, planner, options)
    seconds = cpu_seconds() - started
    metrics = measure(problem, plan)
    return {
        "cpu_seconds": seconds,
        "makespan": metrics.makespan,
        "lower_bound": metrics.lower_bound,
        "aprt": metrics.aprt,
        "anm": metrics.anm,
        "optimal": None if plan.optimal is None else int(plan.optimal),
    }


def traffic_trial(pattern: Pattern, planner: str, seed: int) -> Measures:
    garage = random_parked(Floor.standard(TRAFFIC_SIDE, TRAFFIC_SIDE), seed, pattern.density)
    run = simulate(garage, pattern.traffic, planner, Options(seed=seed))
    return {
        "retrieval_steps": run.mean_retrieval,
        "parking_steps": run.mean_parking,
        "moves": run.moves,
        "retrieved": len(run.retrieval_times),
        "parked": len(run.parking_times),
    }


def shuffle_trial(side: int, method: str, seed: int, then_evacuate: bool) -> Measures:
    """Shuffle a full garage, unless `method` is UNSHUFFLED, and then empty it with pCSMP."""
    garage = random_parked(Floor.standard(side, side), seed)
    vehicles = len(garage.parked)
    measures: Measures = {}
    if method != UNSHUFFLED:
        problem = garage.problem()
        started = cpu_seconds()
        plan = plan_shuffle(problem, method)
        measures["cpu_seconds"] = cpu_seconds() - started
        measures["makespan"] = plan.makespan
        measures["moves_per_vehicle"] = len(plan.moves) / vehicles
        ends = plan.ends(problem.shuttles)
        parked = tuple(replace(placed, cell=ends[placed.shuttle]) for placed in garage.parked)
        garage = replace(garage, parked=parked)
    if then_evacuate:
        run = evacuate(garage, "pcsmp", Options(seed=seed))
        measures["evacuation_makespan"] = run.makespan
        measures["evacuation_moves_per_vehicle"] = run.moves / vehicles
        measures["evacuation_retrieval_steps"] = run.mean_retrieval
    return measures
