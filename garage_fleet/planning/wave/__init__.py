"""`wave`, the default planner: all tasks at once, close to the lower bound.

One *wave* is one attempt at the whole problem, in three passes:

1. `routes` finds each task's route in space and time, clear of the other tasks' routes. Parked
   shuttles are no obstacles here: they only make a cell dearer.
2. `drive` follows the routes step by step. Where a parked shuttle is in the way, `holes` picks
   the push that clears the cell in time with the fewest moves. Each move gets its earliest step,
   so the rows open just ahead of a shuttle, like a bow wave.
3. The shared fallback finishes any route that got stuck, and the shuttles in the lanes return.

`search` starts from pCSMP's plan, runs waves with varied `trips` for as long as `effort` allows,
and keeps the best. `departures` then uses that plan's idle time. See docs/reference/wave.md.

Guarantees: a plan wherever pCSMP finds one, never with a larger makespan; no collision, because
every move is made on a `Board`; and, without a time limit, one plan for one seed.
"""

from garage_fleet.planning.wave.search import plan_wave

__all__ = ["plan_wave"]
