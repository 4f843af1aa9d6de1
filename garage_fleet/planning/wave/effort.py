"""How much searching is enough.

Work is counted in search states, not in seconds, so that without a time limit a seed gives the
same plan on every machine. One unit takes a microsecond or two.
"""

import logging
from math import inf
from time import monotonic

from garage_fleet.model.floor import Floor
from garage_fleet.model.limits import MAX_WAVE_WORK
from garage_fleet.model.problem import Problem
from garage_fleet.planning.options import Options

BATCH_WORK = (10_000, 170_000)
"""The least and the most. That is some 8 waves at 12x12, 20 at 20x20, and one or two at 50x50."""
LIVE_WORK = 30_000
"""The most while real shuttles wait for the plan. They have moves for several seconds."""
ONLINE_WORK = 6_000
"""The most in a run by steps, which may ask for a new plan at every one."""

_log = logging.getLogger(__name__)


class OutOfTimeError(Exception):
    """The time, or the limit of work, is used up. The wave under way is dropped."""


class Effort:
    """The work done so far, against the usual amount and the time limit."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._end = inf if options.time_limit is None else monotonic() + options.time_limit
        self._usual = _usual_work(problem.floor, options)
        self._most = _most_work(problem.floor, options)
        self._is_batch = not options.online
        self._work = 0

    def spend(self, work: int) -> None:
        """Count work, and raise OutOfTimeError if the time is up."""
        self._work += work
        if self._work > self._most:
            if self._is_batch:
                _log.warning(
                    "wave: the search has reached its limit of work, so this plan may be no "
                    "better than pcsmp's; a time limit lets it search for longer"
                )
            raise OutOfTimeError
        if monotonic() > self._end:
            raise OutOfTimeError

    def has_room(self, waves: int) -> bool:
        """Tell whether the usual amount covers another wave, after so many."""
        return self._work * (waves + 1) <= self._usual * waves


def _usual_work(floor: Floor, options: Options) -> int:
    """A larger floor has more to gain, until a wave takes so long that a few must do."""
    area = floor.rows * floor.cols
    if options.online:
        return min(area**2, LIVE_WORK if options.stopwatch else ONLINE_WORK)
    least, most = BATCH_WORK
    return min(max(area**3 // 300, least), most)


def _most_work(floor: Floor, options: Options) -> float:
    """Where routes box each other in, as on a wide and shallow floor, one wave can take hours."""
    if options.time_limit is not None:
        return inf
    if not options.online:
        return MAX_WAVE_WORK
    a_few_waves = 4 * len(floor.ports) * floor.rows * floor.cols
    return min(BATCH_WORK[1] + a_few_waves, MAX_WAVE_WORK)
