"""Turns any batch planner into an online one, by planning again when the tasks change.

A new plan may delay a request, but the total delay has a bound. At the bound the request keeps its
planned arrival, so no request starves. A bring that cannot be served is left out, with the reason.
The fallback planner is pCSMP: see `planning.csmp`.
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
"""The prefix that turns the name of a parking shuttle into the name of its task in `delays`."""


class Replanned(NamedTuple):
    plan: Plan
    delays: dict[str, int]
    """For each open task, the steps by which replans have delayed it. Pass it to the next call."""
    unserved: dict[str, str]
    """For each task that the plan leaves out, the reason."""


def replan(
    problem: Problem,
    previous: Plan,
    delays: Mapping[str, int],
    planner: str,
    options: Options,
    patience: int | None = None,
) -> Replanned:
    """Return the better of a new plan and `previous` with the new tasks added, from step 0.

    `problem` is the state after the released moves. `previous` is the rest of the last plan, and
    may be out of date. Earlier brings have priority, and a shuttle that cannot be stowed stays
    where it is. `patience` bounds the total delay of a request. By default it is about the steps of
    the longest trip. Raises PlannerError if a plug-in planner fails.
    """
    options = replace(options, online=True)
    limit = problem.floor.rows + problem.floor.cols if patience is None else patience
    remainder = Remainder.of(problem, previous)
    promised = _finishes(problem, remainder.plan)

    def ranked(plan: Plan, unserved: dict[str, str]) -> _Candidate:
        finishes = _finishes(problem, plan)
        late = {task: max(step - promised.get(task, step), 0) for task, step in finishes.items()}
        totals = {task: delays.get(task, 0) + late.get(task, 0) for task in (*finishes, *unserved)}
        overdue = {task for task in late if late[task] and totals[task] >= limit}
        missed = [bring.task in unserved for bring in problem.brings]
        cost = cost_of(problem, plan, options)
        return _Candidate((missed, bool(overdue), cost), overdue, Replanned(plan, totals, unserved))

    def after(kept: Remainder) -> _Candidate:
        return ranked(*_extend(kept, options))

    fresh = ranked(*_from_scratch(problem, planner, options))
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
    """Serving the brings matters most, then the bound on delays, and then the cost."""
    overdue: set[str]
    result: Replanned


def _finishes(problem: Problem, plan: Plan) -> dict[str, int]:
    """Return the step at which the plan completes each task."""
    stows = parking_steps(problem, plan) if problem.parking else {}
    return arrival_steps(plan) | {STOW + shuttle: step for shuttle, step in stows.items()}


def _from_scratch(problem: Problem, planner: str, options: Options) -> tuple[Plan, dict[str, str]]:
    """Return a plan for all that can be served, and the reasons for the rest."""
    with suppress(NoPlanError):
        return _solve(problem, planner, options), {}
    plan, unserved = _extend(Remainder(problem, Plan()), options)
    if unserved and planner != "pcsmp":
        # Use the chosen planner for the other tasks, even though one vehicle is trapped.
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
