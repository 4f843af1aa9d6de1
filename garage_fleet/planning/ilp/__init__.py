"""The exact planner (section III-A): an integer linear program (ILP).

It minimises the makespan, and then the number of moves. A heuristic plan is made first. It bounds
the horizon, and is the result if time runs out before the solver has a better one. A plan is marked
optimal only with proof. A time-out is never taken to mean that no plan exists, and every plan from
the solver is validated.
"""

import logging
import time
from contextlib import closing, suppress
from dataclasses import replace

from garage_fleet.model.errors import InputError, InvalidPlanError, NoPlanError
from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.limits import MAX_ILP_CELLS, MAX_ILP_SECONDS
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.progress import stage
from garage_fleet.model.rules import validate
from garage_fleet.planning.ilp.search import Finding, SolverError, search
from garage_fleet.planning.ilp.time_expanded_network import Network
from garage_fleet.planning.mcp import schedule, visit_order
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import run_planner
from garage_fleet.planning.worker import Worker, WorkerError, WorkerTimeoutError

__all__ = ["check_size", "plan_ilp", "require_solver"]

HEURISTICS = ("pcsmp", "wave")
HEURISTIC_SHARE = 0.25
"""The share of the time limit that each heuristic may use."""
HEURISTIC_SECONDS = 1.0
"""The most seconds that each heuristic may use."""

_log = logging.getLogger(__name__)


def plan_ilp(problem: Problem, options: Options) -> Plan:
    """Return the optimal plan. At the time limit, return the best one known and the proven bound.

    With `may_leave_in_lanes`, only the shuttles that the heuristic could not stow may stay off the
    spots. Otherwise the optimal plan would stow none.
    """
    seconds = MAX_ILP_SECONDS if options.time_limit is None else options.time_limit
    deadline = time.monotonic() + seconds
    check_size(problem.floor, len(problem.brings))
    require_solver()
    best, failure = _heuristic(problem, options)
    network = Network(problem, _stranded(problem, best))
    bound, fewest_moves = network.lower_bounds()
    optimal = best is not None and _cost(best) == (bound, fewest_moves)

    def take(finding: Finding) -> None:
        nonlocal best, bound, optimal
        if finding.plan:
            best = _better(problem, best, finding.plan)
        if best and finding.bound > best.makespan:
            raise SolverError("it denies a plan that is known to be valid")
        bound, optimal = finding.bound, finding.optimal
        solving.done = bound

    if not optimal and (seconds := deadline - time.monotonic()) > 0:
        # Without a heuristic plan there may be no plan at all, so the search needs a last horizon.
        last = best.makespan if best else len(problem.floor.cells)
        horizons = range(max(bound, 1), last + 1)
        with closing(Worker()) as worker, stage("solving for makespan") as solving:
            solving.done = bound
            try:
                with suppress(WorkerTimeoutError):
                    worker.call(search, network, horizons, seconds=seconds, on_report=take)
            except (SolverError, WorkerError) as error:
                _log.warning("ilp: the solver failed: %s; keeping the best plan known", error)

    if best is None:
        assert failure
        message = f"{failure}; the ILP found none either, and none has fewer than {bound} steps"
        raise NoPlanError(message, failure.task, failure.shuttle)
    return replace(best, optimal=optimal, proven_bound=bound)


def require_solver() -> None:
    """Raise InputError, saying what to install, unless the ILP can run."""
    try:
        import highspy  # noqa: F401
        import pulp
    except ImportError:
        pulp = None
    if pulp is None or not hasattr(pulp.LpProblem, "add_variable"):
        raise InputError(
            "the planner `ilp` needs PuLP 3.3 or later, with HiGHS; "
            "install them with: pip install 'pulp[highs]>=3.3'"
        )


def check_size(floor: Floor, brings: int) -> None:
    """Raise InputError if the distances from every cell to each bring's ports would not fit."""
    if (cells := floor.rows * floor.cols) * brings > MAX_ILP_CELLS:
        raise InputError(
            f"{cells:,} cells times {brings} retrievals pass the limit of {MAX_ILP_CELLS:,} "
            "for the planner `ilp`; use `wave` or `pcsmp`"
        )


def _heuristic(problem: Problem, options: Options) -> tuple[Plan | None, NoPlanError | None]:
    """Return the best heuristic plan, or why there is none."""
    if options.time_limit is not None:
        seconds = min(options.time_limit * HEURISTIC_SHARE, HEURISTIC_SECONDS)
        options = replace(options, time_limit=seconds)
    plans, failure = [], None
    for name in HEURISTICS:
        try:
            plans.append(run_planner(problem, name, options))
        except NoPlanError as error:
            if error.trapped:
                raise
            failure = error
    best = min(plans, key=lambda plan: (len(_stranded(problem, plan)), _cost(plan)), default=None)
    return best, failure


def _stranded(problem: Problem, plan: Plan | None) -> dict[str, Cell]:
    """Return the shuttles that may stay off the spots, each with where `plan` leaves it."""
    if not problem.may_leave_in_lanes:
        return {}
    plan = plan or Plan()
    placed = problem.pinned.union(shuttle for shuttle, _ in plan.assignments.values())
    ends = plan.ends(problem.shuttles).items()
    return {s: cell for s, cell in ends if s not in placed and not problem.floor.is_spot(cell)}


def _better(problem: Problem, best: Plan | None, found: Plan) -> Plan:
    """Validate the solver's plan, and return it unless `best` beats it."""
    try:
        validate(problem, found)
    except InvalidPlanError as error:
        raise SolverError(f"its plan is invalid ({error})") from None
    # The solver minimises only the time of the last move. Make every move as early as possible.
    shifts = visit_order(problem.shuttles, found.moves)
    found = replace(found, moves=schedule(problem.floor, problem.shuttles, shifts))
    return found if best is None or _cost(found) <= _cost(best) else best


def _cost(plan: Plan) -> tuple[int, int]:
    return plan.makespan, len(plan.moves)
