"""The search for the least makespan. It runs in a worker process, which is killed on time."""

from collections.abc import Callable
from dataclasses import dataclass

from garage_fleet.model.errors import GarageError
from garage_fleet.model.plan import Plan
from garage_fleet.planning.ilp.time_expanded_network import Network


class SolverError(GarageError):
    """The solver failed, or its answer is wrong."""


@dataclass(frozen=True)
class Finding:
    """No plan has fewer than `bound` steps. `plan`, if there is one, has exactly that many."""

    bound: int
    plan: Plan | None = None
    optimal: bool = False


def search(network: Network, horizons: range, report: Callable[[Finding], None]) -> None:
    """Try the horizons in order. The first one that has a plan is the least makespan."""
    from garage_fleet.planning.ilp.constraints import Program  # It needs the optional PuLP.

    for horizon in horizons:
        best = Program(network, horizon).solve(lambda plan: report(Finding(plan.makespan, plan)))
        if best:
            report(Finding(best.makespan, best, optimal=True))
            return
        report(Finding(horizon + 1))
