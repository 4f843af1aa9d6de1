"""The planners by name. No plan leaves `solve` without passing the validator."""

from importlib import import_module

from garage_fleet.model.errors import InputError
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.options import Options, Planner


def _lazy(module: str, function: str) -> Planner:
    """Return a planner that is imported on first use, so that nobody loads a solver unasked."""

    def plan(problem: Problem, options: Options) -> Plan:
        planner: Planner = getattr(import_module(f"garage_fleet.planning.{module}"), function)
        return planner(problem, options)

    return plan


PLANNERS: dict[str, Planner] = {
    "concat": _lazy("csmp.planners", "plan_concat"),
    "rcsmp": _lazy("csmp.planners", "plan_rcsmp"),
    "pcsmp": _lazy("csmp.planners", "plan_pcsmp"),
    "ilp": _lazy("ilp", "plan_ilp"),
    "wave": _lazy("wave", "plan_wave"),
}
DEFAULT_PLANNER = "wave"


def solve(problem: Problem, planner: str, options: Options) -> Plan:
    """Return a valid plan from the planner of this name, or raise NoPlanError."""
    if planner not in PLANNERS:
        raise InputError(f"there is no planner {planner!r}; choose from {', '.join(PLANNERS)}")
    plan = PLANNERS[planner](problem, options)
    validate(problem, plan)
    return plan
