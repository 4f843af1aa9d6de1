"""The time-expanded network of section III-A, without the arcs that no plan can use.

Shuttles that may end on the same cells are interchangeable, and flow as one commodity. A shuttle
that several brings could take has a role in several commodities, and the solver picks one.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell, Direction, Floor
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Problem


class Role(NamedTuple):
    """What a shuttle may do: serve the bring `task`, or with None, be stowed."""

    shuttle: str
    task: str | None
    commodity: int | None
    """None for a pinned shuttle, which is not part of the flow."""
    trip: int
    """The moves that this takes on an empty floor."""


class Arc(NamedTuple):
    """A unit of a commodity goes from `cell` to `target` in `step`. They are equal in a wait."""

    commodity: int
    step: int
    cell: Cell
    target: Cell
    direction: Direction | None


class Network:
    """The roles of a problem's shuttles, and the arcs for any horizon.

    `stranded` names the shuttles that need not end on a spot, with a cell where each may stay.
    """

    def __init__(self, problem: Problem, stranded: Mapping[str, Cell]) -> None:
        self.problem = problem
        self.roles: list[Role] = []
        self._floor = problem.floor.without(problem.shuttles[name] for name in problem.pinned)
        self._commodities: dict[frozenset[Cell], int] = {}
        self._floors: list[Floor] = []
        """The floor for each commodity. A reserved port is open only to those that end there."""
        self._to_end: list[dict[Cell, int]] = []

        for bring in problem.brings:
            ports = frozenset(bring.ports)
            for shuttle in dict.fromkeys(bring.shuttles):
                self._add_role(shuttle, bring.task, ports)
        spots = frozenset(self._floor.spots)
        called = {bring.shuttles[0] for bring in problem.brings if len(bring.shuttles) == 1}
        for shuttle in problem.shuttles:
            if shuttle not in called:
                ends = spots.union(stranded.values()) if shuttle in stranded else spots
                self._add_role(shuttle, None, ends)

    def lower_bounds(self) -> tuple[int, int]:
        """Return a makespan and a number of moves that no plan can beat, or raise NoPlanError."""
        by_task: dict[str, int] = {}
        by_shuttle: dict[str, int] = {}
        for shuttle, task, _, trip in sorted(self.roles, key=attrgetter("trip")):
            by_shuttle.setdefault(shuttle, trip)
            if task is not None:
                by_task.setdefault(task, trip)
        for bring in self.problem.brings:
            if bring.task not in by_task:
                message = f"{bring.task} is trapped: no way leads to a port for it"
                raise NoPlanError(message, task=bring.task, trapped=True)
        for shuttle in self.problem.shuttles:
            if shuttle not in by_shuttle:
                message = f"{shuttle} is trapped: no way leads to a spot"
                raise NoPlanError(message, shuttle=shuttle, trapped=True)
        longest = max([*by_task.values(), *by_shuttle.values()], default=0)
        return longest, max(sum(by_task.values()), sum(by_shuttle.values()))

    def arcs(self, roles: Sequence[Role], horizon: int) -> Iterator[Arc]:
        """Yield each arc on which a shuttle can get from its start to an end within the horizon."""
        for commodity, to_end in enumerate(self._to_end):
            starts = (self.problem.shuttles[r.shuttle] for r in roles if r.commodity == commodity)
            for cell, first in _distances(self._floors[commodity], starts).items():
                may_leave = cell not in self.problem.reserved
                ways = [(way.of(cell), way) for way in Direction if may_leave]
                for target, direction in [(cell, None), *ways]:
                    for step in range(first, horizon - to_end.get(target, horizon)):
                        yield Arc(commodity, step, cell, target, direction)

    def plan(self, roles: Iterable[Role], arcs: Iterable[Arc]) -> Plan:
        """Return the plan that a flow stands for."""
        occupants = {cell: shuttle for shuttle, cell in self.problem.shuttles.items()}
        moves = []
        key = attrgetter("step")
        for step, together in groupby(sorted(arcs, key=key), key):
            going = [(occupants[arc.cell], arc) for arc in together]
            moves += [Move(step, shuttle, arc.direction) for shuttle, arc in going if arc.direction]
            occupants = {arc.target: shuttle for shuttle, arc in going}
        ends = Plan(moves).ends(self.problem.shuttles)
        served = {role.task: role.shuttle for role in roles if role.task is not None}
        return Plan(moves, {task: Assignment(name, ends[name]) for task, name in served.items()})

    def _add_role(self, shuttle: str, task: str | None, ends: frozenset[Cell]) -> None:
        start = self.problem.shuttles[shuttle]
        if shuttle in self.problem.pinned:
            if task is None or start in ends:
                self.roles.append(Role(shuttle, task, None, 0))
            return
        if ends not in self._commodities:
            self._commodities[ends] = len(self._to_end)
            floor = self._floor.without(self.problem.reserved - ends)
            self._floors.append(floor)
            self._to_end.append(_distances(floor, filter(floor.is_open, ends)))
        commodity = self._commodities[ends]
        if start in self._to_end[commodity]:
            self.roles.append(Role(shuttle, task, commodity, self._to_end[commodity][start]))


def _distances(floor: Floor, sources: Iterable[Cell]) -> dict[Cell, int]:
    """Return the moves from the nearest source to each cell that one can reach."""
    distances = dict.fromkeys(sorted(sources), 0)
    queue = deque(distances)
    while queue:
        cell = queue.popleft()
        for neighbour in floor.neighbours(cell):
            if neighbour not in distances:
                distances[neighbour] = distances[cell] + 1
                queue.append(neighbour)
    return distances
