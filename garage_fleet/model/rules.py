"""The validator, which checks plans. It shares no code with the planners.

The paper forbids two shuttles to meet, to swap cells, or to follow each other round a corner. That
is one rule: a shuttle may enter a cell only if no other enters it, and the cell is empty or its
occupant leaves it in the same direction in the same step.
"""

from collections.abc import Iterable, Mapping
from itertools import groupby
from operator import attrgetter

from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.floor import Cell, Direction, Floor, show
from garage_fleet.model.plan import Move, Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.progress import tracked


def validate(problem: Problem, plan: Plan) -> None:
    """Raise InvalidPlanError unless `plan` is free of collisions and does every task."""
    ends = replay(problem.floor, problem.shuttles, plan.moves)
    for move in plan.moves if problem.pinned else ():
        if move.shuttle in problem.pinned:
            raise InvalidPlanError(f"step {move.step}: {move.shuttle} is pinned, but moves")
    brought = _check_brings(problem, plan, ends)
    if problem.reserved:
        _check_reserved(problem, plan)
    if problem.may_leave_in_lanes:
        return
    for shuttle, cell in ends.items():
        if not (problem.floor.is_spot(cell) or shuttle in brought or shuttle in problem.pinned):
            raise InvalidPlanError(f"{shuttle} ends on {show(cell)}, which is no spot")


def replay(floor: Floor, starts: Mapping[str, Cell], moves: Iterable[Move]) -> dict[str, Cell]:
    """Return where the shuttles end. Raise InvalidPlanError at the first collision."""
    state = Replay(floor, starts)
    state.make(tracked(moves, "checking moves"))
    return state.cells


class Replay:
    """The cell of each shuttle, after the moves that have been made so far."""

    def __init__(self, floor: Floor, starts: Mapping[str, Cell]) -> None:
        self._floor = floor
        self.cells = dict(starts)
        self.occupants = {cell: shuttle for shuttle, cell in starts.items()}
        if len(self.occupants) != len(self.cells):
            raise InvalidPlanError("two shuttles start on one cell")
        self._last_step = -1

    def make(self, moves: Iterable[Move]) -> None:
        """Make the moves of whole steps. Raise InvalidPlanError at the first collision."""
        cells, occupants = self.cells, self.occupants
        for step, together in groupby(moves, attrgetter("step")):
            if step <= self._last_step:
                raise InvalidPlanError(f"step {step}: the moves are out of order")
            self._last_step = step
            ways: dict[str, Direction] = {}
            for _, shuttle, direction in together:
                if shuttle not in cells:
                    raise InvalidPlanError(f"step {step}: there is no shuttle {shuttle}")
                if shuttle in ways:
                    raise InvalidPlanError(f"step {step}: {shuttle} moves twice")
                ways[shuttle] = direction
            entered = _enter(self._floor, step, cells, occupants, ways)
            for shuttle in ways:
                del occupants[cells[shuttle]]
            occupants.update(entered)
            cells.update((shuttle, cell) for cell, shuttle in entered.items())


def _enter(
    floor: Floor,
    step: int,
    cells: Mapping[str, Cell],
    occupants: Mapping[Cell, str],
    ways: Mapping[str, Direction],
) -> dict[Cell, str]:
    """Return the shuttle that enters each cell in one step."""
    entered: dict[Cell, str] = {}
    for shuttle, direction in ways.items():
        target = direction.of(cells[shuttle])
        occupant = occupants.get(target)
        if not floor.is_open(target):
            fault = "drives into the pillar at" if floor.contains(target) else "leaves the floor at"
        elif target in entered:
            fault = f"meets {entered[target]} on"
        elif occupant is None or ways.get(occupant) is direction:
            entered[target] = shuttle
            continue
        elif occupant not in ways:
            fault = f"meets {occupant} on"
        elif ways[occupant] is direction.opposite:
            fault = f"runs head-on into {occupant} at"
        else:
            fault = f"follows {occupant} round a corner at"
        raise InvalidPlanError(f"step {step}: {shuttle} {fault} {show(target)}")
    return entered


def _check_reserved(problem: Problem, plan: Plan) -> None:
    cells, brought = dict(problem.shuttles), set(plan.assignments.values())
    for step, shuttle, direction in plan.moves:
        origin = cells[shuttle]
        target = cells[shuttle] = direction.of(origin)
        if origin in problem.reserved:
            raise InvalidPlanError(
                f"step {step}: {shuttle} leaves the reserved port {show(origin)}"
            )
        if target in problem.reserved and (shuttle, target) not in brought:
            raise InvalidPlanError(
                f"step {step}: {shuttle} enters the reserved port {show(target)}"
            )


def _check_brings(problem: Problem, plan: Plan, ends: Mapping[str, Cell]) -> set[str]:
    """Return the shuttles that serve the brings."""
    brought: set[str] = set()
    for bring in problem.brings:
        if bring.task not in plan.assignments:
            raise InvalidPlanError(f"{bring.task} is not brought to a port")
        shuttle, port = plan.assignments[bring.task]
        if shuttle not in bring.shuttles or shuttle in brought:
            raise InvalidPlanError(f"{shuttle} may not serve {bring.task}")
        if port not in bring.ports or ends[shuttle] != port:
            where = show(ends[shuttle])
            raise InvalidPlanError(f"{shuttle} ends on {where}, not on a port for {bring.task}")
        brought.add(shuttle)
    if unknown := plan.assignments.keys() - {bring.task for bring in problem.brings}:
        raise InvalidPlanError(f"the plan assigns {min(unknown)}, which is not a task")
    return brought
