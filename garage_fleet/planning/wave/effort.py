"""How much searching is enough.

Work is counted in search states, not in seconds, so that without a time limit a seed gives the
same plan on every machine. One unit takes a microsecond or two.
"""

from math import inf
from time import monotonic

from garage_fleet.model.problem import Problem
from garage_fleet.planning.options import Options

LEAST_WORK = 10_000
"""Some 8 waves on a 12x12 floor."""
MOST_WORK = 80_000
"""Some 10 waves at 20x20, and one at 50x50, where more would gain little."""


class OutOfTimeError(Exception):
    """The time limit has passed. The wave under way is dropped."""


class Effort:
    """The work done so far, against the usual amount and the time limit."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._end = inf if options.time_limit is None else monotonic() + options.time_limit
        area = problem.floor.rows * problem.floor.cols
        most = LEAST_WORK if options.online else MOST_WORK
        self._usual = min(max(area**2 // 2, LEAST_WORK), most)
        self._work = 0

    def spend(self, work: int) -> None:
        """Count work, and raise OutOfTimeError if the time is up."""
        self._work += work
        if monotonic() > self._end:
            raise OutOfTimeError

    def has_room(self, waves: int) -> bool:
        """Tell whether the usual amount covers another wave, after so many."""
        return self._work * (waves + 1) <= self._usual * waves
