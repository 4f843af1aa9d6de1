"""The cost function, which decides which of two valid plans is better."""

from garage_fleet.model.metrics import arrival_steps, parking_steps
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.options import Options

ANM_WEIGHT = 0.7
"""The weight of the average number of moves (ANM) in a batch.

The makespan and the average parking and retrieval time (APRT) each have the weight 1.
"""
MOVES_PER_STEP = 8
"""Online, this many moves cost as much as one request that waits one step longer."""
MOVES_PER_SECOND = 3
"""This many moves cost as much as one request that waits one second longer."""
BUSY_WEIGHT = 0.3
"""The cost of each second until all shuttles are at rest. A second of a driver's wait costs 1."""


def cost_of(problem: Problem, plan: Plan, options: Options) -> float:
    """Return a number that is lower for a better plan.

    A batch is rated by the paper's three metrics. Online there is no last task, so the waiting
    times count instead: in seconds if the options have a travel time model, and otherwise in steps.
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
