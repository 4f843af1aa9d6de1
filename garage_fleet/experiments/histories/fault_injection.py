"""Injects faults, and plays the operator who recovers from them.

Each fault is a generator that is resumed a few times a second. It ends when the fault is repaired.
"""

import math
import random
from collections.abc import Callable, Iterator

from garage_fleet.manager.operator_controls import OperatorControls
from garage_fleet.model.errors import GarageError
from garage_fleet.model.floor import Cell
from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.messages import Fault, ShuttleReport, ShuttleState
from garage_fleet.sim.one_process import MANAGER, PLANNER, OneProcessGarage
from garage_fleet.sim.sensors import Glitch

InjectedFault = Iterator[None]

_LOCATE_RETRY = 15.0  # Seconds after which the operator repeats a `locate`.


class FaultInjector:
    """Starts random faults. `cars` says which vehicle really stands on which shuttle."""

    def __init__(self, world: OneProcessGarage, cars: dict[str, str], rng: random.Random) -> None:
        self._world = world
        self._cars = cars
        self._random = rng
        self._faulty: set[str] = set()
        self._joined = 0

    def any(self) -> InjectedFault:
        of_garage = (self.crash, self.crash, self.power_cut, self.partition, self.halt, self.close)
        of_shuttle = (
            self.dead_executor,
            self.dead_executor,
            self.jam,
            self.odometry_loss,
            self.bump,
        )
        of_base = (self.reboot, self.reboot, self.glitch, self.glitch, self.clock_skew)
        if self._random.random() < 0.5:
            return self._random.choice((*of_garage, self.close, self.overload, self.join))()
        return self._on_a_shuttle(self._random.choice((*of_shuttle, *of_base)))

    def crash(self) -> InjectedFault:
        return self._outage([self._random.choice(self._world.nodes)])

    def power_cut(self) -> InjectedFault:
        return self._outage(list(self._world.nodes))

    def partition(self) -> InjectedFault:
        nodes = self._world.nodes
        side = self._random.sample(nodes, self._random.randint(1, len(nodes) - 1))
        cuts = {(inside, outside) for inside in side for outside in nodes if outside not in side}
        if self._random.random() < 0.6:
            cuts |= {(receiver, sender) for sender, receiver in cuts}
        self._world.network.cuts |= cuts
        yield from self._wait_randomly()
        self._world.network.cuts -= cuts

    def overload(self) -> InjectedFault:
        group = self._random.choice(
            [it for it in self._world.nodes if it not in (MANAGER, PLANNER)]
        )
        self._world.starved[group] = self._random.uniform(0.2, 0.9)
        yield from self._wait_randomly()
        self._world.starved.pop(group, None)

    def halt(self) -> InjectedFault:
        is_emergency = self._random.random() < 0.7
        self._try(OperatorControls.emergency_stop if is_emergency else OperatorControls.pause)
        yield from self._wait_randomly()
        yield from self._retry(OperatorControls.resume)

    def close(self) -> InjectedFault:
        """Close any cell, or one that a moving shuttle is over, perhaps during a stop."""
        world = self._world
        moving = (base.pose for base in world.bases.bases.values() if base.is_active(world.now))
        under = [cell for pose in moving for cell in world.garage.geometry.cells_under(pose)]
        under = list(filter(world.garage.floor.is_open, under))
        cell = self._random.choice(self._random.choice([under, []]) or world.garage.floor.cells)
        is_stopped = self._random.random() < 0.3 and self._try(OperatorControls.emergency_stop)
        self._try(lambda controls: controls.set_closed(cell, True))
        if is_stopped:
            yield from self._wait_randomly(longest=2.0)
            yield from self._retry(OperatorControls.resume)
        yield from self._wait_randomly()
        yield from self._retry(lambda controls: controls.set_closed(cell, False))

    def join(self) -> InjectedFault:
        world = self._world
        self._joined += 1
        shuttle, vehicle = f"new{self._joined}", self._random.choice(["", f"van{self._joined}"])
        cell, port = self._random.choice(list(world.garage.floor.port_names.items()))
        if not self._try(lambda controls: controls.join(shuttle, port, vehicle)):
            return
        while not (self._is_held_for(shuttle, cell) and self._is_clear(cell, shuttle)):
            yield
        self._cars[shuttle] = vehicle
        world.bases.add(shuttle, world.garage.geometry.centre(cell))
        world.start_executor(shuttle)

    def dead_executor(self, shuttle: str) -> InjectedFault:
        world, host = self._world, self._world.hosts[shuttle]
        world.kill_executor(shuttle)
        yield from self._wait_randomly()
        remedy = self._random.choice([None, None, self._locate, self._remove])
        if remedy is not None:
            yield from remedy(shuttle)
        if shuttle in self._cars:
            world.start_executor(shuttle, host)

    def jam(self, shuttle: str) -> InjectedFault:
        base = self._world.bases.bases[shuttle]
        base.stalled_until = math.inf
        yield from self._wait_randomly()
        base.stalled_until = -math.inf

    def odometry_loss(self, shuttle: str) -> InjectedFault:
        self._world.blind.add(shuttle)
        yield from self._wait_randomly()
        self._world.blind.remove(shuttle)

    def bump(self, shuttle: str) -> InjectedFault:
        """Set the safety stop from a bumper, while a lidar keeps reporting that all is clear."""
        world = self._world
        world.set_safety_stop(shuttle, "bumper", True)
        for _ in self._wait_randomly():
            world.set_safety_stop(shuttle, "lidar", False)
            yield
        world.set_safety_stop(shuttle, "bumper", False)

    def reboot(self, shuttle: str) -> InjectedFault:
        seconds, start = self._random.uniform(0.3, 3.0), Pose(self._random.choice([0.0, 0.02]))
        self._world.sensors.reboot(shuttle, seconds, counts_from=start)
        return self._wait(seconds)

    def glitch(self, shuttle: str) -> InjectedFault:
        seconds = self._random.choice([0.1, 0.5, 1.5])
        self._world.sensors.glitch(shuttle, self._random.choice(list(Glitch)), seconds)
        return self._wait(seconds + 1.0)

    def clock_skew(self, shuttle: str) -> InjectedFault:
        """Set a base's clock wrong, and leave it so."""
        self._world.bases.bases[shuttle].clock_skew = self._random.uniform(-2.0, 2.0)
        yield

    def _on_a_shuttle(self, fault: Callable[[str], InjectedFault], only: str = "") -> InjectedFault:
        """Apply a fault to one shuttle. Prefer a moving one, since that is the harder case."""
        world = self._world
        healthy = [s for s in world.hosts if s not in self._faulty and only in ("", s)]
        moving = [shuttle for shuttle in healthy if world.bases.bases[shuttle].is_active(world.now)]
        if healthy:
            shuttle = self._random.choice(moving or healthy)
            self._faulty.add(shuttle)
            yield from fault(shuttle)
            self._faulty.remove(shuttle)

    def _outage(self, nodes: list[str]) -> InjectedFault:
        for node in nodes:
            self._world.crash(node)
        self._random.shuffle(nodes)
        for node in nodes:
            yield from self._wait_randomly(longest=8 / len(nodes))
            if not self._world.is_up(node):
                self._world.restart(node)

    def _locate(self, shuttle: str, *, is_switched_on: bool = False) -> InjectedFault:
        """Lift a failed shuttle onto a clear cell that it overlaps, and call `locate`."""
        world, geometry = self._world, self._world.garage.geometry
        while (shown := self._shown(shuttle)) is None or not shown.holds:
            if shuttle not in self._cars:
                return
            yield
        if shuttle not in self._cars:
            return
        base = world.bases.bases[shuttle]
        for cell in () if any(base.wheels) else geometry.cells_under(base.pose):
            if self._is_clear(cell, shuttle) and self._try(lambda c: c.locate(shuttle, cell)):  # noqa: B023
                world.bases.add(shuttle, geometry.centre(cell))
                if is_switched_on:
                    world.bases.bases[shuttle].odometry = base.odometry
                    yield from self._wait(_LOCATE_RETRY / 3)
                else:
                    yield from self._await_locate(shuttle, cell)
                return

    def _await_locate(self, shuttle: str, cell: Cell) -> InjectedFault:
        """Wait until the status shows a `locate`, and repeat the call until it does."""
        last_call = self._world.now
        while shuttle in self._cars and not self._is_held_for(shuttle, cell):
            if self._world.now - last_call > _LOCATE_RETRY and self._try(
                lambda c: c.locate(shuttle, cell)
            ):
                last_call = self._world.now
            yield

    def _remove(self, shuttle: str) -> InjectedFault:
        world = self._world
        while shuttle in self._cars:
            if self._try(lambda controls: controls.remove(world.now, shuttle)):
                world.bases.remove(shuttle)
                del self._cars[shuttle]
            yield

    def recover_faulted_shuttles(self) -> list[InjectedFault]:
        """Restore or locate the faulted shuttles. Return the recoveries that take time."""
        manager, jobs = self._world.manager, []
        for shown in manager.status(self._world.now).shuttles:
            if shown.state is not ShuttleState.FAULTED or shown.id in self._faulty:
                continue
            if (
                shown.reason in (Fault.POSE_LOST.reason, Fault.POSE_IMPOSSIBLE.reason)
                or "came too late" in shown.reason
            ):
                jobs.append(self._on_a_shuttle(self._relocate, shown.id))
            else:
                manager.controls.restore(shown.id)
        return jobs

    def _relocate(self, shuttle: str) -> InjectedFault:
        """Locate a shuttle that has lost its pose, usually after ending its executor."""
        world, host = self._world, self._world.hosts[shuttle]
        executor = world.groups[host].executors[shuttle] if host in world.groups else None
        if executor and executor.fault is Fault.POSE_LOST and self._random.random() < 0.5:
            yield from self._locate(shuttle, is_switched_on=True)
            return
        world.kill_executor(shuttle)
        yield from self._wait(1.0)
        yield from self._locate(shuttle)
        if shuttle in self._cars:
            world.start_executor(shuttle, host)

    def _shown(self, shuttle: str) -> ShuttleReport | None:
        world = self._world
        shuttles = world.manager.status(world.now).shuttles if world.is_up(MANAGER) else ()
        return next((shown for shown in shuttles if shown.id == shuttle), None)

    def _is_held_for(self, shuttle: str, cell: Cell) -> bool:
        shown = self._shown(shuttle)
        return shown is not None and shown.holds == (cell,)

    def _is_clear(self, cell: Cell, but_for: str) -> bool:
        """Tell whether no other base is on a cell, or driving next to it."""
        world, geometry = self._world, self._world.garage.geometry
        beside = set(world.garage.floor.neighbours(cell))
        for shuttle, base in world.bases.bases.items():
            under = geometry.cells_under(base.pose)
            is_coming = base.is_active(world.now) and not beside.isdisjoint(under)
            if shuttle != but_for and (cell in under or is_coming):
                return False
        return True

    def _wait_randomly(self, longest: float = 12.0) -> InjectedFault:
        yield from self._wait(self._random.uniform(0, longest))

    def _wait(self, seconds: float) -> InjectedFault:
        end = self._world.now + seconds
        while self._world.now < end:
            yield

    def _try(self, action: Callable[[OperatorControls], object]) -> bool:
        try:
            action(self._world.manager.controls)
        except GarageError:
            return False
        return True

    def _retry(self, action: Callable[[OperatorControls], object]) -> InjectedFault:
        while not self._try(action):
            yield
