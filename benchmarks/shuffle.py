"""How long shuffles take to plan, in CPU time, and to drive, in steps."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from random import Random
from statistics import fmean

from garage_fleet.experiments.generators import random_parked
from garage_fleet.model.floor import Floor
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.mcp import schedule, visit_order
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve
from garage_fleet.planning.shuffle import plan_resumable_shuffle, plan_shuffle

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


def interrupted(planner: Callable[[Problem, str], Plan], times: int, seed: int) -> int:
    """Return the moves of a sort of a full 12x12 floor, with a retrieval after every 200."""
    problem, rng, moves = random_parked(Floor.standard(12, 12), seed).problem(), Random(seed), 0
    for _ in range(times):
        shifts = visit_order(problem.shuttles, planner(problem, "rubik").moves)[:200]
        plan = Plan(schedule(problem.floor, problem.shuttles, shifts))
        moves += len(shifts)
        leaving = rng.choice(sorted(problem.shuttles))
        for brings in ((Bring("retrieve", (leaving,), problem.floor.ports),), ()):
            problem = replace(problem, shuttles=plan.ends(problem.shuttles), brings=brings)
            plan = solve(problem, "wave", Options())
        departures = {**problem.departures, leaving: math.inf}
        problem = replace(problem, shuttles=plan.ends(problem.shuttles), departures=departures)
    return moves + len(planner(problem, "rubik").moves)


def main() -> None:
    for side in (10, 20, 30, 50):
        report("column", side, 1.0)
    plan_shuffle(random_parked(Floor.standard(6, 6), 0).problem(), "rubik")  # Loads SciPy.
    for density in (1.0, 0.5):
        small, large = (report("rubik", side, density) for side in (20, 40))
        print(f"  twice the side takes {large / small:.2f} times the steps")
    for name, planner in (("Rubik Table", plan_shuffle), ("row to row", plan_resumable_shuffle)):
        for times in (0, 3, 6):
            moves = fmean(interrupted(planner, times, seed) for seed in SEEDS)
            print(f"{name}, 12x12, interrupted {times} times: {moves:.0f} moves")


if __name__ == "__main__":
    main()
