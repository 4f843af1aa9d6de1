"""The options that every planner gets with its problem."""

from collections.abc import Callable
from dataclasses import dataclass

from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.travel_time import TravelTimeModel


@dataclass(frozen=True, kw_only=True)
class Options:
    """How a planner should search. Pass the fields by keyword."""

    seed: int = 0
    """The seed of every random choice."""
    time_limit: float | None = None
    """Seconds to search for a better plan. Without a limit, a seed always gives the same plan."""
    online: bool = False
    """True if shuttles are waiting for the plan, and the next request will replace it."""
    stopwatch: TravelTimeModel | None = None
    """Lets the built-in planners compare plans in seconds. A running garage sets it.

    It holds the moves that the shuttles have not finished yet. Its type is internal.
    """


Planner = Callable[[Problem, Options], Plan]
"""Returns a plan, or raises NoPlanError."""
