"""Writes the planner's report: how each task and each shuttle stands, and why."""

from garage_fleet.dispatch.bindings import Bindings
from garage_fleet.dispatch.condition import HALTED, condition
from garage_fleet.dispatch.forecast import Forecast
from garage_fleet.dispatch.ledger import Ledger
from garage_fleet.dispatch.messages import (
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
from garage_fleet.dispatch.scheduler import Scheduler
from garage_fleet.dispatch.track import Track
from garage_fleet.model.floor import FIRST_SPOT_ROW, Cell
from garage_fleet.model.garage import Garage

_ROUTE_SHOWN = 200  # Cells.


class Reporter:
    def __init__(
        self, garage: Garage, ledger: Ledger, bindings: Bindings, scheduler: Scheduler
    ) -> None:
        self.stowed: set[str] = set()
        """The open stows whose shuttle has been on a spot, even if it was pushed off again."""
        self._garage = garage
        self._ledger = ledger
        self._bindings = bindings
        self._scheduler = scheduler

    def note_stows(self, orders: Orders) -> None:
        tracks, floor = self._ledger.tracks, self._garage.floor
        self.stowed = {
            task.id
            for task in orders.tasks
            if task.kind is TaskKind.STOW and (track := tracks.get(task.shuttle))
            if task.id in self.stowed or (not track.holds and floor.is_spot(track.cell))
        }

    def report(self, now: float, serial: int, orders: Orders, is_steady: bool) -> Report:
        forecast = Forecast(self._garage, self._ledger, self._scheduler.agenda)
        halted = HALTED.get(orders.mode) or ("" if is_steady else "shuttles are being located")
        queue = self._queue(orders, forecast)
        tasks = [
            self._stow(task, forecast, halted)
            if task.kind is TaskKind.STOW
            else self._bring(task, forecast, halted, queue.get(task.id))
            for task in orders.tasks
        ]
        if orders.shuffle:
            tasks.append(self._shuffle(orders, forecast, halted))
        pinned = {binding.shuttle for binding in self._bindings.bound.values() if binding.arrived}
        shuttles = tuple(
            self._shuttle(now, track, orders.mode, track.shuttle in pinned, forecast)
            for track in self._ledger.tracks.values()
        )
        failure = self._scheduler.failure
        warnings = (f"planning failed: {failure}",) if failure else ()
        return Report(serial, tuple(tasks), shuttles, warnings)

    def _queue(self, orders: Orders, forecast: Forecast) -> dict[str, float]:
        bound, tracks = self._bindings.bound, self._ledger.tracks
        ports = self._garage.floor.ports
        middle = ports[len(ports) // 2]
        trips: dict[str, tuple[Cell, Cell]] = {}
        for task in orders.tasks:
            if task.kind is TaskKind.BRING and task.id not in bound:
                track, port = tracks.get(task.shuttle), task.port or middle
                if not (track and track.holds) and task.id not in self._bindings.unserved:
                    trips[task.id] = track.end if track else (FIRST_SPOT_ROW + 1, port[1]), port
        busy = [forecast.at_rest.get(binding.shuttle, 0.0) for binding in bound.values()]
        return dict(zip(trips, forecast.queue(busy, trips.values()), strict=True))

    def _bring(self, task: Task, forecast: Forecast, halted: str, turn: float | None) -> TaskReport:
        binding = self._bindings.bound.get(task.id)
        ports = self._scheduler.ports
        reason = halted or self._bindings.reasons.get(task.id) or ports.delayed.get(task.id, "")
        if binding is None:
            return TaskReport(task.id, Stage.QUEUED, eta=None if halted else turn, reason=reason)
        if binding.arrived:
            return TaskReport(task.id, Stage.ARRIVED, binding.shuttle, binding.port, eta=None)
        eta = None if reason else forecast.at_rest.get(binding.shuttle, forecast.all_at_rest)
        if ports.announced.get(task.id) != binding.port:
            reason = reason or "other shuttles have yet to clear its port"
            return TaskReport(task.id, Stage.QUEUED, eta=eta, reason=reason)
        return TaskReport(task.id, Stage.MOVING, binding.shuttle, binding.port, eta, reason=reason)

    def _stow(self, task: Task, forecast: Forecast, halted: str) -> TaskReport:
        if task.id in self.stowed:
            return TaskReport(task.id, Stage.FINISHED, task.shuttle)
        track, eta = self._ledger.tracks.get(task.shuttle), forecast.on_spot.get(task.shuttle)
        reason = halted
        if not reason and (track is None or track.holds):
            reason = f"its shuttle {task.shuttle} is out of service"
        elif not reason and eta is None and not self._scheduler.is_planning:
            guarded = self._scheduler.guarded
            for_driver = (track and guarded.get(track.end)) or next(iter(guarded.values()), "")
            reason = self._scheduler.failure or for_driver or "no free spot can be reached"
        eta = None if reason else eta
        return TaskReport(task.id, Stage.MOVING, task.shuttle, eta=eta, reason=reason)

    def _shuffle(self, orders: Orders, forecast: Forecast, halted: str) -> TaskReport:
        shuffle = self._scheduler.shuffle
        out = [track.shuttle for track in self._ledger.tracks.values() if track.holds]
        stage, reason, eta = Stage.QUEUED, halted or "other requests go first", None
        if shuffle.is_sorted and not self._ledger.pending:
            return TaskReport(shuffle.id, Stage.FINISHED, progress=1.0)
        if shuffle.failure and out:
            reason = f"{out[0]} is out of service, and in the way: {shuffle.failure}"
        elif shuffle.failure:
            stage, reason = Stage.FAILED, shuffle.failure
        elif shuffle.is_running or shuffle.is_sorted:
            stage, reason, eta = Stage.MOVING, halted, None if halted else forecast.all_at_rest
        return TaskReport(orders.shuffle, stage, eta=eta, progress=shuffle.progress, reason=reason)

    def _shuttle(
        self, now: float, track: Track, mode: Mode, is_pinned: bool, forecast: Forecast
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
