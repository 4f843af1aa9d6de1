"""The planner node. It plans in a worker process, so that planning never delays a callback."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from garage_fleet import msg
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.ilp import require_solver
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import DEFAULT_PLANNER, PLANNERS
from garage_fleet.planning.worker import Worker, WorkerError
from garage_fleet.protocol.messages import Orders, Progress
from garage_fleet.ros import topics
from garage_fleet.ros.convert import from_msg, to_msg
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.parameters import settings_from
from garage_fleet.traffic.controller import TrafficController
from garage_fleet.traffic.jobs.planning_job import Job, Outcome
from garage_fleet.traffic.settings import TrafficSettings

_TICK = 0.05
_OVERRUN = 120.0  # Seconds beyond its time limit after which a job counts as hung.


class PlannerNode(GarageNode):
    def __init__(self) -> None:
        super().__init__("planner")
        time_limit = {"time_limit": self.settings["time_limit"] or None}
        self._tuning = settings_from(TrafficSettings, self.settings | time_limit)
        if self._tuning.planner == "ilp":
            require_solver()
        self._garage = self.load_garage()
        self._journal = self.open_journal(self._garage, "planner", durable=True)
        self._controller = self._restored()
        self._worker, self._waiter = Worker(), ThreadPoolExecutor(1, "planning")
        self._waiter.submit(self._run, _warm_up_job(self._tuning.planner))
        self._routes_out = topics.ROUTES.publisher(self)
        self._report_out = topics.REPORT.publisher(self)
        self._is_tick_queued = False
        self._simulated, self._last_clock = 0.0, math.inf
        self.listen(topics.ORDERS, self._on_orders)
        self._progress_in = self.listen(topics.PROGRESS, self._on_progress)
        if self.settings["lock_step"]:
            # The clock waits in the same queue as the progress messages. Otherwise a backlog of
            # those would make shuttles seem silent.
            self.listen(topics.CLOCK, self._on_clock, topics.PROMPT)
        self._has_robots = False
        self.every(1.0, self._listen_for_robots)
        self.every(_TICK, self._tick)

    def on_defect(self) -> None:
        """Start again from the journal, because the state in memory may be half updated."""
        super().on_defect()
        self._journal.discard()
        self._controller = self._restored()

    def close(self) -> None:
        self._worker.close()
        self._waiter.shutdown()
        super().close()

    def _restored(self) -> TrafficController:
        return TrafficController(
            self._garage, self._journal, settings=self._tuning, wall_time=time.time()
        )

    def _listen_for_robots(self) -> None:
        """Add a best-effort subscription once there are several executor nodes.

        They may be on several hosts, where one lost packet must not make a shuttle seem silent.
        """
        if not self._has_robots and self._progress_in.get_publisher_count() > 1:
            self._has_robots = True
            self.listen(topics.PROGRESS, self._on_progress, topics.PROMPT)

    def _on_clock(self, message: Any) -> None:
        seconds = message.clock.sec + message.clock.nanosec / 1e9
        self.on_simulated_time(seconds)
        self._simulated += max(seconds - self._last_clock, 0.0)
        self._last_clock = seconds

    def _on_orders(self, orders: Any) -> None:
        self._controller.on_orders(self.timeout_time(), from_msg(Orders, orders))
        self._tick_soon()

    def _on_progress(self, batch: Any) -> None:
        now = self.timeout_time()
        for progress in self.each(Progress, batch.progress):
            self._controller.on_progress(now, progress)
        self._tick_soon()

    def _tick_soon(self) -> None:
        """Queue a tick after the waiting messages, so that a backlog causes only one tick."""
        if not self._is_tick_queued:
            self._is_tick_queued = True
            self.soon(self._tick)

    def _tick(self) -> None:
        self._is_tick_queued = False
        simulated = self._simulated if self.settings["lock_step"] else None
        routes, report, job = self._controller.tick(self.timeout_time(), simulated)
        if job is not None:
            self._start(job)
        if routes:
            self._routes_out.publish(msg.RouteArray(routes=list(map(to_msg, routes))))
        if report is not None:
            self._report_out.publish(to_msg(report))

    def _start(self, job: Job) -> None:
        controller = self._controller

        def finish(outcome: Future[Outcome]) -> None:
            if controller is self._controller:
                controller.on_outcome(self.timeout_time(), outcome.result())
                self._tick()

        outcome = self._waiter.submit(self._run, job)
        outcome.add_done_callback(lambda _: self.soon(lambda: finish(outcome)))

    def _run(self, job: Job) -> Outcome:
        """Run a job in the worker, and wait for it. Every job gets an outcome."""
        try:
            return self._worker.call(job.run, seconds=2 * self.settings["time_limit"] + _OVERRUN)
        except WorkerError as error:
            for traceback in getattr(error, "__notes__", ()):
                self.get_logger().error(traceback)
            return job.failed(str(error))


def _warm_up_job(planner: str) -> Job:
    """Return a tiny job that makes the worker import this planner before the first real job.

    For a plug-in it imports the fallback. A plug-in that hangs must not hang here as well.
    """
    planner = planner if planner in PLANNERS else DEFAULT_PLANNER
    floor = Floor.standard(4, 4)
    shuttles = {placed.shuttle: placed.cell for placed in Garage.filled(floor, 4).parked}
    problem = Problem(floor, shuttles, (Bring("warm-up", ("s4",), floor.ports),))
    return Job(number=0, problem=problem, planner=planner, options=Options())


NODE = PlannerNode
