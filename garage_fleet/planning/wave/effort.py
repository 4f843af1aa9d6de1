"""Decides when `wave` has searched enough.

Work is counted in search states, not in seconds, so that without a time limit a seed gives the same
plan on every machine. One unit takes one or two microseconds.
"""

import logging
from math import inf
from time import monotonic

from garage_fleet.model.floor import Floor
from garage_fleet.model.limits import MAX_WAVE_WORK
from garage_fleet.model.problem import Problem
from garage_fleet.planning.options import Options

BATCH_WORK = (10_000, 170_000)
"""The least and most work for a batch: about 8 waves at 12x12, 20 at 20x20, and 1 or 2 at 50x50."""
LIVE_WORK = 30_000
"""The most work in a running garage, whose shuttles have released moves for several seconds."""
ONLINE_WORK = 6_000
"""The most work in `simulate`, which may ask for a new plan at every step."""

_log = logging.getLogger(__name__)


class OutOfTimeError(Exception):
    """The limit of time or work is reached. The current wave is dropped."""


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
        """Tell whether the usual amount of work allows one more wave, after `waves` of them."""
        return self._work * (waves + 1) <= self._usual * waves


def _usual_work(floor: Floor, options: Options) -> int:
    """Return the work to spend. It grows with the floor, up to a limit that allows few waves."""
    area = floor.rows * floor.cols
    if options.online:
        return min(area**2, LIVE_WORK if options.stopwatch else ONLINE_WORK)
    least, most = BATCH_WORK
    return min(max(area**3 // 300, least), most)


def _most_work(floor: Floor, options: Options) -> float:
    """Return the hard limit of work. On a wide and shallow floor, one wave could take hours."""
    if options.time_limit is not None:
        return inf
    if not options.online:
        return MAX_WAVE_WORK
    a_few_waves = 4 * len(floor.ports) * floor.rows * floor.cols
    return min(BATCH_WORK[1] + a_few_waves, MAX_WAVE_WORK)
