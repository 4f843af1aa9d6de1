"""Shuffles: plans that reorder parked shuttles (section IV of the paper).

A floor that is in order gives an empty plan, and every shuffle leaves the floor in order. So an
interrupted shuffle can be planned again from wherever it stopped, until the plan is empty.
"""

from collections.abc import Mapping
from contextlib import suppress

from garage_fleet.model.errors import InputError, InvalidPlanError, NoPlanError
from garage_fleet.model.floor import Cell, show
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.shuffle.exchange import plan_exchanges
from garage_fleet.planning.shuffle.goals import completed, sorted_columns, sorted_rows
from garage_fleet.planning.shuffle.layout import Axis, Layout
from garage_fleet.planning.shuffle.lines import shuffle_lines

__all__ = ["METHODS", "plan_resumable_shuffle", "plan_shuffle"]

METHODS = ("column", "rubik")


def plan_shuffle(problem: Problem, method: str, goal: Mapping[str, Cell] | None = None) -> Plan:
    """Return a validated plan that reorders the parked shuttles, or raise NoPlanError.

    The method `column` sorts each column by `problem.departures`. The method `rubik` takes the
    shuttles in `goal` to their cells. Without a goal it sorts the whole garage, so that no shuttle
    stands in a row behind one that leaves later.

    Shuttles with no departure go behind those that have one, and those whose departure is
    `math.inf` go last. Pinned shuttles stay where they are, and count as pillars. Raises InputError
    for an unknown method, a wrong goal, or a problem with brings.
    """
    if method not in METHODS:
        raise InputError(f"no shuffle method {method!r}; choose from {', '.join(METHODS)}")
    if goal is not None and method != "rubik":
        raise InputError("`column` sorts by departure and takes no goal; use the method `rubik`")
    if problem.brings:
        raise InputError("a shuffle brings nothing to a port; plan the retrievals first")

    layout = _layout(problem)
    if goal is not None:
        ends = completed(layout, goal)
    else:
        ends = (sorted_columns if method == "column" else sorted_rows)(layout, problem.departures)
    if ends == layout.cells:
        return Plan()

    try:
        plan = _by_columns(layout, ends) if method == "column" else _by_rubik_table(layout, ends)
    except NoPlanError as error:
        raise NoPlanError(f"the {method} shuffle cannot work on this floor: {error}") from None
    validate(problem, plan)
    if not ends.items() <= plan.ends(problem.shuttles).items():
        raise InvalidPlanError(f"the {method} shuffle misses its goal")
    return plan


def plan_resumable_shuffle(problem: Problem, method: str) -> Plan:
    """Like `plan_shuffle`, but a plan made after an interruption repeats no work of the last one.

    `column` already has this property. The Rubik Table algorithm does not: halfway through, the
    shuttles are no nearer their goals. So `rubik` exchanges shuttles between rows instead, wherever
    the pillars allow that.
    """
    if method == "rubik":
        layout = _layout(problem)
        ends = sorted_rows(layout, problem.departures)
        with suppress(NoPlanError):
            plan = Plan() if ends == layout.cells else plan_exchanges(layout, ends)
            validate(problem, plan)
            return plan
    return plan_shuffle(problem, method)


def _layout(problem: Problem) -> Layout:
    """Return the shuttles that take part, on a floor where all others block their cells."""
    cells = {name: cell for name, cell in problem.shuttles.items() if name not in problem.pinned}
    off_spots = [name for name, cell in cells.items() if not problem.floor.is_spot(cell)]
    for name in off_spots:
        if not problem.may_leave_in_lanes:
            where = show(cells[name])
            raise NoPlanError(
                f"{name} is on {where}, which is no spot; stow it first", shuttle=name
            )
        del cells[name]
    fixed = (cell for name, cell in problem.shuttles.items() if name not in cells)
    return Layout(problem.floor.without(fixed), cells)


def _by_columns(layout: Layout, ends: Mapping[str, Cell]) -> Plan:
    shuffle_lines(layout, Axis.COLUMN, {shuttle: row for shuttle, (row, _) in ends.items()})
    return layout.plan()


def _by_rubik_table(layout: Layout, ends: Mapping[str, Cell]) -> Plan:
    # SciPy is slow to import, and whoever only wants METHODS should not wait for it.
    from garage_fleet.planning.shuffle.rubik import plan_rubik

    return plan_rubik(layout, ends)
