"""The executors of one process: one on a robot, or hundreds in a simulation.

They share one subscription to their peers' progress, and only the busy ones cost any time.
"""

import math
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal, JournalError
from garage_fleet.protocol.messages import Halt, Progress, Route
from garage_fleet.shuttle.emergency_stop import EmergencyStopLatch
from garage_fleet.shuttle.executor import Executor
from garage_fleet.shuttle.message_backlog import MessageBacklog
from garage_fleet.shuttle.settings import ExecutorSettings


class Output(NamedTuple):
    commands: dict[str, Velocity]
    progress: list[Progress]


class ExecutorGroup:
    """Call `tick` every `settings.period` of the garage's clock, and `heartbeat` every second.

    `session` must be drawn at random at each start. Messages for other shuttles are ignored.
    """

    def __init__(
        self,
        garage: Garage,
        shuttles: Iterable[str],
        journal: Journal,
        *,
        session: int,
        settings: ExecutorSettings | None = None,
    ) -> None:
        self.session = session
        self.executors: dict[str, Executor] = {}
        self._garage = garage
        self._journal = journal
        self._settings = settings or ExecutorSettings()
        self._backlog = MessageBacklog(self._settings)
        self._peers: dict[str, Progress] = {}
        self._stop = EmergencyStopLatch()
        self._awake: dict[str, Executor] = {}
        self._last_reports: dict[str, tuple[float, object]] = {}
        self._followed: set[str] = set()
        self._journal_failed = False
        self._sessions: set[int] = set()
        for shuttle in shuttles:
            self.add(shuttle)

    def add(self, shuttle: str) -> None:
        session = self.session + len(self._sessions)
        self._sessions.add(session)
        executor = Executor(shuttle, session, self._garage, self._journal, self._settings)
        executor.journal_failed = self._journal_failed
        self.executors[shuttle] = executor
        self.wake(shuttle)

    def remove(self, shuttle: str) -> None:
        for known in (self.executors, self._awake, self._last_reports, self._peers):
            known.pop(shuttle, None)

    def on_route(self, route: Route) -> None:
        if executor := self.wake(route.shuttle):
            executor.on_route(route)

    def on_halt(self, now: float, halt: Halt) -> bool:
        """Take the manager's halt message. Return whether it sets the emergency stop."""
        return self._stop.on_halt(now, halt)

    def on_progress(self, progress: Progress) -> None:
        if progress.shuttle in self.executors:
            if progress.session not in self._sessions and (own := self.wake(progress.shuttle)):
                own.on_twin()
            return
        if progress.ahead is not None and not math.isfinite(progress.ahead):
            return
        known = self._peers.get(progress.shuttle)
        if known is None or known.session != progress.session or known.serial < progress.serial:
            self._peers[progress.shuttle] = progress
            if progress.waits_for in self._awake:
                self._followed.add(progress.waits_for)

    def on_odometry(
        self,
        now: float,
        shuttle: str,
        pose: Pose,
        velocity: Velocity,
        *,
        in_map: bool,
        stamp: float | None = None,
    ) -> None:
        """Take a base's odometry: `in_map` if its frame is `map`.

        Give its `stamp` if commands are stamped.
        """
        if executor := self.wake(shuttle):
            executor.localizer.on_odometry(now, pose, velocity, in_map, self._backlog.wait(now))
            if stamp is not None:
                executor.base_clock.on_odometry(now, stamp, velocity, in_map=in_map)

    def on_map_pose(self, now: float, shuttle: str, pose: Pose) -> None:
        if executor := self.wake(shuttle):
            executor.localizer.on_map_pose(now, pose, self._backlog.wait(now))

    def on_safety_stop(self, shuttle: str, is_set: bool, source: Hashable = None) -> None:
        if executor := self.wake(shuttle):
            executor.safety_stop.on_message(source, is_set)

    def tick(self, now: float) -> Output:
        self._backlog.on_tick(now)
        output = Output({}, [])
        due = now - self._settings.progress_period + self._settings.period / 2
        for shuttle, executor in list(self._awake.items()):
            command = executor.tick(now, self._peers, self._stop.is_set)
            if command is not None:
                output.commands[shuttle] = command
            trigger = executor.report_trigger()
            reported_at, last_trigger = self._last_reports.get(shuttle, (-math.inf, None))
            if trigger != last_trigger or command is not None:
                progress = self._peers[shuttle] = executor.progress()
                # A follower in another process lags by the age of this progress, so send it in
                # every cycle.
                if trigger != last_trigger or reported_at <= due or shuttle in self._followed:
                    self._last_reports[shuttle] = now, trigger
                    output.progress.append(progress)
            if not executor.is_busy:
                del self._awake[shuttle]
                self._followed.discard(shuttle)
        return output if self._commit() else output._replace(progress=[])

    def heartbeat(self) -> list[Progress]:
        """Return every shuttle's progress, so that the planner knows it is alive."""
        for executor in self.executors.values():
            executor.heartbeat()
        return [executor.progress() for executor in self.executors.values()]

    def wake(self, shuttle: str) -> Executor | None:
        """Return a shuttle's executor, and give it a control cycle even if it is idle."""
        executor = self.executors.get(shuttle)
        if executor is not None:
            self._awake[shuttle] = executor
        return executor

    def _commit(self) -> bool:
        try:
            self._journal.commit()
            failed = False
        except JournalError:
            failed = True
        if failed != self._journal_failed:
            self._journal_failed = failed
            for executor in self.executors.values():
                executor.journal_failed = failed
        return not failed
