"""Which shuttle and port serve each bring, and which brings get their turn.

A port, once announced, is binding. It is given up only if it is closed, or if the shuttle has
been unable to get there for so long that the port is better used for others. Once a shuttle has
arrived, nothing but the end of its task moves it. Two ports that lie within the port clearance of
each other are never bound at once, since the driver at one would shut the other off.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.model.plan import Assignment
from garage_fleet.model.problem import Bring
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Orders, Task, TaskKind
from garage_fleet.traffic.jobs.problem_builder import ProblemBuilder
from garage_fleet.traffic.port_clearance import PortClearance


@dataclass
class Allocation:
    shuttle: str
    port: Cell
    arrived: bool = False
    obstructed_since: float = math.inf


class TaskAllocator:
    def __init__(self, garage: Garage, journal: Journal, port_patience: float) -> None:
        self.allocated = {
            task: Allocation(record["shuttle"], tuple(record["port"]), record["arrived"])
            for task, record in journal.load("binding").items()
        }
        self.reasons: dict[str, str] = {}
        """By task, why it waits."""
        self.in_line: set[str] = set()
        """Those of them that wait only for their turn at a port."""
        self.unserved: dict[str, str] = {}
        """By task, why the planner found no way. None is tried again until this is cleared."""
        self.revision = 0
        self._floor = garage.floor
        self._clearance = PortClearance(garage)
        self._journal = journal
        self._port_patience = port_patience

    def follow(self, orders: Orders) -> None:
        """Drop the bindings that the orders have made void."""
        tasks = {task.id: task for task in orders.tasks if task.kind is TaskKind.BRING}
        fleet = {member.shuttle for member in orders.members}
        empty = set(_spare_shuttles(orders))
        for task_id, allocation in list(self.allocated.items()):
            task = tasks.get(task_id)
            if task is None or allocation.shuttle not in (fleet if task.shuttle else empty):
                self.drop(task_id)

    def allocate(self, task: str, assignment: Assignment) -> None:
        known = self.allocated.get(task)
        if known is not None and (known.shuttle, known.port) == assignment:
            known.obstructed_since = math.inf
        else:
            self._put(task, Allocation(*assignment))

    def set_arrived(self, task: str, arrived: bool) -> None:
        allocation = self.allocated[task]
        if allocation.arrived != arrived:
            self._put(task, Allocation(allocation.shuttle, allocation.port, arrived))

    def drop(self, task: str) -> None:
        del self.allocated[task]
        self._journal.drop("binding", task)
        self.unserved.clear()  # A port is free, and a shuttle is no longer in the way.
        self.revision += 1

    def demand(
        self, now: float, orders: Orders, builder: ProblemBuilder, docked: Collection[str]
    ) -> list[Bring]:
        """Return the brings to plan, in order of precedence, and note why the others wait.

        `docked` are the tasks that need no further move.
        """
        movable, barred, clearance = builder.movable, builder.barred, self._clearance
        tasks = [t for t in orders.tasks if t.kind is TaskKind.BRING and t.id not in docked]
        self._give_up_ports(now, tasks, orders.closed)
        taken = {allocation.shuttle for allocation in self.allocated.values()}
        spare = [s for s in _spare_shuttles(orders) if s in movable and s not in taken]
        for_driver = next(iter(builder.guarded.values()), "")
        spare = [shuttle for shuttle in spare if movable[shuttle] not in builder.guarded]
        spare = [shuttle for shuttle in spare if movable[shuttle] not in barred] or spare[:1]
        busy = {allocation.port for allocation in self.allocated.values()}
        ports = _FreePorts(clearance, self._floor.ports, barred, busy | builder.unsafe)
        younger = {t.id: self.allocated[t.id].port for t in orders.tasks if t.id in self.allocated}
        shuttles_left = len(spare)
        self.reasons, self.in_line = {}, set()
        admitted: list[tuple[str, str, Cell | None]] = []
        for task in orders.tasks:
            younger.pop(task.id, None)
            if task.kind is not TaskKind.BRING or task.id in docked:
                continue
            allocation = self.allocated.get(task.id)
            shuttle, port = task.shuttle, allocation.port if allocation else task.port
            if allocation and allocation.shuttle in movable:
                shuttle = allocation.shuttle  # A parking whose shuttle has died may take another.
            needed = [cell for cell in (movable.get(shuttle), port) if cell]
            if shuttle and shuttle not in movable:
                reason = f"its shuttle {shuttle} is out of service"
            elif near_driver := next(filter(None, map(builder.guarded.get, needed)), ""):
                reason = near_driver
            elif not shuttle and not shuttles_left:
                reason = for_driver or "no empty shuttle is at hand"
            elif port in barred or (port and not allocation and port not in ports.free):
                reason = self._why_not(port, orders.closed, barred)
                if port in self._floor.port_names and port not in barred:
                    self.in_line.add(task.id)
            elif not allocation and not ports.has_room(port):
                reason = "all ports are busy" if busy or admitted else "no port is open and clear"
                if busy or admitted:
                    self.in_line.add(task.id)
            else:
                reason = self.unserved.get(task.id, "")
                reason = reason and (for_driver or reason)
            if reason:
                self.reasons[task.id] = reason
                if allocation:
                    allocation.obstructed_since = min(allocation.obstructed_since, now)
                if clearance.cells and clearance.apart_from(younger.values(), needed) != needed:
                    ports.keep_away_from(needed)  # A younger one is in its way. Let no more be.
                continue
            admitted.append((task.id, shuttle, port))
            shuttles_left -= not shuttle
            if not allocation:
                ports.take(port)
        return [
            Bring(task, (shuttle,) if shuttle else tuple(spare), (port,) if port else ports.choice)
            for task, shuttle, port in admitted
        ]

    def _give_up_ports(self, now: float, tasks: Iterable[Task], closed: Collection[Cell]) -> None:
        for task in tasks:
            allocation = self.allocated.get(task.id)
            if allocation and (
                allocation.port in closed or now - allocation.obstructed_since > self._port_patience
            ):
                self.drop(task.id)

    def _why_not(
        self, port: Cell | None, closed: Collection[Cell], barred: Collection[Cell]
    ) -> str:
        if port is None or port not in self._floor.port_names:
            return "its port is not on this floor"
        held = "held by a shuttle that is out of service"
        busy = "busy, or too near a port that is" if self._clearance.cells else "busy"
        state = "closed" if port in closed else held if port in barred else busy
        return f"port {self._floor.port_names[port]} is {state}"

    def _put(self, task: str, allocation: Allocation) -> None:
        self.allocated[task] = allocation
        record = {
            "shuttle": allocation.shuttle,
            "port": allocation.port,
            "arrived": allocation.arrived,
        }
        self._journal.put("binding", task, record)
        self.revision += 1


class _FreePorts:
    """The ports that one plan may hand out. The planner chooses for brings that name none."""

    def __init__(
        self,
        clearance: PortClearance,
        ports: Iterable[Cell],
        barred: Collection[Cell],
        in_use: Iterable[Cell],
    ) -> None:
        self.free = clearance.apart_from(in_use, (port for port in ports if port not in barred))
        self._clearance = clearance
        self._spaced = clearance.spaced(self.free)
        self._unnamed = 0

    @property
    def choice(self) -> tuple[Cell, ...]:
        """The ports for the brings that name none."""
        return tuple(self._spaced if self._unnamed > 1 else self.free)

    def has_room(self, port: Cell | None) -> bool:
        """Tell whether one more bring can have this port, or any, and leave the others theirs."""
        if port is None:
            return len(self._spaced) > self._unnamed
        rest = self._clearance.apart_from([port], self.free)
        return len(self._clearance.spaced(rest)) >= self._unnamed

    def take(self, port: Cell | None) -> None:
        if port is None:
            self._unnamed += 1
        else:
            self.keep_away_from([port])

    def keep_away_from(self, cells: Iterable[Cell]) -> None:
        """Hand out no port near these cells, unless an earlier bring has counted on it."""
        rest = self._clearance.apart_from(cells, self.free)
        if len(spaced := self._clearance.spaced(rest)) >= self._unnamed:
            self.free, self._spaced = rest, spaced


def _spare_shuttles(orders: Orders) -> list[str]:
    """Return the shuttles that carry no vehicle, and that no task names."""
    named = {task.shuttle for task in orders.tasks}
    return [m.shuttle for m in orders.members if not m.vehicle and m.shuttle not in named]
