"""How fast pCSMP plans the densest batch: median CPU time, and the process's peak memory.

pCSMP is the paper's prioritized planner with coupled single-step motion primitives.
"""

import resource
import sys
import time
from statistics import median

from garage_fleet.experiments.generators import random_batch
from garage_fleet.model.floor import Floor
from garage_fleet.model.rules import validate
from garage_fleet.planning.csmp.planners import plan_pcsmp
from garage_fleet.planning.options import Options

SEEDS_BY_SIDE = {12: 20, 50: 20, 160: 3}


def seconds(side: int, seed: int) -> tuple[float, float]:
    """Return the time to plan, and the time to validate."""
    problem = random_batch(Floor.standard(side, side), seed).problem()
    started = time.process_time()
    plan = plan_pcsmp(problem, Options())
    planned = time.process_time()
    validate(problem, plan)
    return planned - started, time.process_time() - planned


def main() -> None:
    for side, seeds in SEEDS_BY_SIDE.items():
        planning, validating = zip(*(seconds(side, seed) for seed in range(seeds)), strict=True)
        unit = 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
        print(
            f"{side}x{side}: planned in {median(planning) * 1e3:.1f} ms, "
            f"validated in {median(validating) * 1e3:.1f} ms, peak {peak / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    main()
