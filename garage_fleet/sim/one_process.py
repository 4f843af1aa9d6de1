"""The whole garage in one deterministic process, without ROS.

The manager, the planner and the executors are the same classes that the nodes wrap. They talk over
a `Network`, drive built-in bases, and can be crashed and restarted from their journals.
"""

import math
import random
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from garage_fleet.manager.request_manager import Manager
from garage_fleet.model.errors import GarageError
from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Halt, Orders, Progress, Report, Route
from garage_fleet.protocol.site_digest import floor_of
from garage_fleet.shuttle.executor_group import ExecutorGroup
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.builtin import BuiltinBases
from garage_fleet.sim.network import Network
from garage_fleet.sim.sensors import Sensors
from garage_fleet.sim.stalls import RandomStalls
from garage_fleet.traffic.controller import TrafficController
from garage_fleet.traffic.jobs.planning_job import Job
from garage_fleet.traffic.settings import TrafficSettings

MANAGER, PLANNER, SIMULATOR = "manager", "planner", "simulator"
_HEARTBEAT = 1.0
_EPOCH = 1e6  # What the clocks that stamp messages show at time 0, so that no stamp is negative.


class OneProcessGarage:
    """Make requests with `manager.request_handler` at the time `now`, and advance with `run`.

    The executors are divided among `groups` nodes, named group0, group1, ... With `own_odometry`,
    bases report from their own origin, as real ones do. With `map_poses`, they also report their
    pose on the floor. With `stamped`, a base counts its time-out from a command's stamp. Planning
    takes `planning_time` seconds. A node that has no entry in `journals` keeps its journal in
    memory.
    """

    def __init__(
        self,
        garage: Garage,
        *,
        seed: int = 0,
        traffic: TrafficSettings | None = None,
        executor: ExecutorSettings | None = None,
        flaws: Flaws | None = None,
        groups: int = 1,
        own_odometry: bool = False,
        map_poses: bool = False,
        stamped: bool = False,
        auto_confirm: float | None = None,
        planning_time: float = 0.0,
        journals: Mapping[str, Journal] | None = None,
    ) -> None:
        self.garage = garage
        journals = journals or {}
        self.bases = BuiltinBases(garage, journals.get(SIMULATOR), flaws=flaws, seed=seed)
        self.sensors = Sensors(
            self.bases, garage.geometry, own_odometry=own_odometry, seed=seed + 5
        )
        self.network = Network(seed + 1)
        self.stalls = RandomStalls(rate=0.0, seed=seed + 2)
        self.blind: set[str] = set()
        """The shuttles whose odometry does not reach their executor."""
        self.starved: dict[str, float] = {}
        """For each executor group, the fraction of control cycles that it misses from overload."""
        names = [f"group{number}" for number in range(groups)]
        self.hosts = {shuttle: names[n % groups] for n, shuttle in enumerate(self.bases.shuttles)}
        """For each shuttle, the group that runs its executor."""
        self.nodes = (MANAGER, PLANNER, *names)
        self.journals = {
            node: journals.get(node) or Journal(None, owner=node, floor=floor_of(garage))
            for node in self.nodes
        }
        self.groups: dict[str, ExecutorGroup] = {}
        self._traffic = traffic or TrafficSettings()
        self._executor = executor or ExecutorSettings()
        self._map_poses, self._stamped = map_poses, stamped
        self._safety_stops: dict[tuple[str, str], bool] = {}
        self._auto_confirm, self._planning_time = auto_confirm, planning_time
        self._sessions = random.Random(seed + 3)
        self._missed_cycles = random.Random(seed + 4)
        self._manager: Manager | None = None
        self._controller: TrafficController | None = None
        self._job: tuple[float, Job] | None = None
        self._sent_revision = -1
        self._next_heartbeat = -math.inf
        for node in self.nodes:
            self.restart(node)

    @property
    def now(self) -> float:
        return self.bases.time

    @property
    def manager(self) -> Manager:
        if self._manager is None:
            raise GarageError("the manager is down")
        return self._manager

    def is_up(self, node: str) -> bool:
        return {MANAGER: self._manager, PLANNER: self._controller, **self.groups}.get(
            node
        ) is not None

    def crash(self, node: str) -> None:
        """End a node at once. It keeps only what it has committed to its journal."""
        self.journals[node].discard()
        if node == MANAGER:
            self._manager = None
        elif node == PLANNER:
            self._controller = self._job = None
        else:
            self.groups.pop(node, None)

    def restart(self, node: str) -> None:
        self.crash(node)
        garage, journal = self.garage, self.journals[node]
        if node == MANAGER:
            self._manager = Manager(garage, journal, auto_confirm=self._auto_confirm)
            self._sent_revision = -1
        elif node == PLANNER:
            self._controller = TrafficController(garage, journal, settings=self._traffic)
        else:
            shuttles = [shuttle for shuttle, host in self.hosts.items() if host == node]
            session = self._sessions.getrandbits(48)
            self.groups[node] = ExecutorGroup(
                garage, shuttles, journal, session=session, settings=self._executor
            )
            self._repeat_safety_stops()

    def kill_executor(self, shuttle: str) -> None:
        """End one shuttle's executor, until `start_executor`."""
        with suppress(KeyError):
            self.groups[self.hosts.pop(shuttle)].remove(shuttle)

    def start_executor(self, shuttle: str, node: str = "group0") -> None:
        """Start a shuttle's executor in a group. Its anchor stays in its last group's journal."""
        self.hosts[shuttle] = node
        if node in self.groups:
            self.groups[node].add(shuttle)
            self._repeat_safety_stops()

    def set_safety_stop(self, shuttle: str, source: str, is_set: bool) -> None:
        """Publish one sensor's value, latched: an executor that starts later gets it too."""
        self._safety_stops[shuttle, source] = is_set
        if group := self.groups.get(self.hosts.get(shuttle, "")):
            group.on_safety_stop(shuttle, is_set, source)

    def cell_of(self, shuttle: str) -> Cell | None:
        """Return the cell on which a base really stands still, if it does."""
        base, geometry = self.bases.bases[shuttle], self.garage.geometry
        cell = geometry.nearest_cell(base.pose)
        on_it = max(geometry.straying(base.pose, cell)) <= geometry.leeway + geometry.pose_error
        return cell if on_it else None

    def run(self, seconds: float, until: Callable[[], object] | None = None) -> bool:
        """Run for `seconds`, or until `until` is true. Return whether it became true."""
        end = self.now + seconds
        while self.now < end:
            self.step()
            if until is not None and until():
                return True
        return False

    def step(self) -> None:
        """Run one control cycle."""
        period = self._executor.period
        active = self.bases.step(period)
        self.stalls.apply(self.bases, active, period)
        self.sensors.draw_quirks(active, period)
        is_heartbeat = self.now >= self._next_heartbeat
        if is_heartbeat:
            self._next_heartbeat = self.now + _HEARTBEAT
        self._sense(self.bases.shuttles if is_heartbeat else active)
        for receiver, message in self.network.arrivals(self.now):
            self._deliver(receiver, message)
        if self._manager is not None:
            self._step_manager(self._manager, is_heartbeat)
        if self._controller is not None:
            self._step_planner(self._controller)
        for node, group in self.groups.items():
            if self._missed_cycles.random() >= self.starved.get(node, 0.0):
                self._step_group(node, group, is_heartbeat)

    def _repeat_safety_stops(self) -> None:
        for (shuttle, source), is_set in self._safety_stops.items():
            self.set_safety_stop(shuttle, source, is_set)

    def _sense(self, shuttles: Iterable[str]) -> None:
        now, in_map = self.now, not self.sensors.own_odometry
        for shuttle in shuttles:
            group = self.groups.get(self.hosts.get(shuttle, ""))
            if (
                group is None
                or shuttle in self.blind
                or not (report := self.sensors.report(shuttle))
            ):
                continue
            stamp = _EPOCH + report.stamp if self._stamped else None
            group.on_odometry(
                now, shuttle, report.odometry, report.velocity, in_map=in_map, stamp=stamp
            )
            if self._map_poses:
                group.on_map_pose(now, shuttle, report.map_pose)

    def _deliver(self, receiver: str, message: object) -> None:
        group, now = self.groups.get(receiver), self.now
        controller = self._controller if receiver == PLANNER else None
        match message:
            case list() if group:
                for progress in message:
                    group.on_progress(progress)
            case list() if controller:
                for progress in message:
                    controller.on_progress(now, progress)
            case Route() if group:
                group.on_route(message)
            case Halt() if group:
                group.on_halt(now, message)
            case Orders() if controller:
                controller.on_orders(now, message)
            case Report() if self._manager:
                self._manager.on_report(now, message)

    def _step_manager(self, manager: Manager, is_heartbeat: bool) -> None:
        manager.tick(self.now)
        if is_heartbeat or manager.revision != self._sent_revision:
            self._sent_revision = manager.revision
            self.network.send(self.now, MANAGER, PLANNER, manager.orders())
            halt = manager.halt()
            for node in self.groups:
                self.network.send(self.now, MANAGER, node, halt)

    def _step_planner(self, controller: TrafficController) -> None:
        now = self.now
        if self._job is not None and self._job[0] <= now:
            controller.on_outcome(now, self._job[1].run())
            self._job = None
        routes, report, job = controller.tick(now)
        for route in routes:
            self.network.send(now, PLANNER, self.hosts.get(route.shuttle, ""), route)
        if report is not None:
            self.network.send(now, PLANNER, MANAGER, report)
        if job is not None:
            self._job = now + self._planning_time, job

    def _step_group(self, node: str, group: ExecutorGroup, is_heartbeat: bool) -> None:
        commands, changed = group.tick(self.now)
        for shuttle, velocity in commands.items():
            stamp = None
            if self._stamped:
                clock = group.executors[shuttle].base_clock
                stamp = clock.stamp(self.now, _EPOCH + self.now, velocity) - _EPOCH
            self.bases.command(shuttle, velocity, stamp)
        batch: list[Progress] = group.heartbeat() if is_heartbeat else changed
        for receiver in self.nodes[1:] if batch else ():
            if receiver != node:
                self.network.send(self.now, node, receiver, batch)
