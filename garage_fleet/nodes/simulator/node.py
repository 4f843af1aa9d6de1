"""The simulator's node: the bases' topics, the garage's clock, and the contacts.

In lock step it runs as fast as `speed` and the executors allow. Without lock step it waits for no
other node, so it behaves like real bases.
"""

import math
import time
from collections.abc import Collection
from typing import Any

from garage_fleet import msg
from garage_fleet.model.geometry import Velocity
from garage_fleet.model.progress import tracked
from garage_fleet.nodes.simulator.simulated_base import SimulatedBase
from garage_fleet.nodes.simulator.simulated_floor import SimulatedFloor
from garage_fleet.protocol.manager_lock import ManagerLock
from garage_fleet.protocol.messages import Member
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.ros import topics
from garage_fleet.ros.convert import from_msg, to_msg
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.motion import write_time
from garage_fleet.ros.rate_limit import RateLimit, RoundRobin
from garage_fleet.ros.real_base_guard import RealBaseGuard
from garage_fleet.ros.timing.lock_step import ExecutorBarrier, Pace
from garage_fleet.sim.gazebo.classic import ClassicBases
from garage_fleet.sim.stalls import RandomStalls

_IDLE_REPORT = 0.8  # Seconds of `timeout_time` between two reports of a base at rest.
_IDLE_STEP = 0.02  # Real seconds between two steps, at least, while every base is at rest.
_LONG_WAIT = 30.0  # Real seconds of waiting for an executor, after which that is logged.
_CONTACTS_SHOWN = 100


class SimulatorNode(GarageNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        self.announce("simulator")
        settings, garage = self.settings, self.load_garage(connects_to_all=True)
        journal = self.open_journal(garage, "simulator", durable=False)
        self._floor = SimulatedFloor(garage, journal, settings)
        self._bases = self._floor.bases
        if isinstance(self._bases, ClassicBases):
            self.log.info(f"watch with: GAZEBO_MASTER_URI={self._bases.server.address} gzclient")
        self._site = site_of(garage)
        self._manager_lock = ManagerLock(journal, self.timeout_time())
        self._stalls = RandomStalls(
            rate=settings["stall_rate"], longest=settings["longest_stall"], seed=settings["seed"]
        )
        self._pace = Pace(settings["period"], settings["speed"])
        self._barrier = ExecutorBarrier(self.is_running)
        self._last_step = msg.Step()
        self._is_at_rest = True
        self._stepped = self._measured = -math.inf
        self._contacts_logged = len(self._bases.contacts)
        self._links: dict[str, SimulatedBase] = {}
        self._round_robin = RoundRobin((), _IDLE_REPORT)
        self._link_bases()

        self._clock_out = topics.CLOCK.publisher(self)
        self._step_out = topics.STEP.publisher(self)
        self._contacts_out = topics.CONTACTS.publisher(self)
        # Every subscriber pays for each clock message, and in lock step no executor needs them.
        gap = 0.04 if settings["lock_step"] else 0.0
        self._clock_rate_limit = RateLimit(self._send_clock, at_most=gap, at_least=0.0)
        self._contacts = RateLimit(self._send_contacts, at_most=0.1, at_least=1.0)
        self.listen(topics.ORDERS, self._on_orders)
        self.listen(topics.STEP_DONE, self._on_step_done)
        self.every(self._pace.interval, self._step_if_due)
        RealBaseGuard(self, self._links.keys)

    def close(self) -> None:
        self._floor.close()
        super().close()

    def _link_bases(self) -> None:
        shuttles = self._bases.shuttles
        if self._links.keys() == set(shuttles):
            return
        for shuttle in self._links.keys() - set(shuttles):
            self._links.pop(shuttle).close()
        for shuttle in tracked(shuttles, "simulator: setting up bases"):
            if shuttle not in self._links:
                self._links[shuttle] = SimulatedBase(self, shuttle, self._on_command)
        self._round_robin = RoundRobin(self._links, _IDLE_REPORT)

    def _on_orders(self, orders: Any) -> None:
        if orders.site == self._site and self._manager_lock.accepts(
            self.timeout_time(), orders.founded
        ):
            self._floor.follow([from_msg(Member, it) for it in orders.members], orders.founded)
            self._link_bases()

    def _on_command(self, shuttle: str, velocity: Velocity, stamp: float) -> None:
        self._floor.command(shuttle, velocity, stamp)
        self._is_at_rest = False
        if self._barrier.on_command(shuttle):
            self._step_if_due()

    def _on_step_done(self, done: Any) -> None:
        self._barrier.on_done(done.sender, done.time, done.shuttles)
        self._step_if_due()

    def _step_if_due(self) -> None:
        now, lock_step = time.monotonic(), self.settings["lock_step"]
        due = self._pace.periods_due(now, may_hurry=self._barrier.are_present or not lock_step)
        if self._barrier.needs_reminder(now):
            self._step_out.publish(self._last_step)
            if now - self._stepped > _LONG_WAIT:
                late = ", ".join(self._barrier.awaited)
                self.log.info(f"the simulation waits for {late}", throttle_duration_sec=_LONG_WAIT)
        if not due or not self._barrier.are_ready(now):
            return
        if not (lock_step and self._is_at_rest):
            self._step(now, 1)
        elif now - self._stepped >= _IDLE_STEP:
            self._step(now, due)

    def _step(self, now: float, periods: int) -> None:
        bases, seconds = self._bases, periods * self.settings["period"]
        self._pace.spend(periods)
        active = list(bases.step(seconds))
        self._stalls.apply(bases, active, seconds)
        self._floor.sensors.draw_quirks(active, seconds)
        self._stepped, self._is_at_rest = now, not active
        self._clock_rate_limit.offer(now, None)
        self.on_simulated_time(bases.time)
        reported = self._report(self.timeout_time(), active)
        if self.settings["lock_step"]:
            self._barrier.on_step(time.monotonic(), bases.time)
            self._last_step = msg.Step(sender=self.get_name(), time=bases.time, shuttles=reported)
            self._step_out.publish(self._last_step)
        self._contacts.offer(now, (len(bases.contacts), self._stalls.count))

    def _report(self, now: float, active: Collection[str]) -> list[str]:
        """Publish the odometry of the active bases, and of the idle ones that are due."""
        bases, rate = self._bases, self.settings["map_pose_rate"]
        in_turn = self._round_robin.due(now)
        reports = {
            shuttle: report
            for shuttle in dict.fromkeys((*active, *in_turn))
            if (report := self._floor.sensors.report(shuttle))
        }
        for shuttle, report in reports.items():
            self._links[shuttle].send_odom(report.stamp, report.odometry, report.velocity)
        if rate:
            is_due = bases.time - self._measured >= 1 / rate - self.settings["period"] / 2
            self._measured = bases.time if is_due else self._measured
            for shuttle in reports if is_due else filter(reports.__contains__, in_turn):
                self._links[shuttle].send_map_pose(bases.time, reports[shuttle].map_pose)
        return list(reports)

    def _send_clock(self) -> None:
        clock = topics.CLOCK.type()
        write_time(clock.clock, self._bases.time)
        self._clock_out.publish(clock)

    def _send_contacts(self) -> None:
        contacts = self._bases.contacts
        for contact in contacts[self._contacts_logged :]:
            self.log.error(f"contact between {contact.shuttle} and {contact.other}")
        self._contacts_logged = len(contacts)
        latest = list(map(to_msg, contacts[-_CONTACTS_SHOWN:]))
        message = msg.Contacts(count=len(contacts), latest=latest, stalls=self._stalls.count)
        self._contacts_out.publish(message)


NODE = SimulatorNode
