"""The paper's continuous model, in which vehicles appear and vanish at ports (section II-C).

CONCAT and the two planners with coupled single-step motion primitives, rCSMP and pCSMP, only append
to their plan, as in section III-D. The other planners plan again from the present state, through
the same code as a running garage.
"""

from collections import deque

from garage_fleet.experiments.recorder import Recorder, Run
from garage_fleet.model.errors import InputError, NoPlanError
from garage_fleet.model.floor import Cell, show
from garage_fleet.model.garage import Garage
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.csmp.online import APPENDERS, append
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import check_name
from garage_fleet.planning.replan import replan


class Runner:
    """Takes requests, and advances one step at a time. A vehicle has its shuttle's name."""

    def __init__(self, garage: Garage, planner: str, options: Options) -> None:
        check_name(planner)
        if garage.has_batch:
            raise InputError(
                "the garage has a batch, but a simulation makes its own requests; "
                "remove `park` and `retrieve`, generate one with --no-batch, "
                "or use `garage-fleet plan`"
            )
        self.floor, self.planner, self.options = garage.floor, planner, options
        self.now = 0
        self.cells = {placed.shuttle: placed.cell for placed in garage.placements}
        self.parked = [placed.shuttle for placed in garage.parked]
        """The vehicles that may be requested, in departure order."""
        self._recorder = Recorder(self.cells)
        self._departures = garage.problem().departures
        self._brings: dict[str, Bring] = {}
        self._parking: set[str] = set()
        self._leaving: list[str] = []
        self._changed = False
        self._moves: deque[Move] = deque()
        self._assignments: dict[str, Assignment] = {}
        self._delays: dict[str, int] = {}
        self._planned_at = 0
        self._still_from: dict[str, int] = {}
        self._crossed_until: dict[Cell, int] = {}

    @property
    def busy(self) -> bool:
        return bool(self._changed or self._moves or self._brings or self._leaving)

    def free_ports(self) -> list[Cell]:
        taken = {*self.cells.values(), *(choice.port for choice in self._assignments.values())}
        return [port for port in self.floor.ports if self.floor.is_open(port) and port not in taken]

    def can_park(self, port: Cell) -> bool:
        """Tell whether a spot is free for one more vehicle, and no fixed route crosses `port`."""
        crossed = self.planner in APPENDERS and self._crossed_until.get(port, 0) > self.now
        return len(self.cells) < len(self.floor.spots) and not crossed

    def park(self, port: Cell) -> None:
        name = self._recorder.appear(self.now, port)
        self.cells[name] = port
        self._parking.add(name)
        self._changed = True

    def retrieve(self, name: str, ports: tuple[Cell, ...]) -> None:
        """Request a parked vehicle. It keeps the port that the next plan chooses."""
        self.parked.remove(name)
        self._brings[name] = Bring(name, (name,), ports)
        self._recorder.request(self.now, name)
        self._changed = True

    def step(self) -> None:
        if self._changed:
            self._plan()
            self._note_arrivals()
        while self._moves and self._planned_at + self._moves[0].step == self.now:
            self._make_move(self._moves.popleft())
        self.now += 1
        for name in self._leaving:
            del self.cells[name], self._assignments[name]
        self._leaving.clear()
        self._note_arrivals()

    def finish(self) -> Run:
        """Finish the open requests, and return the trace with its metrics."""
        while self.busy:
            self.step()
        for name, cell in self.cells.items():
            if not self.floor.is_spot(cell):
                message = f"no plan found: {name} on {show(cell)} can reach no free spot"
                raise NoPlanError(message, shuttle=name)
        return self._recorder.run()

    def _plan(self) -> None:
        problem = Problem(
            self.floor,
            dict(self.cells),
            tuple(self._brings.values()),
            pinned=frozenset(self._leaving),
            parking=frozenset(self._parking),
            departures=self._departures,
        )
        previous = Plan(list(self._moves), self._assignments)
        if self.planner in APPENDERS:
            plan = append(problem, previous, self.planner, self.options)
        else:
            plan, self._delays, unserved = replan(
                problem, previous, self._delays, self.planner, self.options
            )
            for task, reason in unserved.items():
                raise NoPlanError(reason, task, shuttle=task)
        self._moves, self._planned_at, self._changed = deque(plan.moves), self.now, False
        self._assignments.update(plan.assignments)
        for task, (_, port) in plan.assignments.items():
            self._brings[task] = Bring(task, (task,), (port,))
        self._still_from.clear()
        cells = dict(self.cells)
        for step, name, direction in plan.moves:
            self._still_from[name] = self._crossed_until[cells[name]] = self.now + step + 1
            cells[name] = direction.of(cells[name])

    def _make_move(self, move: Move) -> None:
        _, name, direction = move
        self._recorder.move(self.now, name, direction)
        self.cells[name] = direction.of(self.cells[name])
        if name in self._parking and self.floor.is_spot(self.cells[name]):
            self._parking.remove(name)
            self.parked.append(name)
            self._recorder.park(name)

    def _note_arrivals(self) -> None:
        for name in [name for name in self._brings if self._still_from.get(name, 0) <= self.now]:
            self._recorder.deliver(self.now, name, self.cells[name])
            self._leaving.append(name)
            del self._brings[name]
