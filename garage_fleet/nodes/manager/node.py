"""The request manager's node. It has all services, and publishes orders, halt and status."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from garage_fleet.manager.request_manager import Manager
from garage_fleet.nodes.manager.event_log import EventLog
from garage_fleet.nodes.manager.services import Services
from garage_fleet.nodes.manager.shuffle_action import ShuffleAction
from garage_fleet.protocol.messages import Report
from garage_fleet.protocol.requests import RefusedError
from garage_fleet.protocol.status import Status
from garage_fleet.ros import topics
from garage_fleet.ros.convert import from_msg, layout_to_msg, to_msg
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.rate_limit import RateLimit
from garage_fleet.ros.timing.clock_steps import ClockSteps

_TICK = 0.02
_SILENCE_TIMEOUT = 10.0  # Seconds without a message after which another node counts as gone.


class ManagerNode(GarageNode):
    def __init__(self) -> None:
        super().__init__("manager")
        settings, garage = self.settings, self.load_garage()
        self._manager = Manager(
            garage,
            self.open_journal(garage, "manager", durable=True),
            wall_time=time.time(),
            head_start=settings["head_start"],
            confirm_warning=settings["confirm_warning"],
            auto_confirm=settings["driver_time"] if settings["auto_confirm"] else None,
        )
        self._clock_steps = ClockSteps()
        # The clock may have been set back while no manager ran. A request whose time is in the
        # future shows by how much.
        times = (it.arrived or it.requested for it in self._manager.open_requests())
        self._clock_step = min(time.time() - max(times, default=0.0), 0.0)
        self._report: Any = None
        self._reports = 0
        self._planner_heard = self.timeout_time()
        self._clock_heard = 0.0, time.monotonic()
        self._second_manager_heard = -_SILENCE_TIMEOUT
        self._first_halt = self._last_halt = self._manager.halt()
        self._event_log = EventLog()

        self._orders_out = topics.ORDERS.publisher(self)
        self._halt_out = topics.HALT.publisher(self)
        self._status_out = topics.STATUS.publisher(self)
        self._orders = RateLimit(self._send_orders, at_most=_TICK / 2, at_least=1.0)
        # Repeat it often, so that a stop crosses a lossy link without waiting for a retransmission.
        self._halt = RateLimit(self._send_halt, at_most=0.0, at_least=0.1)
        self._status = RateLimit(self._send_status, at_most=0.1, at_least=1.0)
        topics.LAYOUT.publisher(self).publish(layout_to_msg(garage))

        Services(self, self._manager, self._now, halt=lambda: self._send_halt(stopped=True))
        self._shuffles = ShuffleAction(self, self._manager, self._now)
        self.listen(topics.REPORT, self._on_report)
        self.listen(topics.HALT, self._on_halt, topics.ANY_SENDER)
        self.every(_TICK, self._tick)

    def _now(self) -> float:
        """Return the garage's time, after correcting the stored times for any jump of the clock."""
        if not self.uses_sim_time:
            self._clock_step += self._clock_steps.take()
            if step := self._clock_step:
                with suppress(RefusedError):  # The disk is full. The next call tries again.
                    self._manager.on_clock_step(step)
                    self._clock_step = 0.0
                    self.log.warning(f"the wall clock was set by {step:+.1f} s; work goes on")
        return self.clock_time() or time.time()

    def _on_report(self, report: Any) -> None:
        self._report, self._planner_heard = report, self.timeout_time()

    def _on_halt(self, halt: Any) -> None:
        if not self._first_halt.serial <= halt.serial <= self._last_halt.serial:
            self._second_manager_heard = self.timeout_time()

    def _tick(self) -> None:
        manager = self._manager
        if self.clock_time():
            now = self._now()
            self.on_simulated_time(now)
            if now != self._clock_heard[0]:
                self._clock_heard = now, time.monotonic()
            if self._report is not None:
                report, self._report = self._report, None
                self._reports += 1
                manager.on_report(now, from_msg(Report, report))
            manager.tick(now)
        self._shuffles.follow()
        self._halt.offer(time.monotonic(), manager.controls.mode)
        self._orders.offer(time.monotonic(), manager.revision)
        self._status.offer(time.monotonic(), (manager.revision, self._reports))

    def _send_halt(self, *, stopped: bool = False) -> None:
        halt = self._manager.halt()
        self._last_halt = replace(halt, stopped=stopped or halt.stopped)
        self._halt_out.publish(to_msg(self._last_halt))

    def _send_orders(self) -> None:
        self._orders_out.publish(to_msg(self._manager.orders()))

    def _send_status(self) -> None:
        status = self._with_own_warnings(self._manager.status(self._now()))
        self._status_out.publish(to_msg(status))
        for event in self._event_log.events(status):
            if event.is_bad:
                self.log.warning(event.text)
            else:
                self.log.info(event.text)

    def _with_own_warnings(self, status: Status) -> Status:
        now, warnings = self.timeout_time(), []
        last_time, heard = self._clock_heard
        # A user's own simulator may pause its clock.
        is_needed = self.settings["lock_step"] or not last_time
        if (
            is_needed
            and time.monotonic() - heard > _SILENCE_TIMEOUT
            and not self.is_running("simulator")
        ):
            clock = " or ".join(dict.fromkeys(map(self.resolve_topic_name, ("/clock", "clock"))))
            warnings.append(f"no simulated time has come on {clock}: nothing moves until it does")
        if now - self._planner_heard > _SILENCE_TIMEOUT:
            warnings.append("the planner has gone quiet: requests are kept, but none is served")
        if now - self._second_manager_heard < _SILENCE_TIMEOUT:
            warnings.append(f"a second manager runs in {self.get_namespace()}; end one of them")
        return replace(status, warnings=(*warnings, *status.warnings))


NODE = ManagerNode
