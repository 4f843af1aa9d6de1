"""The integer linear program (ILP) on the densest batches: time to a proof, and time limits."""

import time
from statistics import median

from garage_fleet.experiments.generators import random_batch
from garage_fleet.experiments.trials import batch_trial
from garage_fleet.model.floor import Floor
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve

SIDES = (6, 8)
SEEDS = 10
TIME_LIMIT = 60


def main() -> None:
    problem = random_batch(Floor.standard(20, 20), seed=0).problem()
    started = time.perf_counter()
    plan = solve(problem, "ilp", Options(time_limit=5))
    print(
        f"20x20 with a limit of 5 s: back after {time.perf_counter() - started:.2f} s, "
        f"makespan {plan.makespan}, proven bound {plan.proven_bound}, optimal: {plan.optimal}"
    )
    for side in SIDES:
        options = (Options(seed=seed, time_limit=TIME_LIMIT) for seed in range(SEEDS))
        runs = [batch_trial(side, 1.0, "ilp", each) for each in options]
        seconds = [run["cpu_seconds"] for run in runs]
        print(
            f"{side}x{side}: {sum(run['optimal'] for run in runs)} of {SEEDS} proven within "
            f"{TIME_LIMIT} s; CPU time: median {median(seconds):.1f} s, most {max(seconds):.1f} s"
        )


if __name__ == "__main__":
    main()
