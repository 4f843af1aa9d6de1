"""`wave`, the default planner. It plans all tasks together, and comes close to the lower bound.

One *wave* is one attempt at the whole problem, in three passes:

1. `routes` finds each task's route in space and time, clear of the other tasks' routes. Parked
   shuttles are not obstacles here. They only add to the cost of a cell.
2. `route_runner` follows the routes step by step. Where a parked shuttle is in the way, `holes`
   chooses the push that clears the cell in time with the fewest moves. Each move gets its
   earliest step, so the rows open just ahead of a shuttle, like a bow wave.
3. The fallback planner finishes any route that got stuck, and shuttles in lanes return to spots.

`search` starts from the plan of pCSMP (see `planning.csmp`). It runs waves with varied `trips` for
as long as `effort` allows, and keeps the best. `departures` then uses that plan's idle time. See
docs/reference/wave.md.

It finds a plan wherever pCSMP does, and never one with a larger makespan. There is no collision,
because every move is made on a `Board`. Without a time limit, a seed always gives the same plan.
"""

from garage_fleet.planning.wave.search import plan_wave

__all__ = ["plan_wave"]
