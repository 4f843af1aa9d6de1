"""The planners that couple single motion primitives (CSMP, section III-B).

All three plan one task at a time. CONCAT starts a task when the previous one has ended. The other
two overlap the tasks by the minimal communication policy (MCP). rCSMP takes the tasks in random
order. pCSMP takes them by priority: first parking, and then retrievals from the top row down.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import FIRST_SPOT_ROW, distance, show
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.progress import tracked
from garage_fleet.planning import fallback
from garage_fleet.planning.board import Board
from garage_fleet.planning.csmp import primitives
from garage_fleet.planning.options import Options
from garage_fleet.planning.port_assignment import assign
from garage_fleet.planning.remainder import Remainder

Trips = Mapping[str, tuple[int, int]]
"""Each shuttle's distance to its port: in rows, and in moves. Parking shuttles sort first."""
Order = Callable[[Trips], list[str]]

SPARE_ATTEMPTS = 12
"""The attempts with other choices that are allowed, in addition to one for each bring."""


def plan_pcsmp(problem: Problem, options: Options) -> Plan:
    return extend_pcsmp(Remainder(problem, Plan()), options)


def plan_rcsmp(problem: Problem, options: Options) -> Plan:
    return extend_rcsmp(Remainder(problem, Plan()), options)


def plan_concat(problem: Problem, options: Options) -> Plan:
    return _plan(Remainder(problem, Plan()), _random_order(options.seed), overlap=False)


def extend_pcsmp(kept: Remainder, options: Options) -> Plan:
    """Return the kept moves without delay, and the open tasks after them (section III-D)."""
    return _plan(kept, lambda trips: sorted(trips, key=trips.__getitem__), overlap=True)


def extend_rcsmp(kept: Remainder, options: Options) -> Plan:
    """Like `extend_pcsmp`, with the open tasks in random order."""
    return _plan(kept, _random_order(options.seed), overlap=True)


def _random_order(seed: int) -> Order:
    return lambda trips: Random(seed).sample(list(trips), len(trips))


def _plan(kept: Remainder, order: Order, overlap: bool) -> Plan:
    """Plan in the given order. If a bring fails, plan it first, and then change its choices.

    That is needed only among pillars, where a delivered shuttle can block the way of another.
    """
    problem = kept.rest()
    brings = {bring.task: bring for bring in problem.brings}
    urgent: list[str] = []
    chosen = assign(problem)
    for _ in range(len(brings) + SPARE_ATTEMPTS):
        first = [chosen[task].shuttle for task in urgent]
        run = _Run(problem, kept.board(), chosen, overlap)
        queue = [*first, *(shuttle for shuttle in order(run.trips()) if shuttle not in first)]
        stuck = run.serve(queue)
        if stuck is None:
            return Plan(run.finish(), {**kept.plan.assignments, **chosen})
        task = next(task for task in chosen if chosen[task].shuttle == stuck)
        alone = stuck == queue[0]
        if not alone and task not in urgent:
            urgent.insert(0, task)
        elif other := _choose_again(problem, brings, task, chosen[task], shuttle_first=alone):
            chosen = other
        else:
            if not alone:  # They block each other, and the earlier bring has priority.
                task = max(urgent, key=list(brings).index)
            break
    shuttle, port = chosen[task]
    trip = f"from {show(problem.shuttles[shuttle])} to {show(port)}"
    raise NoPlanError(f"no plan found for {task}: no room to bring {shuttle} {trip}", task, shuttle)


def _choose_again(
    problem: Problem, brings: dict[str, Bring], task: str, failed: Assignment, shuttle_first: bool
) -> dict[str, Assignment] | None:
    """Strike the shuttle or the port that failed from `brings`, if the task can do without."""
    bring = brings[task]
    narrower = [
        replace(bring, ports=tuple(port for port in bring.ports if port != failed.port)),
        replace(bring, shuttles=tuple(name for name in bring.shuttles if name != failed.shuttle)),
    ]
    for fewer in reversed(narrower) if shuttle_first else narrower:
        brings[task] = fewer
        with suppress(NoPlanError):
            return assign(replace(problem, brings=tuple(brings.values())))
    return None


class _Run:
    """One attempt at all the tasks."""

    def __init__(
        self, problem: Problem, board: Board, chosen: Mapping[str, Assignment], overlap: bool
    ) -> None:
        self.problem, self.board, self.overlap = problem, board, overlap
        self.ports = dict(chosen.values())

    def trips(self) -> Trips:
        cells = self.problem.shuttles
        strays = (self.board.occupants[cell] for cell in self.board.off_spots())
        parking = {shuttle: (-1, 0) for shuttle in strays if cells[shuttle][0] < FIRST_SPOT_ROW}
        return parking | {
            shuttle: (cells[shuttle][0], distance(cells[shuttle], port))
            for shuttle, port in self.ports.items()
        }

    def serve(self, queue: Sequence[str]) -> str | None:
        """Do these shuttles' tasks in order. Return the first one that cannot reach its port."""
        waiting: list[str] = []
        for shuttle in tracked(queue, "tasks"):
            if shuttle not in self.ports:
                waiting += [] if self._park(shuttle) else [shuttle]
            elif self._bring(shuttle):
                waiting = [other for other in waiting if not self._park(other)]
            else:
                return shuttle
        return None

    def finish(self) -> list[Move]:
        """Return the shuttles from the lanes to spots, and return all the moves."""
        self._begin()
        primitives.close_rows(self.board)
        stranded = fallback.stow_all(self.board)
        if stranded and not self.problem.may_leave_in_lanes:
            where = show(self.problem.shuttles[stranded[0]])
            message = f"no plan found: {stranded[0]} on {where} can reach no free spot"
            raise NoPlanError(message, shuttle=stranded[0])
        return self.board.moves()

    def _begin(self) -> None:
        if not self.overlap:
            self.board.wait_for_all()

    def _bring(self, shuttle: str) -> bool:
        board = self.board
        port = board.number(self.ports[shuttle])
        if board.places[shuttle] != port:
            occupant = board.occupants[port]
            if occupant and occupant not in self.ports and board.places[occupant] == port:
                self._park(occupant)
            self._begin()
            if not (
                primitives.retrieve(board, shuttle, port) or fallback.bring(board, shuttle, port)
            ):
                return False
        board.pin(shuttle)
        return True

    def _park(self, shuttle: str) -> bool:
        """Park a shuttle, unless it must wait for a retrieval to free a spot or the way."""
        board = self.board
        if board.cell(board.places[shuttle])[0] >= FIRST_SPOT_ROW:
            return True
        self._begin()
        if primitives.park(board, shuttle):
            return True
        rows = {row for row in range(FIRST_SPOT_ROW, board.floor.rows) if board.room(row) > 0}
        if not rows:
            return False
        path = board.path_to_hole(
            board.places[shuttle],
            wanted=lambda hole: board.is_spot(hole) and board.cell(hole)[0] in rows,
            avoid=board.off_spots(),
        )
        if path:
            board.push(path)
        return bool(path)
