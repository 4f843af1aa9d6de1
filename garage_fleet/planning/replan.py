"""Makes any batch planner an online one: plan again when a task comes or goes.

A new plan may put a request off, but the total stays under a bound. After that the request keeps
its place, so nobody starves. Brings that can't be served are left out, each with its reason.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.metrics import arrival_steps, parking_steps
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.cost import cost_of
from garage_fleet.planning.csmp.planners import extend_pcsmp
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import PLANNERS, run_planner
from garage_fleet.planning.remainder import Remainder

STOW = "stow "
"""Put before a parking shuttle's name, it gives the name of its task in `delays`."""


class Replanned(NamedTuple):
    plan: Plan
    delays: dict[str, int]
    """By open task, the steps by which later plans have put it off. Pass it to the next call."""
    unserved: dict[str, str]
    """By task, why the plan leaves it out."""


def replan(
    problem: Problem,
    previous: Plan,
    delays: Mapping[str, int],
    planner: str,
    options: Options,
    patience: int | None = None,
) -> Replanned:
    """Return a valid plan from step 0, the better of a fresh one and `previous` with more added.

    `problem` is the state after the released moves, and `previous` the rest of the last plan,
    which may be stale. Earlier brings have precedence, and a shuttle that can't be stowed stays.
    `patience` is the bound on a request's delays, by default about the steps of the longest trip.
    """
    options = replace(options, online=True)
    limit = problem.floor.rows + problem.floor.cols if patience is None else patience
    remainder = Remainder.of(problem, previous)
    promised = _finishes(problem, remainder.plan)

    def judged(plan: Plan, unserved: dict[str, str]) -> _Candidate:
        finishes = _finishes(problem, plan)
        late = {task: max(step - promised.get(task, step), 0) for task, step in finishes.items()}
        totals = {task: delays.get(task, 0) + late.get(task, 0) for task in (*finishes, *unserved)}
        overdue = {task for task in late if late[task] and totals[task] >= limit}
        missed = [bring.task in unserved for bring in problem.brings]
        cost = cost_of(problem, plan, options)
        return _Candidate((missed, bool(overdue), cost), overdue, Replanned(plan, totals, unserved))

    def after(kept: Remainder) -> _Candidate:
        return judged(*_extend(kept, options))

    fresh = judged(*_afresh(problem, planner, options))
    candidates = [fresh]
    if remainder.plan.moves or fresh.overdue:
        candidates.append(after(remainder))
    if fresh.overdue:
        shuttles = {task: choice.shuttle for task, choice in remainder.plan.assignments.items()}
        due = {
            shuttles.get(task, task.removeprefix(STOW)): promised[task] for task in fresh.overdue
        }
        candidates.append(after(remainder.needed_for(due, fresh.overdue)))
    best = min(candidates, key=lambda candidate: candidate.rank).result
    validate(_reduced(problem, best.unserved), best.plan)
    return best


class _Candidate(NamedTuple):
    rank: tuple[list[bool], bool, float]
    """Serving the brings comes first, then keeping promises, then speed."""
    overdue: set[str]
    result: Replanned


def _finishes(problem: Problem, plan: Plan) -> dict[str, int]:
    """Return, by task, when the plan completes it."""
    stows = parking_steps(problem, plan) if problem.parking else {}
    return arrival_steps(plan) | {STOW + shuttle: step for shuttle, step in stows.items()}


def _afresh(problem: Problem, planner: str, options: Options) -> tuple[Plan, dict[str, str]]:
    """Return a plan for all that can be served, and the reasons for the rest."""
    with suppress(NoPlanError):
        return _solve(problem, planner, options), {}
    plan, unserved = _extend(Remainder(problem, Plan()), options)
    if unserved and planner != "pcsmp":
        # One trapped vehicle should not cost the others their planner.
        with suppress(NoPlanError):
            plan = _solve(_reduced(problem, unserved), planner, options)
    return plan, unserved


def _solve(problem: Problem, planner: str, options: Options) -> Plan:
    plan = run_planner(problem, planner, options)
    if planner not in PLANNERS and problem.may_leave_in_lanes:
        # A plug-in may stow no shuttle at all, and its plan is still valid. Stow those that can be.
        return extend_pcsmp(Remainder.of(problem, plan), options)
    return plan


def _extend(kept: Remainder, options: Options) -> tuple[Plan, dict[str, str]]:
    """Add to `kept` all that pCSMP can serve, and give the reasons for the rest."""
    unserved: dict[str, str] = {}
    while True:
        try:
            fewer = replace(kept, problem=_reduced(kept.problem, unserved))
            return extend_pcsmp(fewer, options), unserved
        except NoPlanError as error:
            # Where shuttles may stay in the lanes, only a bring can fail.
            unserved[error.task] = str(error)


def _reduced(problem: Problem, unserved: Mapping[str, str]) -> Problem:
    brings = tuple(bring for bring in problem.brings if bring.task not in unserved)
    return replace(problem, brings=brings, may_leave_in_lanes=True)
