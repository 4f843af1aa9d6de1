"""Writes the planner's report: the state of each task and each shuttle, with reasons."""

from garage_fleet.model.garage import Garage
from garage_fleet.protocol.messages import (
    Mode,
    Orders,
    Report,
    ShuttleReport,
    ShuttleState,
    Stage,
    Task,
    TaskKind,
    TaskReport,
)
from garage_fleet.traffic.plan_scheduler import PlanScheduler
from garage_fleet.traffic.reports.arrival_estimate import Estimate, Estimator
from garage_fleet.traffic.reports.jam_detector import JamDetector
from garage_fleet.traffic.reports.route_timing import Forecast
from garage_fleet.traffic.reports.shuttle_condition import condition
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.shuttle_state import TrackedShuttle
from garage_fleet.traffic.task_allocator import TaskAllocator

_ROUTE_SHOWN = 200  # Cells.


class Reporter:
    def __init__(
        self,
        garage: Garage,
        reservations: Reservations,
        allocator: TaskAllocator,
        scheduler: PlanScheduler,
        dwell: float,
    ) -> None:
        self._garage = garage
        self._reservations = reservations
        self._allocator = allocator
        self._scheduler = scheduler
        self._jams = JamDetector(garage.geometry, reservations)
        self._estimator = Estimator(garage, reservations, allocator, scheduler, dwell)

    def report(
        self, now: float, driving_time: float, serial: int, orders: Orders, is_steady: bool
    ) -> Report:
        jams = self._jams.find(now)
        forecast = Forecast(self._garage, self._reservations, self._scheduler.release_queue, jams)
        halted = orders.mode.reason or ("" if is_steady else "shuttles are being located")
        estimates = self._estimator.estimate(driving_time, orders, forecast, halted)
        tasks = [
            self._stow(task, forecast, halted)
            if task.kind is TaskKind.STOW
            else self._bring(task, estimates[task.id])
            for task in orders.tasks
        ]
        if orders.shuffle:
            tasks.append(self._shuffle(orders, forecast, halted))
        pinned = {it.shuttle for it in self._allocator.allocated.values() if it.arrived}
        shuttles = tuple(
            self._shuttle(now, track, orders.mode, track.shuttle in pinned, forecast)
            for track in self._reservations.tracks.values()
        )
        failure = self._scheduler.failure
        warnings = (f"planning failed: {failure}",) if failure else ()
        return Report(serial, tuple(tasks), shuttles, warnings)

    def _bring(self, task: Task, estimate: Estimate) -> TaskReport:
        allocation = self._allocator.allocated.get(task.id)
        eta, reason = estimate
        if allocation is None:
            return TaskReport(task.id, Stage.QUEUED, eta=eta, reason=reason)
        if allocation.arrived:
            return TaskReport(task.id, Stage.ARRIVED, allocation.shuttle, allocation.port, eta=None)
        if self._scheduler.ports.announced.get(task.id) != allocation.port:
            reason = reason or "other shuttles have not yet cleared its port"
            return TaskReport(task.id, Stage.QUEUED, eta=eta, reason=reason)
        return TaskReport(
            task.id, Stage.MOVING, allocation.shuttle, allocation.port, eta, reason=reason
        )

    def _stow(self, task: Task, forecast: Forecast, halted: str) -> TaskReport:
        if task.id in self._scheduler.stowed:
            return TaskReport(task.id, Stage.FINISHED, task.shuttle)
        track, eta = self._reservations.tracks.get(task.shuttle), forecast.on_spot.get(task.shuttle)
        reason = halted
        if not reason and (track is None or not track.is_in_plan):
            reason = f"its shuttle {task.shuttle} is out of service"
        elif not reason and eta is None and task.shuttle in forecast.blocked:
            reason = forecast.blocked[task.shuttle]
        elif not reason and eta is None and not self._scheduler.is_planning:
            guarded = self._scheduler.guarded
            for_driver = (track and guarded.get(track.end)) or next(iter(guarded.values()), "")
            reason = self._scheduler.failure or for_driver or "no free spot can be reached"
        eta = None if reason else eta
        return TaskReport(task.id, Stage.MOVING, task.shuttle, eta=eta, reason=reason)

    def _shuffle(self, orders: Orders, forecast: Forecast, halted: str) -> TaskReport:
        shuffle, stage = self._scheduler.shuffle, self._scheduler.shuffle_stage
        reason, eta = shuffle.failure or halted or "other requests go first", None
        if stage is Stage.FINISHED:
            return TaskReport(shuffle.id, stage, progress=1.0)
        if stage is Stage.QUEUED and shuffle.failure:
            blocker = self._reservations.out_of_plan[0].shuttle
            reason = f"{blocker} is out of service, and in the way: {shuffle.failure}"
        elif stage is Stage.MOVING:
            jams = (why for shuttle, why in forecast.blocked.items() if shuttle in forecast.routes)
            reason = halted or next(jams, "")
            eta = None if reason else forecast.all_at_rest
        return TaskReport(orders.shuffle, stage, eta=eta, progress=shuffle.progress, reason=reason)

    def _shuttle(
        self, now: float, track: TrackedShuttle, mode: Mode, is_pinned: bool, forecast: Forecast
    ) -> ShuttleReport:
        state, reason = condition(now, track, mode, is_pinned)
        is_in_the_way = state is ShuttleState.IDLE and not self._garage.floor.is_spot(track.cell)
        if is_in_the_way or (state is ShuttleState.STOPPED and mode is not Mode.STOPPED):
            reason = self._scheduler.guarded.get(track.cell, reason)
        route = tuple(forecast.routes.get(track.shuttle, ())[:_ROUTE_SHOWN])
        holds = tuple(sorted(filter(self._garage.floor.contains, track.holds)))
        return ShuttleReport(
            track.shuttle, track.cell, state, reason, holds, route, track.waits_for
        )
