"""The planner node's decisions: it turns tasks into released routes, and progress into reports."""

import math
from dataclasses import replace
from typing import NamedTuple

from garage_fleet.model.garage import Garage
from garage_fleet.protocol.journal import Journal, JournalError, serials
from garage_fleet.protocol.messages import Mode, Orders, Progress, Report, Route
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.traffic.jobs.planning_job import Job, Outcome
from garage_fleet.traffic.plan_scheduler import PlanScheduler
from garage_fleet.traffic.recall.handshake import Recovery
from garage_fleet.traffic.reports.reporter import Reporter
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.settings import TrafficSettings
from garage_fleet.traffic.task_allocator import TaskAllocator

_WATCH_PERIOD = 0.25
_REPORT_PERIOD = 0.5
_REFUSAL_LASTS = 5.0  # Seconds, so that the warning does not flicker while two managers take turns.
_LONGEST_TICK = 0.5  # A longer gap was our own stall, and is no shuttle's silence.


class Output(NamedTuple):
    routes: list[Route]
    report: Report | None
    job: Job | None
    """Run it, elsewhere if need be, and pass the result to `on_outcome`."""


class TrafficController:
    """Call `tick` after messages have come, and several times a second besides.

    `now` is any steady clock. Nothing leaves `tick` before it is in the journal.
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
        self._known: dict[str, int] = journal.get("orders", "newest") or {"serial": 0}
        self._orders: Orders | None = None
        self._refusal = self._journal_trouble = ""
        self._clock, self._last_now = 0.0, math.inf
        self._watched = self._reported_at = self._refused_at = -math.inf
        self._reported: object = None
        self._has_news = False
        self._driving_time = 0.0

    def on_orders(self, now: float, orders: Orders) -> None:
        old = self._orders
        if refusal := self._objection(orders):
            self._refusal, self._refused_at = refusal, now
            return
        if orders.serial < self._known["serial"]:
            return
        self._known = {"serial": orders.serial, "founded": orders.founded}
        if now - self._refused_at >= _REFUSAL_LASTS:
            self._refusal = ""
        if old is not None and replace(old, serial=orders.serial) == orders:
            return
        self._journal.put("orders", "newest", self._known)
        self._orders, self._has_news = orders, True
        if old is None or old.members != orders.members:
            self._recovery.follow(self._time(now), orders.members)
        newly_closed = set(orders.closed).difference(old.closed if old else ())
        self._recovery.keep_out(self._time(now), newly_closed)
        self._allocator.follow(orders)
        if orders.mode is Mode.STOPPED:
            moving = [track for track in self._reservations.tracks.values() if track.pending]
            self._recovery.recall(self._time(now), moving)

    def on_progress(self, now: float, progress: Progress) -> None:
        track = self._reservations.tracks.get(progress.shuttle)
        if track is not None and self._orders is not None:
            before = len(track.pending), track.epoch, track.answered
            self._recovery.hear(self._time(now), track, progress)
            self._has_news |= before != (len(track.pending), track.epoch, track.answered)

    def on_outcome(self, now: float, outcome: Outcome) -> None:
        if self._orders is not None:
            self._scheduler.follow(self._orders)
            self._scheduler.take(self._time(now), outcome, self._orders)
            self._has_news = True

    def tick(self, now: float, simulated: float | None = None) -> Output:
        """`simulated` is the time that estimates go by, where it may run faster than `now`."""
        now, job = self._time(now), None
        self._driving_time = now if simulated is None else simulated
        if self._orders is not None:
            if now - self._watched >= _WATCH_PERIOD:
                self._watched, self._has_news = now, True
                self._recovery.watch(now)
            if self._has_news:
                job = self._advance(now, self._orders)
        self._reservations.stage()
        try:
            self._journal.commit()
        except JournalError as error:
            self._journal_trouble = f"nothing more is released: {error}"
            return Output([], self._report(now), job)
        self._journal_trouble = ""
        return Output(self._reservations.routes(now), self._report(now), job)

    def _advance(self, now: float, orders: Orders) -> Job | None:
        self._has_news = False
        scheduler = self._scheduler
        guarded = scheduler.ports.guarded(scheduler.release_queue)
        self._recovery.recover(now, orders.closed, guarded, orders.mode is not Mode.STOPPED)
        scheduler.follow(orders)
        is_running = orders.mode is Mode.RUNNING and not self._journal_trouble
        may_go_on = is_running and self._recovery.is_steady
        if may_go_on:
            scheduler.release()
        scheduler.note_arrivals(now)
        self._reporter.note_stows(orders)
        return scheduler.next_job(now, orders, self._started + now) if may_go_on else None

    def _report(self, now: float) -> Report | None:
        """Return a report if one is due. It tells of no binding that is not in the journal."""
        news = self._allocator.revision, len(self._reporter.stowed), self._scheduler.ports.announced
        if news == self._reported and now - self._reported_at < _REPORT_PERIOD:
            return None
        self._reported, self._reported_at = news, now
        report = Report(next(self._serials))
        if self._orders is not None:
            self._scheduler.follow(self._orders)
            report = self._reporter.report(
                now, self._driving_time, report.serial, self._orders, self._recovery.is_steady
            )
        warnings = tuple(filter(None, (self._refusal, self._journal_trouble, *report.warnings)))
        return replace(
            report, tasks=() if self._journal_trouble else report.tasks, warnings=warnings
        )

    def _objection(self, orders: Orders) -> str:
        if orders.site != self._site:
            return "the manager and the planner have different garage files"
        if orders.founded != self._known.get("founded", orders.founded):
            return (
                "the manager's journal and the planner's are from different garages; restore "
                "the lost one, or start both on a new state directory"
            )
        if not all(self._floor.is_open(member.cell) for member in orders.members):
            return "the manager has a shuttle on a cell that is not on the floor"
        return ""

    def _time(self, now: float) -> float:
        """Return the seconds for which this planner has been running and listening."""
        self._clock += min(max(now - self._last_now, 0.0), _LONGEST_TICK)
        self._last_now = now
        return self._clock
