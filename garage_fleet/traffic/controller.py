"""The planner node's decisions: it turns tasks into released routes, and progress into reports."""

import math
from dataclasses import replace
from typing import NamedTuple

from garage_fleet.model.garage import Garage
from garage_fleet.protocol.journal import Journal, JournalError, serials
from garage_fleet.protocol.messages import Mode, Orders, Progress, Report, Route
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.traffic.jobs.planner_fallback import PlannerFallback
from garage_fleet.traffic.jobs.planning_job import Job, Outcome
from garage_fleet.traffic.plan_scheduler import PlanScheduler
from garage_fleet.traffic.recall.handshake import Recovery
from garage_fleet.traffic.reports.reporter import Reporter
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.settings import TrafficSettings
from garage_fleet.traffic.task_allocator import TaskAllocator

_WATCHDOG_PERIOD = 0.25
_REPORT_PERIOD = 0.5
_REFUSAL_LASTS = (
    5.0  # Seconds, so that the warning does not flicker while two managers send orders.
)
_LONGEST_TICK = 0.5  # Seconds. A longer gap is a stall of this node, not a silent shuttle.


class Output(NamedTuple):
    routes: list[Route]
    report: Report | None
    job: Job | None
    """Run it, in another process if necessary, and pass the result to `on_outcome`."""


class TrafficController:
    """Call `tick` after messages have arrived, and also several times a second.

    `now` is any monotonic clock. `tick` returns nothing that is not yet in the journal.
    """

    def __init__(
        self,
        garage: Garage,
        journal: Journal,
        *,
        settings: TrafficSettings | None = None,
        wall_time: float = 0.0,
    ) -> None:
        settings = settings or TrafficSettings()
        self._floor, self._site = garage.floor, site_of(garage)
        self._journal = journal
        self._started = wall_time
        self._serials = serials(journal, wall_time)
        self._reservations = Reservations(
            journal, self._serials, self._site, settings.silence_timeout
        )
        self._recovery = Recovery(garage, self._reservations, settings)
        self._allocator = TaskAllocator(garage, journal, settings.port_patience)
        self._scheduler = PlanScheduler(garage, self._reservations, self._allocator, settings)
        self._reporter = Reporter(
            garage, self._reservations, self._allocator, self._scheduler, settings.dwell
        )
        self._fallback = PlannerFallback(settings.planner)
        self._newest: dict[str, int] = journal.get("orders", "newest") or {"serial": 0}
        self._orders: Orders | None = None
        self._refusal = self._journal_trouble = ""
        self._clock, self._last_now = 0.0, math.inf
        self._watched = self._reported_at = self._refused_at = -math.inf
        self._reported: object = None
        self._has_changed = False

    def on_orders(self, now: float, orders: Orders) -> None:
        old = self._orders
        if refusal := self._why_refused(orders):
            self._refusal, self._refused_at = refusal, now
            return
        if orders.serial < self._newest["serial"]:
            return
        self._newest = {"serial": orders.serial, "founded": orders.founded}
        if now - self._refused_at >= _REFUSAL_LASTS:
            self._refusal = ""
        if old is not None and replace(old, serial=orders.serial) == orders:
            return
        self._journal.put("orders", "newest", self._newest)
        self._orders, self._has_changed = orders, True
        now = self._time(now)
        if old is None or old.members != orders.members:
            self._recovery.on_members(now, orders.members)
        newly_closed = set(orders.closed).difference(old.closed if old else ())
        self._recovery.keep_out(now, newly_closed)
        self._allocator.on_orders(orders)
        if orders.mode is Mode.STOPPED:
            moving = [track for track in self._reservations.tracks.values() if track.pending]
            self._recovery.recall(now, moving)

    def on_progress(self, now: float, progress: Progress) -> None:
        track = self._reservations.tracks.get(progress.shuttle)
        if track is not None and self._orders is not None:
            now, before = self._time(now), (len(track.pending), track.epoch, track.state)
            if trouble := self._reservations.on_progress(now, track, progress):
                self._recovery.on_trouble(now, track, trouble)
            self._has_changed |= before != (len(track.pending), track.epoch, track.state)

    def on_outcome(self, now: float, outcome: Outcome) -> None:
        if self._orders is not None:
            self._fallback.on_outcome(self._time(now), outcome)
            self._scheduler.on_outcome(self._time(now), outcome, self._orders)
            self._has_changed = True

    def tick(self, now: float, simulated: float | None = None) -> Output:
        """Run one cycle. Estimates use `simulated` time if given, which may outrun `now`."""
        now, job = self._time(now), None
        if self._orders is not None:
            if now - self._watched >= _WATCHDOG_PERIOD:
                self._watched, self._has_changed = now, True
                self._recovery.recall_failed(now)
                self._reservations.resend_lost_routes(now)
            if self._has_changed:
                job = self._advance(now, self._orders)
        try:
            routes, self._journal_trouble = self._reservations.commit(now), ""
        except JournalError as error:
            routes, self._journal_trouble = [], f"no more moves are released: {error}"
        scheduler = self._scheduler
        summary = self._allocator.revision, len(scheduler.stowed), scheduler.ports.announced
        if summary == self._reported and now - self._reported_at < _REPORT_PERIOD:
            return Output(routes, None, job)
        self._reported, self._reported_at = summary, now
        if self._orders is not None:
            scheduler.drop_outdated_plan(self._orders)  # Report no route that will not be driven.
        return Output(routes, self._report(now, now if simulated is None else simulated), job)

    def _advance(self, now: float, orders: Orders) -> Job | None:
        self._has_changed = False
        guarded = self._scheduler.ports.guarded(self._scheduler.release_queue)
        self._recovery.recover(now, orders.closed, guarded, orders.mode is not Mode.STOPPED)
        is_running = orders.mode is Mode.RUNNING and not self._journal_trouble
        may_move = is_running and self._recovery.is_steady
        job = self._scheduler.advance(now, orders, self._started + now, may_move)
        return job and self._fallback.assign(now, job)

    def _report(self, now: float, driving_time: float) -> Report:
        """Return the report. It shows no allocation that is not yet in the journal."""
        report = Report(next(self._serials))
        if self._orders is not None:
            report = self._reporter.report(
                now, driving_time, report.serial, self._orders, self._recovery.is_steady
            )
        own = self._refusal, self._journal_trouble, self._fallback.warning
        warnings = tuple(filter(None, (*own, *report.warnings)))
        tasks = () if self._journal_trouble else report.tasks
        return replace(report, tasks=tasks, warnings=warnings)

    def _why_refused(self, orders: Orders) -> str:
        if orders.site != self._site:
            return "the manager and the planner have different garage files"
        if orders.founded != self._newest.get("founded", orders.founded):
            return (
                "the manager's journal and the planner's are from different garages; restore "
                "the lost one, or start both on a new state directory"
            )
        if not all(self._floor.is_open(member.cell) for member in orders.members):
            return "the manager has a shuttle on a cell that is not on the floor"
        return ""

    def _time(self, now: float) -> float:
        """Return the seconds for which this planner has been running, without its own stalls."""
        self._clock += min(max(now - self._last_now, 0.0), _LONGEST_TICK)
        self._last_now = now
        return self._clock
