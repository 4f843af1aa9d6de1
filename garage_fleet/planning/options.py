"""What every planner is given besides the problem."""

from collections.abc import Callable
from dataclasses import dataclass

from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.travel_time import TravelTimeModel


@dataclass(frozen=True, kw_only=True)
class Options:
    seed: int = 0
    time_limit: float | None = None
    """Seconds that a planner may spend on a better plan. Without one, a seed gives one plan."""
    online: bool = False
    """Says that the plan will be replaced at the next request, while shuttles wait for it."""
    stopwatch: TravelTimeModel | None = None
    """The moves that real shuttles have yet to finish. With it, plans are compared in seconds."""


Planner = Callable[[Problem, Options], Plan]
"""Returns a plan, or raises NoPlanError."""
