"""Task allocation: which brings are planned next, and which shuttle and port serve each.

A task keeps its announced port, unless the port is closed or the shuttle has been unable to get
there for `port_patience` seconds. A shuttle that has arrived stays until its task ends. Two ports
within the port clearance of each other are never allocated at once, because the driver at one
would block the other.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.plan import Assignment
from garage_fleet.model.problem import Bring
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Orders, TaskKind
from garage_fleet.traffic.jobs.problem_builder import ProblemBuilder
from garage_fleet.traffic.port_clearance import PortClearance


@dataclass
class Allocation:
    shuttle: str
    port: Cell
    arrived: bool = False
    obstructed_since: float = math.inf


class Wait(NamedTuple):
    """Why a bring is left out of the plan."""

    reason: str = ""
    is_in_line: bool = False
    """Nothing blocks it: it only waits in the queue for a port."""


class TaskAllocator:
    """Owns the allocations. Its public methods may be called in any order."""

    def __init__(self, garage: Garage, journal: Journal, port_patience: float) -> None:
        self.allocated = {
            task: Allocation(record["shuttle"], tuple(record["port"]), record["arrived"])
            for task, record in journal.load("binding").items()
        }
        self.waits: dict[str, Wait] = {}
        """By task, why `select_brings` last left it out."""
        self.revision = 0
        self._unserved: dict[str, str] = {}
        """By task, why the planner found no route. None is tried again until this is cleared."""
        self._floor = garage.floor
        self._clearance = PortClearance(garage)
        self._journal = journal
        self._port_patience = port_patience

    def on_orders(self, orders: Orders) -> None:
        """Drop the allocations whose task has ended, or whose shuttle is gone or needed."""
        tasks = {task.id: task for task in orders.tasks if task.kind is TaskKind.BRING}
        fleet = {member.shuttle for member in orders.members}
        empty = set(_spare_shuttles(orders))
        for task_id, allocation in list(self.allocated.items()):
            task = tasks.get(task_id)
            if task is None or allocation.shuttle not in (fleet if task.shuttle else empty):
                self._drop(task_id)

    def on_plan(
        self, assignments: Mapping[str, Assignment], unserved: Mapping[str, str], orders: Orders
    ) -> None:
        """Record which shuttle and port a new plan gives each task, and which it cannot serve."""
        self._unserved |= unserved
        for task, assignment in assignments.items():
            known = self.allocated.get(task)
            if known is not None and (known.shuttle, known.port) == assignment:
                known.obstructed_since = math.inf
            else:
                self._put(task, Allocation(*assignment))
        self.on_orders(orders)  # They may have changed while the plan was made.

    def retry_unserved(self) -> None:
        self._unserved.clear()

    def set_arrived(self, task: str, arrived: bool) -> None:
        allocation = self.allocated[task]
        if allocation.arrived != arrived:
            self._put(task, Allocation(allocation.shuttle, allocation.port, arrived))

    def select_brings(
        self, now: float, orders: Orders, builder: ProblemBuilder, docked: Collection[str]
    ) -> list[Bring]:
        """Return the brings to plan, in order of precedence, and record why the others wait.

        `docked` are the tasks that need no further move.
        """
        self._give_up_ports(now, orders, docked)
        spare = self._usable_spares(orders, builder)
        busy = {allocation.port for allocation in self.allocated.values()}
        ports = _FreePorts(self._floor, self._clearance, builder, orders.closed, busy)
        later = {t.id: self.allocated[t.id].port for t in orders.tasks if t.id in self.allocated}
        self.waits, spares_left = {}, len(spare)
        selected: list[tuple[str, str, Cell | None]] = []
        for task in orders.tasks:
            later.pop(task.id, None)
            if task.kind is not TaskKind.BRING or task.id in docked:
                continue
            allocation = self.allocated.get(task.id)
            shuttle, port = task.shuttle, allocation.port if allocation else task.port
            if allocation and allocation.shuttle in builder.movable:
                shuttle = allocation.shuttle  # A parking whose shuttle has failed may take another.
            needed = [cell for cell in (builder.movable.get(shuttle), port) if cell]
            if wait := (
                _wait_for_shuttle(builder, shuttle, needed, spares_left)
                or ports.wait_for(port, is_allocated=allocation is not None)
                or self._wait_for_route(builder, task.id)
            ):
                self.waits[task.id] = wait
                if allocation:
                    allocation.obstructed_since = min(allocation.obstructed_since, now)
                ports.protect(needed, later.values())
                continue
            selected.append((task.id, shuttle, port))
            spares_left -= not shuttle
            if not allocation:
                ports.take(port)
        return [
            Bring(task, (shuttle,) if shuttle else tuple(spare), (port,) if port else ports.choice)
            for task, shuttle, port in selected
        ]

    def _give_up_ports(self, now: float, orders: Orders, docked: Collection[str]) -> None:
        for task in orders.tasks:
            if task.id not in docked and (it := self.allocated.get(task.id)):
                is_overdue = now - it.obstructed_since > self._port_patience
                if is_overdue or it.port in orders.closed:
                    self._drop(task.id)

    def _usable_spares(self, orders: Orders, builder: ProblemBuilder) -> list[str]:
        """Return the shuttles that a parking may take. One on a barred cell is the last resort."""
        cells, taken = builder.movable, {it.shuttle for it in self.allocated.values()}
        spare = [s for s in _spare_shuttles(orders) if s in cells and s not in taken]
        spare = [shuttle for shuttle in spare if cells[shuttle] not in builder.guarded]
        return [shuttle for shuttle in spare if cells[shuttle] not in builder.barred] or spare[:1]

    def _wait_for_route(self, builder: ProblemBuilder, task: str) -> Wait | None:
        reason = self._unserved.get(task)
        return Wait(next(iter(builder.guarded.values()), reason)) if reason else None

    def _drop(self, task: str) -> None:
        del self.allocated[task]
        self._journal.drop("binding", task)
        self.retry_unserved()  # A port is free, and a shuttle is no longer in the way.
        self.revision += 1

    def _put(self, task: str, allocation: Allocation) -> None:
        self.allocated[task] = allocation
        shuttle, port, arrived = allocation.shuttle, allocation.port, allocation.arrived
        self._journal.put("binding", task, {"shuttle": shuttle, "port": port, "arrived": arrived})
        self.revision += 1


class _FreePorts:
    """The ports that one plan may hand out. The planner chooses for brings that name none."""

    def __init__(
        self,
        floor: Floor,
        clearance: PortClearance,
        builder: ProblemBuilder,
        closed: Collection[Cell],
        busy: set[Cell],
    ) -> None:
        self._names, self._clearance = floor.port_names, clearance
        self._barred, self._closed = builder.barred, closed
        usable = (port for port in floor.ports if port not in self._barred)
        self._free = clearance.apart_from(busy | builder.unsafe, usable)
        self._spaced = clearance.spaced(self._free)
        self._any_busy = bool(busy)
        self._unnamed = 0
        """How many of the selected brings name no port."""

    @property
    def choice(self) -> tuple[Cell, ...]:
        """The ports for the brings that name none."""
        return tuple(self._spaced if self._unnamed > 1 else self._free)

    def wait_for(self, port: Cell | None, is_allocated: bool) -> Wait | None:
        """Return why a bring cannot have `port`, or any port if that is None."""
        if port and (port in self._barred or not (is_allocated or port in self._free)):
            if port not in self._names:
                return Wait("its port is not on this floor")
            busy = "busy, or too near a busy port" if self._clearance.cells else "busy"
            held = "held by a shuttle that is out of service"
            state = "closed" if port in self._closed else held if port in self._barred else busy
            return Wait(f"port {self._names[port]} is {state}", port not in self._barred)
        if is_allocated or self._has_room(port):
            return None
        if self._any_busy:
            return Wait("all ports are busy", is_in_line=True)
        return Wait("no port is open and clear")

    def take(self, port: Cell | None) -> None:
        self._any_busy = True
        if port is None:
            self._unnamed += 1
        else:
            self._keep_away_from([port])

    def protect(self, needed: list[Cell], later_ports: Iterable[Cell]) -> None:
        """If a later task's port blocks cells that a waiting task needs, let no more do so."""
        if self._clearance.cells and self._clearance.apart_from(later_ports, needed) != needed:
            self._keep_away_from(needed)

    def _has_room(self, port: Cell | None) -> bool:
        """Tell whether one more bring can have this port, or any, and leave enough for the rest."""
        if port is None:
            return len(self._spaced) > self._unnamed
        rest = self._clearance.apart_from([port], self._free)
        return len(self._clearance.spaced(rest)) >= self._unnamed

    def _keep_away_from(self, cells: Iterable[Cell]) -> None:
        """Hand out no port near these cells, unless an earlier bring needs it."""
        rest = self._clearance.apart_from(cells, self._free)
        if len(spaced := self._clearance.spaced(rest)) >= self._unnamed:
            self._free, self._spaced = rest, spaced


def _wait_for_shuttle(
    builder: ProblemBuilder, shuttle: str, needed: list[Cell], spares_left: int
) -> Wait | None:
    """Return why a bring has no shuttle that may move. `needed` are its start cell and its port."""
    if shuttle and shuttle not in builder.movable:
        return Wait(f"its shuttle {shuttle} is out of service")
    if near_driver := next(filter(None, map(builder.guarded.get, needed)), ""):
        return Wait(near_driver)
    if not shuttle and not spares_left:
        return Wait(next(iter(builder.guarded.values()), "no empty shuttle is available"))
    return None


def _spare_shuttles(orders: Orders) -> list[str]:
    """Return the shuttles that carry no vehicle, and that no task names."""
    named = {task.shuttle for task in orders.tasks}
    return [m.shuttle for m in orders.members if not m.vehicle and m.shuttle not in named]
