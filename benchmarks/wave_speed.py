"""How fast wave plans the densest batch, how well, and in how much memory. Times are CPU time."""

import resource
import sys
import time
from statistics import fmean, median

from garage_fleet.experiments.generators import random_batch
from garage_fleet.model.floor import Floor
from garage_fleet.model.metrics import Metrics, measure
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve

SEEDS_BY_SIDE = {6: 20, 8: 20, 12: 20, 20: 20, 30: 10, 50: 10, 160: 1}


def run(side: int, seed: int, planner: str, options: Options) -> tuple[float, Metrics]:
    """Return the milliseconds to plan and validate, and the plan's metrics."""
    problem = random_batch(Floor.standard(side, side), seed).problem()
    started = time.process_time()
    plan = solve(problem, planner, options)
    return (time.process_time() - started) * 1e3, measure(problem, plan)


def summary(side: int, planner: str, options: Options) -> str:
    runs = [run(side, seed, planner, options) for seed in range(SEEDS_BY_SIDE[side])]
    times, metrics = zip(*runs, strict=True)
    to_bound = sum(m.makespan for m in metrics) / sum(m.lower_bound for m in metrics)
    return (
        f"makespan/bound {to_bound:.2f}, APRT {fmean(m.aprt for m in metrics):.1f}, "
        f"ANM {fmean(m.anm for m in metrics):.1f}, "
        f"median {median(times):.0f} ms, slowest {max(times):.0f} ms"
    )


def main() -> None:
    run(6, 0, "wave", Options())  # Imports it.
    for side in SEEDS_BY_SIDE:
        for planner in ("wave", "pcsmp"):
            print(f"{side}x{side} {planner}: {summary(side, planner, Options())}", flush=True)
    print(f"50x50, the first valid plan: {summary(50, 'wave', Options(time_limit=0.0))}")
    unit = 1 if sys.platform == "darwin" else 1024
    print(f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
