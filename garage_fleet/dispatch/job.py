"""One piece of planning. It is plain data, so that another process can run it."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from operator import attrgetter

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell, Direction, Floor
from garage_fleet.model.plan import Move, Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import replay
from garage_fleet.planning.options import Options
from garage_fleet.planning.replan import replan
from garage_fleet.planning.shuffle import plan_shuffle


@dataclass(frozen=True)
class Outcome:
    job: int
    plan: Plan = field(default_factory=Plan)
    """Validated, and with each leader's move before its follower's."""
    delays: Mapping[str, int] = field(default_factory=dict)
    unserved: Mapping[str, str] = field(default_factory=dict)
    """By task, why the plan leaves it out."""
    failure: str = ""
    """Why there is no plan at all."""


@dataclass(frozen=True, kw_only=True)
class Job:
    number: int
    problem: Problem
    planner: str
    options: Options
    previous: Plan = field(default_factory=Plan)
    delays: Mapping[str, int] = field(default_factory=dict)
    stranded: Mapping[str, Cell] = field(default_factory=dict)
    """Shuttles to get off cells that the problem has as blocked: closed ones, or held ones."""
    shuffle_method: str = ""
    """If set, the job is a shuffle."""

    def run(self) -> Outcome:
        outcome = self._shuffle() if self.shuffle_method else self._serve()
        starts = {**self.problem.shuttles, **self.stranded}
        moves = _leaders_first(outcome.plan.moves, starts)
        replay(self.problem.floor, starts, moves)
        return replace(outcome, plan=replace(outcome.plan, moves=moves))

    def failed(self, why: str) -> Outcome:
        return Outcome(self.number, delays=self.delays, failure=why)

    def _shuffle(self) -> Outcome:
        try:
            return Outcome(self.number, plan_shuffle(self.problem, self.shuffle_method))
        except NoPlanError as error:
            return self.failed(str(error))

    def _serve(self) -> Outcome:
        cells = dict(self.problem.shuttles)
        first: list[Move] = []
        for shuttle, cell in self.stranded.items():
            _get_off(shuttle, cell, self.problem, cells, first)
        stuck = {
            bring.task: f"{bring.shuttles[0]} is shut in by closed or held cells"
            for bring in self.problem.brings
            if bring.shuttles[0] not in cells
        }
        problem = replace(
            self.problem,
            shuttles=cells,
            brings=tuple(bring for bring in self.problem.brings if bring.task not in stuck),
            parking=self.problem.parking.intersection(cells),
            departures={s: time for s, time in self.problem.departures.items() if s in cells},
        )
        previous = Plan() if first else self.previous
        result = replan(problem, previous, self.delays, self.planner, self.options)
        rest = (move._replace(step=move.step + len(first)) for move in result.plan.moves)
        plan = replace(result.plan, moves=[*first, *rest]) if first else result.plan
        return Outcome(self.number, plan, result.delays, {**stuck, **result.unserved})


def _get_off(
    shuttle: str, cell: Cell, problem: Problem, cells: dict[str, Cell], moves: list[Move]
) -> None:
    """Push the shuttles between `cell` and the nearest hole along by one, if there is a hole."""
    occupants = {place: name for name, place in cells.items()}
    floor = problem.floor.without(cells[name] for name in problem.pinned)
    path = _way_to_hole(floor, cell, occupants)
    occupants[cell] = shuttle
    for target, origin in pairwise(reversed(path)):
        moves.append(Move(len(moves), occupants[origin], Direction.between(origin, target)))
        cells[occupants[origin]] = target


def _way_to_hole(floor: Floor, start: Cell, occupants: Mapping[Cell, str]) -> list[Cell]:
    ways, frontier = {start: [start]}, deque([start])
    while frontier:
        cell = frontier.popleft()
        for beside in floor.neighbours(cell):
            if beside not in ways:
                ways[beside] = [*ways[cell], beside]
                if beside not in occupants:
                    return ways[beside]
                frontier.append(beside)
    return []


def _leaders_first(moves: Sequence[Move], starts: Mapping[str, Cell]) -> list[Move]:
    cells = dict(starts)

    def behind(move: Move) -> int:
        row, col = cells[move.shuttle]
        return -row * move.direction.d_row - col * move.direction.d_col

    ordered: list[Move] = []
    for _, together in groupby(moves, attrgetter("step")):
        for move in sorted(together, key=behind):
            ordered.append(move)
            cells[move.shuttle] = move.direction.of(cells[move.shuttle])
    return ordered
