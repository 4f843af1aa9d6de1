"""Runs waves, each a small change to the best one so far, and keeps the best plan."""

from contextlib import suppress
from math import inf
from random import Random
from typing import NamedTuple

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.metrics import lower_bound
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.cost import cost_of
from garage_fleet.planning.csmp.planners import plan_pcsmp
from garage_fleet.planning.options import Options
from garage_fleet.planning.port_assignment import assign
from garage_fleet.planning.wave.attempt import run_wave
from garage_fleet.planning.wave.departures import next_to_leave, with_departures_in_mind
from garage_fleet.planning.wave.effort import Effort, OutOfTimeError
from garage_fleet.planning.wave.trips import Trip, first_trips, vary

PATIENCE = 200
"""With a time limit, the search ends after this many waves per trip without improvement."""


class _Score(NamedTuple):
    overrun: float
    """The steps by which the makespan exceeds the ceiling."""
    cost: float


_FAILED = _Score(inf, inf)


def plan_wave(problem: Problem, options: Options) -> Plan:
    """Return a plan no longer than pCSMP's, or raise NoPlanError."""
    effort = Effort(problem, options)
    try:
        first = plan_pcsmp(problem, options)
    except NoPlanError as error:
        if error.trapped or (best := _Search(problem, options, effort, None).run()) is None:
            raise
    else:
        if not first.moves:
            return first
        best = _Search(problem, options, effort, first).run() or first
    return with_departures_in_mind(problem, best, online=options.online)


class _Search:
    """Hill climbing over the trips."""

    def __init__(
        self, problem: Problem, options: Options, effort: Effort, first: Plan | None
    ) -> None:
        self.problem, self.options, self.effort = problem, options, effort
        self.random = Random(options.seed)
        self.early = frozenset(next_to_leave(problem))
        self.ceiling = first.makespan if first else inf
        self.best, self.best_score = first, self._score(first)
        chosen = first.assignments if first else assign(problem)
        self.trips = first_trips(problem, chosen, options.online)
        self.trips_score = _FAILED
        self.waves = self.failed_waves = 0

    def run(self) -> Plan | None:
        with suppress(OutOfTimeError):
            self._try_wave(self.trips)
            most = 2 * len(self.trips) ** 2  # Few trips leave little to vary.
            while self.waves < most and self.effort.has_room(self.waves):
                self._try_wave(vary(self.problem, self.trips, self.random))
            if self.options.time_limit is not None:
                self._use_spare_time()
        return self.best

    def _use_spare_time(self) -> None:
        """Search until the makespan meets the lower bound. In a batch, makespan now counts most."""
        bound = lower_bound(self.problem)
        if not self.options.online:
            self.ceiling = bound
            self.best_score, self.trips_score = self._score(self.best), _FAILED
            self._try_wave(self.trips)
        while self.failed_waves < PATIENCE * len(self.trips):
            if self.best and self.best.makespan <= bound:
                return
            self._try_wave(vary(self.problem, self.trips, self.random))

    def _try_wave(self, trips: list[Trip]) -> None:
        """Continue from `trips` if they are no worse, and keep their plan if it is the best yet."""
        plan = run_wave(self.problem, trips, self.early, self.effort)
        score = self._score(plan)
        self.waves += 1
        self.failed_waves += 1
        if score <= self.trips_score:
            self.trips, self.trips_score = trips, score
        if score < self.best_score:
            self.best, self.best_score, self.failed_waves = plan, score, 0

    def _score(self, plan: Plan | None) -> _Score:
        if plan is None:
            return _FAILED
        overrun = max(plan.makespan - self.ceiling, 0)
        return _Score(overrun, cost_of(self.problem, plan, self.options))
