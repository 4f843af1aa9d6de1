"""Finds and runs planners from other packages: the entry points in `garage_fleet.planners`.

A plug-in is imported only when it is asked for, and only in a worker process. So whatever it does,
the caller gets a valid plan, a NoPlanError, or a PlannerError that names the plug-in.
"""

import atexit
import operator
import os
import reprlib
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from garage_fleet.model import limits
from garage_fleet.model.errors import InvalidPlanError, NoPlanError, PlannerError
from garage_fleet.model.floor import Direction
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.options import Options, Planner
from garage_fleet.planning.worker import Worker, WorkerError, WorkerTimeoutError, describe

GROUP = "garage_fleet.planners"

_loaded: dict[str, Planner] = {}
"""The plug-ins that this process has imported. It is empty except in a plug-in's worker."""


def installed() -> tuple[EntryPoint, ...]:
    """Return the entry points of all plug-ins. This reads package metadata, and imports nothing."""
    return _scan(tuple(sys.path))


@cache
def _scan(_path: tuple[str, ...]) -> tuple[EntryPoint, ...]:
    return tuple(sorted(entry_points(group=GROUP), key=lambda entry: entry.name))


def package_of(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module


def run_plugin(entry: EntryPoint, problem: Problem, options: Options) -> Plan:
    """Return the plug-in's plan, validated. Raise NoPlanError or PlannerError if there is none."""
    if _loaded:  # One plug-in calls another, or itself. Workers must not multiply without end.
        planner: Planner = entry.load()
        validate(problem, plan := planner(problem, options))
        return plan
    who = f"the planner `{entry.name}` from the package {package_of(entry)}"
    worker = _worker(entry.value, tuple(sys.path), os.getpid())
    try:
        worker.call(_load, entry.value, seconds=limits.MAX_PLUGIN_IMPORT_SECONDS)
    except WorkerError as error:
        advice = f"check the entry point `{entry.value}`, and what it imports"
        raise PlannerError(f"{who} cannot be loaded: {error}; {advice}") from error
    if options.time_limit is None and not options.online:
        seconds = limits.MAX_PLUGIN_SECONDS
    else:
        seconds = (options.time_limit or 0) + limits.MAX_PLUGIN_OVERRUN
    try:
        answer = worker.call(_plan, entry.value, _copy(problem), options, seconds=seconds)
        if isinstance(answer, NoPlanError):
            message = f"{who} gave up: {answer}"
            raise NoPlanError(message, answer.task, answer.shuttle, answer.trapped)
        validate(problem, answer)
    except WorkerTimeoutError as error:
        advice = "if it needs longer, give it a higher time limit"
        raise PlannerError(f"{who} was stopped, because {error}; {advice}") from None
    except (WorkerError, InvalidPlanError) as error:
        what = "failed" if isinstance(error, WorkerError) else "returned an invalid plan"
        raise PlannerError(f"{who} {what}: {error}; correct it, or use another planner") from error
    return answer


@cache
def _worker(*_key: object) -> Worker:
    """Keep one worker for each plug-in, so that it is imported once. A fork gets its own."""
    atexit.register((worker := Worker()).close)
    return worker


def _copy(problem: Problem) -> Problem:
    return replace(problem, shuttles=dict(problem.shuttles), departures=dict(problem.departures))


# The functions below run in the worker.


def _load(target: str) -> None:
    planner = EntryPoint("", target, GROUP).load()
    if not callable(planner):
        raise PlannerError(f"it is a {type(planner).__name__}, not a function")
    _loaded[target] = planner


def _plan(target: str, problem: Problem, options: Options) -> Plan | NoPlanError:
    """Call the plug-in. The answer holds only our own types, so reading it imports no plug-in."""
    given = _copy(problem)
    try:
        plan = _loaded[target](given, options)
    except NoPlanError as error:
        return NoPlanError(str(error), str(error.task), str(error.shuttle), bool(error.trapped))
    except BaseException as error:
        raise PlannerError(f"it raised {describe(error)}") from error
    if given != problem:
        raise PlannerError("it changed the problem, and should work on a copy")
    if not isinstance(plan, Plan):
        raise PlannerError(f"it returned {reprlib.repr(plan)}, which is not a Plan")
    plan = _rebuilt(plan)
    if plan.makespan - len({move.step for move in plan.moves}) > limits.MAX_PLUGIN_IDLE_STEPS:
        most = f"{limits.MAX_PLUGIN_IDLE_STEPS:,}"
        raise PlannerError(f"its plan has more than {most} steps in which nothing moves")
    return plan


def _rebuilt(plan: Plan) -> Plan:
    """Check the types within a plan, and turn tuples and NumPy's numbers into the plain ones."""
    whole, moves, assignments = operator.index, [], {}
    item: object = plan.moves
    try:
        expected = "`moves` must hold Move(step, shuttle, Direction)"
        for item in plan.moves:
            step, shuttle, direction = item
            if not isinstance(direction, Direction):
                raise TypeError
            moves.append(Move(whole(step), str(shuttle), direction))
        expected = "`assignments` must map each task to Assignment(shuttle, (row, column))"
        item = plan.assignments
        if not isinstance(item, Mapping):
            raise TypeError
        for item in plan.assignments.items():
            task, (shuttle, (row, col)) = item
            assignments[str(task)] = Assignment(str(shuttle), (whole(row), whole(col)))
        expected, item = "`proven_bound` must be a whole number", plan.proven_bound
        bound = None if plan.proven_bound is None else whole(plan.proven_bound)
    except (TypeError, ValueError):
        raise PlannerError(f"in its plan, {expected}, not {item!r:.120}") from None
    return Plan(moves, assignments, None if plan.optimal is None else bool(plan.optimal), bound)
