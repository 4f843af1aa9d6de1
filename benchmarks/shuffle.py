"""How long shuffles take to plan, in CPU time, and to drive, in steps."""

import time
from random import Random
from statistics import fmean

from garage_fleet.experiments.generators import random_parked
from garage_fleet.model.floor import Floor
from garage_fleet.planning.shuffle import plan_shuffle

SEEDS = range(5)


def report(method: str, side: int, density: float) -> float:
    """Print the means over the seeds, and return the mean makespan. `rubik` gets random goals."""
    floor, runs = Floor.standard(side, side), []
    for seed in SEEDS:
        problem = random_parked(floor, seed, density).problem()
        cells = Random(f"goal {seed}").sample(floor.spots, len(problem.shuttles))
        goal = dict(zip(problem.shuttles, cells, strict=True)) if method == "rubik" else None
        started = time.process_time()
        plan = plan_shuffle(problem, method, goal)
        runs.append((plan.makespan, len(plan.moves) / len(cells), time.process_time() - started))
    makespan, moves, seconds = map(fmean, zip(*runs, strict=True))
    print(
        f"{method} {side}x{side}, {density:.0%} full: makespan {makespan:.0f}, "
        f"{moves:.1f} moves per vehicle, planned and validated in {seconds:.2f} s"
    )
    return makespan


def main() -> None:
    for side in (10, 20, 30, 50):
        report("column", side, 1.0)
    plan_shuffle(random_parked(Floor.standard(6, 6), 0).problem(), "rubik")  # Loads SciPy.
    for density in (1.0, 0.5):
        small, large = (report("rubik", side, density) for side in (20, 40))
        print(f"  twice the side takes {large / small:.2f} times the steps")


if __name__ == "__main__":
    main()
