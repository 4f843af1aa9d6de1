"""Finds a planner by its name, built in or a plug-in, and validates every plan that it makes."""

from importlib import import_module
from importlib.metadata import EntryPoint

from garage_fleet.model.errors import InputError, PlannerError
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.options import Options, Planner
from garage_fleet.planning.plugins import installed, package_of, run_plugin


def _lazy(module: str, function: str) -> Planner:
    """Return a planner that is imported on first use, so that commands start fast."""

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
"""The built-in planners."""
DEFAULT_PLANNER = "wave"


def planner_names() -> tuple[str, ...]:
    """Return the names of the built-in planners, and then those of the installed plug-ins."""
    return tuple(dict.fromkeys([*PLANNERS, *(entry.name for entry in installed())]))


def solve(problem: Problem, planner: str, options: Options) -> Plan:
    """Return a validated plan from the planner with this name.

    The name is `wave`, `pcsmp`, `rcsmp`, `concat`, `ilp`, or that of an installed plug-in.
    Raises NoPlanError if the planner finds no plan, PlannerError if a plug-in fails, and
    InputError if there is no such planner or the problem is too large for it.
    """
    check_name(planner)
    return run_planner(problem, planner, options)


def run_planner(problem: Problem, planner: str, options: Options) -> Plan:
    """Like `solve`, but a built-in planner runs even if a plug-in claims its name."""
    if planner not in PLANNERS and (plugin := check_name(planner)):
        return run_plugin(plugin, problem, options)
    plan = PLANNERS[planner](problem, options)
    validate(problem, plan)
    return plan


def check_name(planner: str) -> EntryPoint | None:
    """Raise unless exactly one planner has this name. Return its entry point, if it is a plug-in.

    Names that differ only in case count as the same, because the command line ignores case.
    """
    if planner not in (names := planner_names()):
        raise InputError(f"there is no planner {planner!r}; choose from {', '.join(names)}")
    plugins = [entry for entry in installed() if entry.name.casefold() == planner.casefold()]
    owners = [f"the package {package_of(entry)}" for entry in plugins]
    if planner.casefold() in PLANNERS:
        owners.append("a built-in planner")
    if len(owners) > 1:
        raise PlannerError(
            f"the planner name `{planner}` is used by {' and by '.join(owners)}; "
            "rename the plug-in's entry point, or uninstall its package"
        )
    return plugins[0] if plugins else None
