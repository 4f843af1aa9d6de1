"""What makes one valid plan better than another."""

from garage_fleet.model.metrics import arrival_steps, parking_steps
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.options import Options

ANM_WEIGHT = 0.7
"""In a batch, beside 1 each for the makespan and APRT."""
MOVES_PER_STEP = 8
"""Online, how many moves weigh as much as one step of one request's wait."""
MOVES_PER_SECOND = 3
"""The same for a second."""
BUSY_WEIGHT = 0.3
"""What a second until all is at rest weighs, against a second of one driver's wait."""


def cost_of(problem: Problem, plan: Plan, options: Options) -> float:
    """Return a number that is lower for a better plan.

    A batch is judged by the paper's three measures. Online there is no last task, so the waits
    count: in seconds where there is a stopwatch, and in steps otherwise.
    """
    moves = len(plan.moves)
    if options.stopwatch:
        at_rest = options.stopwatch.after(problem.shuttles, plan.moves).at_rest
        waits = sum(at_rest.get(shuttle, 0) for shuttle, _ in plan.assignments.values())
        return waits + BUSY_WEIGHT * max(at_rest.values(), default=0) + moves / MOVES_PER_SECOND
    steps = [*arrival_steps(plan).values(), *parking_steps(problem, plan).values()]
    if options.online:
        return sum(steps) + moves / MOVES_PER_STEP
    return plan.makespan + (sum(steps) + ANM_WEIGHT * moves) / max(len(steps), 1)
