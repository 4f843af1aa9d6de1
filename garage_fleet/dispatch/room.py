"""Makes room on a floor where cells are closed, or held by dead shuttles."""

from collections import deque
from collections.abc import Collection, Mapping
from itertools import pairwise

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell, Direction, Floor
from garage_fleet.model.metrics import parking_steps
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.mcp import Shift, visit_order
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve


def get_off(problem: Problem, stranded: Mapping[str, Cell]) -> tuple[list[Shift], dict[str, Cell]]:
    """Get shuttles off blocked cells, each by pushing those before it toward the nearest hole.

    Return the shifts, and where all stand afterwards. One that is shut in is left out.
    """
    occupants = {cell: shuttle for shuttle, cell in problem.shuttles.items()}
    floor = problem.floor.without(problem.shuttles[shuttle] for shuttle in problem.pinned)
    shifts = []
    for shuttle, cell in stranded.items():
        for target, origin in pairwise(reversed(_way_to_hole(floor, cell, occupants))):
            occupants[target] = occupants.pop(origin, shuttle)
            shifts.append((occupants[target], Direction.between(origin, target)))
    return shifts, {shuttle: cell for cell, shuttle in occupants.items()}


def give_way(problem: Problem, plan: Plan, empty: Collection[str]) -> list[Shift]:
    """Return shifts to follow `plan` by which empty shuttles give their spots up to vehicles.

    With fewer spots than shuttles some must stay outside, but not one that is being parked.
    """
    outside = problem.parking.difference(parking_steps(problem, plan))
    if not outside:
        return []
    floor, cells = problem.floor, plan.ends(problem.shuttles)
    pinned = problem.pinned.union(shuttle for shuttle, _ in plan.assignments.values())
    taken = {cells[shuttle] for shuttle in pinned}
    ports = tuple(port for port in floor.ports if floor.is_open(port) and port not in taken)
    spare = tuple(s for s, cell in cells.items() if s in empty and floor.is_spot(cell))
    count = min(len(outside), len(ports), len(spare))
    brings = tuple(Bring(f"room {number}", spare, ports) for number in range(count))
    rest = Problem(floor, cells, brings, pinned, outside, may_leave_in_lanes=True)
    try:
        swap = solve(rest, "pcsmp", Options())
    except NoPlanError:
        return []
    return visit_order(cells, swap.moves) if parking_steps(rest, swap) else []


def _way_to_hole(floor: Floor, start: Cell, occupied: Collection[Cell]) -> list[Cell]:
    ways, frontier = {start: [start]}, deque([start])
    while frontier:
        cell = frontier.popleft()
        for beside in floor.neighbours(cell):
            if beside not in ways:
                ways[beside] = [*ways[cell], beside]
                if beside not in occupied:
                    return ways[beside]
                frontier.append(beside)
    return []
