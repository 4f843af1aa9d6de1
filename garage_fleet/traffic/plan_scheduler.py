"""Decides when and what to plan, keeps the resulting plan, and releases its moves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.model.plan import Assignment, Plan
from garage_fleet.model.problem import Bring
from garage_fleet.planning.options import Options
from garage_fleet.planning.travel_time import TravelTimeModel
from garage_fleet.protocol.messages import Orders, Stage, TaskKind
from garage_fleet.traffic.jobs.planning_job import Job, JobState, Outcome
from garage_fleet.traffic.jobs.problem_builder import ProblemBuilder
from garage_fleet.traffic.port_safety import PortSafety
from garage_fleet.traffic.release_queue import ReleaseQueue
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.settings import TrafficSettings
from garage_fleet.traffic.task_allocator import TaskAllocator

_RETRY = 10.0  # Seconds after which tasks without a plan are retried, if the floor is idle.
_ILP_TIME_LIMIT = 2.0


class _Assumptions(NamedTuple):
    """What a plan assumes. When this changes, no more of its moves may be released."""

    revision: int
    closed: tuple[Cell, ...]
    guarded: Mapping[Cell, str]


@dataclass
class Shuffle:
    """The progress of the open shuffle request."""

    id: str = ""
    is_running: bool = False
    is_sorted: bool = False
    """Nothing is left to release."""
    failure: str = ""
    released: int = 0
    """How many moves its earlier plans released."""
    progress: float = 0.0


class PlanScheduler:
    """Runs one planning job at a time. Its public methods may be called in any order.

    No move is released while a job runs, so the new plan starts where the released moves end.
    """

    def __init__(
        self,
        garage: Garage,
        reservations: Reservations,
        allocator: TaskAllocator,
        settings: TrafficSettings,
    ) -> None:
        self.release_queue = ReleaseQueue()
        self.shuffle = Shuffle()
        self.failure = ""
        """Why the last job gave no plan."""
        self.stowed: set[str] = set()
        """The open stows whose shuttle has reached a spot, even if it was pushed off again."""
        self.ports = PortSafety(garage, reservations, allocator)
        self._garage = garage
        self._reservations = reservations
        self._allocator = allocator
        self._settings = settings
        self._assumptions = _Assumptions(-1, (), {})
        self._job: Job | None = None
        self._jobs = count(1)
        self._job_state = JobState.NONE
        self._served: frozenset[str] | None = None
        """The brings that the plan serves. None: there is no plan."""
        self._delays: dict[str, int] = {}
        self._retry_at = math.inf

    @property
    def is_planning(self) -> bool:
        return self._job is not None or self._served is None

    @property
    def guarded(self) -> Mapping[Cell, str]:
        """The cells that the plan avoids because a driver is near, each with the reason."""
        return self._assumptions.guarded

    @property
    def shuffle_stage(self) -> Stage:
        shuffle = self.shuffle
        if shuffle.is_sorted and not self._reservations.pending:
            return Stage.FINISHED
        if shuffle.failure:  # It may still succeed once all shuttles are back in the plan.
            return Stage.QUEUED if self._reservations.out_of_plan else Stage.FAILED
        return Stage.MOVING if shuffle.is_running or shuffle.is_sorted else Stage.QUEUED

    def advance(self, now: float, orders: Orders, wall_time: float, may_move: bool) -> Job | None:
        """Run one scheduling cycle. Return a job if a new plan is needed.

        The order matters. An outdated plan must go before any of its moves is released. Ports
        are announced before the next problem is built, so that the next plan keeps off them.
        """
        self.drop_outdated_plan(orders)
        if may_move:
            self._release()
        self.ports.update(now, self.release_queue, self.guarded, self._job_state)
        self._note_stows(orders)
        if not may_move or self._job is not None:
            return None
        self._job = self._next_job(now, orders, wall_time)
        self._job_state = JobState.RUNNING if self._job else JobState.NONE
        return self._job

    def drop_outdated_plan(self, orders: Orders) -> None:
        """Drop the plan if it no longer fits the floor, or serves a shuffle that has ended."""
        # Without a clearance, a plan only has to avoid the pinned shuttle on the port.
        guarded = self.ports.guarded(self.release_queue) if self._garage.port_clearance else {}
        assumptions = _Assumptions(self._reservations.revision, orders.closed, guarded)
        shuffling = self.shuffle.is_running or (self._job and self._job.shuffle)
        if assumptions != self._assumptions or (orders.shuffle != self.shuffle.id and shuffling):
            self._assumptions = assumptions
            self._job_state = JobState.OUTDATED if self._job else JobState.NONE
            self._drop_plan()
        if orders.shuffle != self.shuffle.id:
            self.shuffle = Shuffle(orders.shuffle)

    def on_outcome(self, now: float, outcome: Outcome, orders: Orders) -> None:
        """Adopt the plan of the running job, unless it is outdated."""
        self.drop_outdated_plan(orders)
        job, state = self._job, self._job_state
        if job is None or outcome.job != job.number:
            return
        self._job, self._job_state = None, JobState.NONE
        if state is JobState.OUTDATED:
            return
        self._set_release_queue(
            ReleaseQueue(outcome.plan.moves, {**job.problem.shuttles, **job.stranded})
        )
        if outcome.failure or outcome.unserved:
            self._retry_at = now + _RETRY
        if job.shuffle:
            self.shuffle.failure = outcome.failure
            self.shuffle.is_running = bool(outcome.plan.moves)
            self.shuffle.is_sorted = not (outcome.plan.moves or outcome.failure)
            return
        self.failure, self._delays = outcome.failure, dict(outcome.delays)
        unserved = {b.task: outcome.failure for b in job.problem.brings if outcome.failure}
        unserved |= outcome.unserved
        if self._served is not None:
            self._served = self._served.difference(unserved)
        self._allocator.on_plan(outcome.plan.assignments, unserved, orders)

    def _release(self) -> None:
        if self._job is None:
            self.release_queue.release(self._reservations, self._settings.horizon)
        if self.shuffle.is_running:
            done = self.shuffle.released + self.release_queue.released
            share = done / (done + len(self.release_queue.moves) + 1)
            self.shuffle.progress = max(self.shuffle.progress, share)

    def _note_stows(self, orders: Orders) -> None:
        tracks, floor = self._reservations.tracks, self._garage.floor
        self.stowed = {
            task.id
            for task in orders.tasks
            if task.kind is TaskKind.STOW and (track := tracks.get(task.shuttle))
            if task.id in self.stowed or (track.is_in_plan and floor.is_spot(track.cell))
        }

    def _next_job(self, now: float, orders: Orders, wall_time: float) -> Job | None:
        if now >= self._retry_at and not (self.release_queue.moves or self._reservations.pending):
            self._drop_plan()
        allocated = self._allocator.allocated
        docked = {
            t: it.shuttle
            for t, it in allocated.items()
            if self.ports.is_docked(it, self.release_queue)
        }
        builder = ProblemBuilder(
            self._garage.floor,
            self._reservations,
            orders,
            pinned=docked.values(),
            reserved=self.ports.announced.values(),
            guarded=self.guarded,
        )
        brings = self._allocator.select_brings(now, orders, builder, docked)
        served = frozenset([*docked, *(bring.task for bring in brings)])
        if served != self._served or not served.issubset(allocated):
            self._served = served
            return self._serving_job(builder, brings, wall_time)
        if self._shuffle_is_due():
            problem = builder.shuffling_problem(wall_time)
            return Job(next(self._jobs), problem, shuffle=orders.shuffle_method)
        return None

    def _drop_plan(self) -> None:
        self._set_release_queue(ReleaseQueue())
        self._served, self._retry_at = None, math.inf
        self._allocator.retry_unserved()
        self.shuffle.failure = ""

    def _set_release_queue(self, release_queue: ReleaseQueue) -> None:
        if self.shuffle.is_running:
            self.shuffle.released += self.release_queue.released
        self.shuffle.is_running = self.shuffle.is_sorted = False
        self.release_queue = release_queue

    def _shuffle_is_due(self) -> bool:
        shuffle = self.shuffle
        is_open = bool(shuffle.id) and not (shuffle.is_sorted or shuffle.failure)
        return is_open and not (self.release_queue.moves or self.failure or self.guarded)

    def _serving_job(self, builder: ProblemBuilder, brings: list[Bring], wall_time: float) -> Job:
        settings = self._settings
        promised = {
            bring.task: Assignment(allocation.shuttle, allocation.port)
            for bring in brings
            if (allocation := self._allocator.allocated.get(bring.task))
        }
        rest = Plan() if self.shuffle.is_running else Plan(list(self.release_queue.moves), promised)
        time_limit = settings.time_limit or (_ILP_TIME_LIMIT if settings.planner == "ilp" else None)
        stopwatch = TravelTimeModel(self._garage.geometry)
        for move in self._reservations.pending.values():
            gone = self._reservations.tracks[move.shuttle].gone_in(move)
            stopwatch.drive(move.shuttle, move.origin, move.direction, gone)
        return Job(
            next(self._jobs),
            builder.problem(brings, wall_time),
            planner=settings.planner,
            options=Options(seed=settings.seed, time_limit=time_limit, stopwatch=stopwatch),
            previous=rest,
            delays=self._delays,
            stranded=builder.stranded(brings),
            empty=builder.empty,
        )
