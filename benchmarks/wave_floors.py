"""Wave on random floors: rectangles, few ports, pillars, any density, vehicles in the lanes.

On tiny floors with many pillars, an exhaustive search checks each claim that a vehicle is trapped.
"""

import sys
import time
from collections import Counter
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.problem import Problem
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve
from support.random_floors import awkward_batch, can_reach, has_promise

FLOORS = 2000


def failure(problem: Problem) -> NoPlanError | None:
    try:
        solve(problem, "wave", Options())
    except NoPlanError as error:
        return error
    return None


def check_floors(largest: int, pillars: float, check_claims: bool) -> None:
    outcomes: Counter[str] = Counter()
    slowest = 0.0
    for seed in range(FLOORS):
        problem = awkward_batch(Random(seed), largest, pillars)
        promised = has_promise(problem.floor)
        started = time.process_time()
        outcome = "valid plan"
        if error := failure(problem):
            slowest = max(slowest, time.process_time() - started)
            assert not promised, f"seed {seed}: {error}"
            assert error.task or error.shuttle, f"seed {seed}: {error}"
            outcome = "trapped" if error.trapped else "no plan found"
            if error.trapped and check_claims:
                bring = next(bring for bring in problem.brings if bring.task == error.task)
                assert not can_reach(problem, error.shuttle, bring.ports), f"seed {seed}: {error}"
                outcome = "trapped, confirmed"
        outcomes[f"{'promised' if promised else 'not promised'}, {outcome}"] += 1
    print(f"{FLOORS} floors up to {largest}x{largest}, with up to {pillars:.0%} pillars")
    for outcome, count in sorted(outcomes.items()):
        print(f"  {outcome}: {count}")
    print(f"  slowest error: {slowest * 1e3:.0f} ms", flush=True)


if __name__ == "__main__":
    check_floors(largest=14, pillars=0.05, check_claims=False)
    check_floors(largest=4, pillars=0.5, check_claims=True)
