"""Triggers the executors' control cycle and gives its time: by a timer, or in lock step."""

import math
import time
from collections.abc import Callable, Collection
from typing import Any, Protocol

from garage_fleet import msg
from garage_fleet.model.errors import InputError
from garage_fleet.nodes.executor.cmd_vel_adapter import Listener
from garage_fleet.ros import topics
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.timing.lock_step import StepMessages

Tick = Callable[[float], Collection[str]]
"""Runs one control cycle at the given time, and returns the shuttles that it commanded."""
TimedListener = Callable[[float, str, Any], None]
Heartbeat = Callable[[bool], None]
"""Publishes every shuttle's progress. Its argument: whether time-outs advance by a second."""

_LONGEST_SILENCE = 2.5  # Real seconds, because observers such as the console use real time.


class ControlClock(Protocol):
    def now(self) -> float: ...

    def timed(self, listener: TimedListener, *, is_awaited: bool = False) -> Listener:
        """Wrap a listener so that it gets the time of arrival too.

        In lock step, a control cycle waits for the `is_awaited` messages that its step lists.
        """


class TimerControlClock:
    """Runs the control cycle on a timer: in simulated time if it is used, else in steady time."""

    def __init__(self, node: GarageNode, period: float, tick: Tick, heartbeat: Heartbeat) -> None:
        def on_timer() -> None:
            tick(self._clock())

        if node.uses_sim_time:
            self._clock: Callable[[], float] = node.clock_time
            node.create_timer(period, node.guarded(on_timer))
        else:
            self._clock = time.monotonic
            node.every(period, on_timer)
        node.every(1.0, lambda: heartbeat(True))

    def now(self) -> float:
        return self._clock()

    def timed(self, listener: TimedListener, *, is_awaited: bool = False) -> Listener:
        return lambda shuttle, message: listener(self._clock(), shuttle, message)


class LockStepControlClock:
    """Runs one control cycle for each simulator step, once that step's odometry has arrived."""

    def __init__(
        self,
        node: GarageNode,
        name: str,
        shuttles: Collection[str],
        tick: Tick,
        heartbeat: Heartbeat,
    ) -> None:
        node.announce(name)
        self._node = node
        self._heartbeat = heartbeat
        self._next_heartbeat = 0.0
        self._reported = -math.inf
        self._name = name
        self._shuttles = shuttles
        self._tick = tick
        self._time = 0.0
        self._next: float | None = None
        self._held: dict[tuple[bool, str], tuple[TimedListener, Any]] = {}
        self._odometry = StepMessages()
        self._answer = msg.Step(time=math.nan)
        self._done_out = topics.STEP_DONE.publisher(node)
        node.listen(topics.STEP, self._on_step)
        node.every(1.0, self._report_if_silent)

    def now(self) -> float:
        return self._time

    def timed(self, listener: TimedListener, *, is_awaited: bool = False) -> Listener:
        def hold(shuttle: str, message: Any) -> None:
            self._held[not is_awaited, shuttle] = listener, message
            if is_awaited and self._odometry.receive(shuttle):
                self._tick_if_ready()

        return hold

    def _on_step(self, step: Any) -> None:
        if not math.isfinite(step.time):
            raise InputError(f"Step.time is {step.time}")
        if step.time == self._answer.time:
            self._done_out.publish(self._answer)
            return
        self._odometry.expect(filter(self._shuttles.__contains__, step.shuttles))
        self._next = step.time
        self._tick_if_ready()

    def _tick_if_ready(self) -> None:
        if self._next is None or not self._odometry.is_complete:
            return
        now = self._time = self._next
        held, self._held, self._next = self._held, {}, None
        self._odometry = StepMessages()
        for key in sorted(held):  # Odometry first: a map pose corrects that of the same step.
            listener, message = held[key]
            listener(now, key[1], message)
        commanded = list(self._tick(now))
        self._node.on_simulated_time(now)
        if self._node.timeout_time() >= self._next_heartbeat:
            self._next_heartbeat = self._node.timeout_time() + 1.0
            self._report(has_second_passed=True)
        self._answer = msg.Step(sender=self._name, time=now, shuttles=commanded)
        self._done_out.publish(self._answer)

    def _report_if_silent(self) -> None:
        if time.monotonic() - self._reported > _LONGEST_SILENCE:
            self._report(has_second_passed=False)

    def _report(self, *, has_second_passed: bool) -> None:
        self._reported = time.monotonic()
        self._heartbeat(has_second_passed)
