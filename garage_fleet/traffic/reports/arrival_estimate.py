"""Estimates when each bring's shuttle will reach its port, or says what blocks it."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from garage_fleet.model.floor import Cell, distance
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.messages import Orders, Task, TaskKind
from garage_fleet.traffic.plan_scheduler import PlanScheduler
from garage_fleet.traffic.reports.jam_detector import reachable_from
from garage_fleet.traffic.reports.port_queue import PortQueue
from garage_fleet.traffic.reports.route_timing import Forecast
from garage_fleet.traffic.reports.service_times import ServiceTimes
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.task_allocator import Allocation, TaskAllocator, Wait

_TRAPPED = "it is trapped: closed or held cells cut it off from every port"


class Estimate(NamedTuple):
    seconds: float | None
    """None if it is blocked."""
    reason: str = ""


class Estimator:
    """Uses the plan for a bring that has a port, and recently measured times for a queued one."""

    def __init__(
        self,
        garage: Garage,
        reservations: Reservations,
        allocator: TaskAllocator,
        scheduler: PlanScheduler,
        dwell: float,
    ) -> None:
        self._floor = garage.floor
        self._reservations = reservations
        self._allocator = allocator
        self._scheduler = scheduler
        self._times = ServiceTimes(garage.geometry, dwell)
        self._barred: set[Cell] = set()
        self._reachable: set[Cell] | None = None

    def estimate(
        self, now: float, orders: Orders, forecast: Forecast, halted: str
    ) -> dict[str, Estimate]:
        """Update the measured times, and return an estimate for each bring.

        `halted` is the reason why nothing moves, or empty. The times are used only for estimates.
        """
        allocated = self._allocator.allocated
        brings = [task for task in orders.tasks if task.kind is TaskKind.BRING]
        planned = {
            task: self._by_plan(task, it, forecast, halted) for task, it in allocated.items()
        }
        held_up = {task for task, estimate in planned.items() if estimate.seconds is None}
        starts = dict.fromkeys(allocated) | {task.id: self._start(task) for task in brings}
        self._times.observe(now, allocated, starts, held_up)
        queued = [task for task in brings if task.id not in allocated]
        if halted or not queued:
            return planned | {task.id: Estimate(None, halted) for task in queued}
        self._note_barred_cells(orders)
        ports = self._ports(now, planned)
        free_at = {port: free.seconds for port, free in ports.items() if free.seconds is not None}
        retrieving = (allocation.port for task, allocation in allocated.items() if starts[task])
        queue = PortQueue(free_at, retrieving, self._times)
        return planned | self._by_queue(queued, ports, queue, forecast)

    def _by_plan(
        self, task: str, allocation: Allocation, forecast: Forecast, halted: str
    ) -> Estimate:
        scheduler, shuttle = self._scheduler, allocation.shuttle
        reason = (
            halted
            or self._allocator.waits.get(task, Wait()).reason
            or scheduler.ports.delayed.get(task)
            or forecast.blocked.get(shuttle)
        )
        if reason:
            return Estimate(None, reason)
        is_docked = scheduler.ports.is_docked(allocation, scheduler.release_queue)
        if scheduler.is_planning and not is_docked:
            trip = self._times.trip(self._reservations.tracks[shuttle].cell, allocation.port)
            is_planned = scheduler.release_queue.has_moves_for(shuttle)
            return Estimate(forecast.at_rest.get(shuttle, trip) if is_planned else trip)
        return Estimate(forecast.at_rest.get(shuttle, 0.0))

    def _ports(self, now: float, planned: Mapping[str, Estimate]) -> dict[Cell, Estimate]:
        """Return when each port becomes free, for the ports that can serve at the same time."""
        ports = {}
        for task, allocation in self._allocator.allocated.items():
            name, (trip, reason) = self._floor.port_names[allocation.port], planned[task]
            if allocation.arrived:
                rest = self._times.rest_of_stay(now, task)
                free = Estimate(rest, f"the driver at port {name} has not confirmed")
            elif trip is None and task not in self._scheduler.ports.delayed:
                free = Estimate(None, f"the request ahead of it at port {name} is stuck: {reason}")
            else:
                free = Estimate((trip or 0.0) + self._times.dwell)
            ports[allocation.port] = free
        clearance = self._scheduler.ports.clearance
        others = [port for port in self._floor.ports if port not in self._barred]
        idle = clearance.spaced(clearance.apart_from(ports, others))
        return ports | dict.fromkeys(idle, Estimate(0.0))

    def _by_queue(
        self,
        tasks: list[Task],
        ports: Mapping[Cell, Estimate],
        queue: PortQueue,
        forecast: Forecast,
    ) -> dict[str, Estimate]:
        stuck: dict[Cell | None, str] = {
            port: free.reason for port, free in ports.items() if free.seconds is None
        }
        if len(stuck) == len(ports):
            stuck[None] = next(iter(stuck.values()), "no port is open and clear")
        # With a port clearance, a port shares one queue with its neighbours.
        queue_of = {
            port: min(ports, key=partial(distance, port), default=None) if port else None
            for port in {task.port for task in tasks}
        }
        estimates = {}
        for task in tasks:
            start, wait = self._start(task), self._allocator.waits.get(task.id, Wait())
            is_cut_off = start and self._reachable is not None and start not in self._reachable
            blocked = (
                (_TRAPPED if is_cut_off and self._is_in_service(task) else "")
                or ("" if wait.is_in_line else wait.reason)
                or forecast.blocked.get(task.shuttle)
                or stuck.get(queue_of[task.port])
            )
            seconds = None if blocked else queue.serve(start, task.port, queue_of[task.port])
            estimates[task.id] = Estimate(seconds, blocked or wait.reason)
        return estimates

    def _is_in_service(self, task: Task) -> bool:
        track = self._reservations.tracks.get(task.shuttle)
        return track is not None and track.is_in_plan

    def _start(self, task: Task) -> Cell | None:
        track = self._reservations.tracks.get(task.shuttle)
        return track.cell if track else None

    def _note_barred_cells(self, orders: Orders) -> None:
        barred = set(orders.closed).union(*(it.holds for it in self._reservations.out_of_plan))
        if barred != self._barred:
            ports = [port for port in self._floor.ports if port not in barred]
            self._barred = barred
            self._reachable = reachable_from(self._floor, ports, barred) if barred else None
