"""A test rig: executors that drive built-in bases along hand-made routes, with no planner.

Each executor has its own group, as on robots, so it gets the others' progress one cycle late.
"""

import math
from collections import deque
from dataclasses import replace

from garage_fleet.model.floor import Direction, Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Drive, Geometry, ShuttleSpec
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Fault, Predecessor, Route, RouteMove
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.shuttle.executor_group import ExecutorGroup
from garage_fleet.shuttle.localization.frames import apart
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.builtin import BuiltinBases

GEOMETRIES = {
    "testbed holonomic": Geometry((0.3, 0.3), ShuttleSpec((0.2, 0.2), 0.15, 0.3)),
    "testbed differential": Geometry(
        (0.3, 0.3), ShuttleSpec((0.14, 0.14), 0.15, 0.3, Drive.DIFFERENTIAL)
    ),
    "full-size holonomic": Geometry(),
    "full-size differential": Geometry((6.1, 6.1), ShuttleSpec(drive=Drive.DIFFERENTIAL)),
}
CARS = GEOMETRIES["full-size holonomic"]


def real_flaws(geometry):
    """Return 100 ms of lag, 5% slip, and noise of which the pose error is three deviations."""
    return Flaws(lag=0.1, slip=0.05, noise=geometry.pose_error / 3)


class Rig:
    """Shuttles s1, s2, ... stand on `cells` of a 12 x 12 floor.

    With `own_odometry` the bases count from their own origin, and get ten map poses a second.
    Readings take `delay` seconds to arrive.
    """

    def __init__(
        self, geometry, cells, *, flaws=None, own_odometry=False, delay=0.0, seed=0, **settings
    ):
        placed = tuple(Placement(f"s{n}", cell) for n, cell in enumerate(cells, 1))
        self.garage = Garage(Floor.standard(12, 12), geometry, empty=placed)
        self.geometry = geometry
        self.settings = ExecutorSettings(**settings)
        self.bases = BuiltinBases(self.garage, flaws=flaws, seed=seed)
        self.ends = {it.shuttle: it.cell for it in placed}
        """Where each shuttle's route leads."""
        self.blind, self.unmapped = set(), set()
        """The shuttles whose odometry, and whose map poses, do not arrive."""
        self.starved = set()
        """The shuttles whose executors miss their control cycles. The newest reading is kept."""
        self.map_period, self._queued = 0.1, {}
        self.faults = set()
        """Every fault that any executor has reported."""
        self.progress, self.groups, self.routes = {}, {}, {}
        self._own_odometry, self._delay = own_odometry, round(delay / self.settings.period)
        self._readings, self._in_transit, self._last_out, self._steps = deque(), [], {}, 0
        for shuttle, cell in self.ends.items():
            journal = Journal(None, owner=shuttle, floor="rig")
            self.groups[shuttle] = ExecutorGroup(
                self.garage, [shuttle], journal, session=1, settings=self.settings
            )
            self.routes[shuttle] = Route(shuttle, 0, site_of(self.garage), 1, 1, cell, placed=1)
            self.send(shuttle)
        self.run(1.0)

    def send(self, shuttle, **changes):
        route = self.routes[shuttle]
        self.routes[shuttle] = route = replace(route, serial=route.serial + 1, **changes)
        self.groups[shuttle].on_route(route)

    def release(self, shuttle, letters):
        """Add moves such as "UUR" to a route, behind those released before."""
        moves = list(self.routes[shuttle].moves)
        for direction in map(Direction, letters):
            move = RouteMove(len(moves) + 1, self.ends[shuttle], direction)
            other, out = self._last_out.get(move.target, (shuttle, None))
            if other != shuttle:
                before = Predecessor(other, 1, out.number, out.direction is direction)
                move = replace(move, predecessor=before)
            moves.append(move)
            self._last_out[move.origin], self.ends[shuttle] = (shuttle, move), move.target
        self.send(shuttle, moves=tuple(moves))

    def kill(self, shuttle):
        del self.groups[shuttle]

    def pose(self, shuttle):
        return self.bases.bases[shuttle].pose

    def is_at_rest(self):
        return not any(any(base.wheels) for base in self.bases.bases.values())

    def miss(self, shuttle):
        """Return how far a base really is from the end of its route."""
        return apart(self.pose(shuttle), self.geometry.centre(self.ends[shuttle]))

    def finish(self):
        """Drive every route to its end, and return the seconds until all had reported so."""
        start, routes = self.bases.time, self.routes.values()
        arrived = self.run(
            300, lambda: all(self.progress[it.shuttle].done == len(it.moves) for it in routes)
        )
        assert arrived, self.progress
        seconds = self.bases.time - start
        self.run(1.0)
        return seconds

    def run(self, seconds, until=lambda: False):
        for _ in range(math.ceil(seconds / self.settings.period)):
            self.step()
            if until():
                return True
        return False

    def step(self):
        self._steps += 1
        self.bases.step(self.settings.period)
        self._sense()
        heard, self._in_transit = self._in_transit, []
        for shuttle, group in self.groups.items():
            for progress in heard:
                group.on_progress(progress)
            if shuttle in self.starved:
                continue
            commands, changed = group.tick(self.bases.time)
            self._in_transit += group.heartbeat() if self._is_due(1.0) else changed
            if commands:
                self.bases.command(shuttle, commands[shuttle])
        self.progress.update({it.shuttle: it for it in self._in_transit})
        self.faults.update(it.fault for it in self._in_transit if it.fault is not Fault.NONE)

    def _is_due(self, period):
        return self._steps % round(period / self.settings.period) == 0

    def _sense(self):
        bases, now = self.bases, self.bases.time
        self._readings.append(
            [(it, *bases.read(it), bases.bases[it].odometry) for it in self.groups]
        )
        readings = self._readings.popleft() if len(self._readings) > self._delay else ()
        for shuttle, pose, velocity, odometry in readings:
            if (group := self.groups.get(shuttle)) and shuttle not in self.blind:
                own = self._own_odometry
                if own and shuttle not in self.unmapped and self._is_due(self.map_period):
                    self._queued[shuttle] = pose
                if shuttle in self.starved:
                    continue
                group.on_odometry(now, shuttle, odometry if own else pose, velocity, in_map=not own)
                if shuttle in self._queued:
                    group.on_map_pose(now, shuttle, self._queued.pop(shuttle))


def convoy(geometry, size, letter, moves=1, **options):
    """Return a rig on which a line of shuttles, led by s1, is to go right or down."""
    cells = [(1, size - n) if letter == "R" else (size - n, 1) for n in range(size)]
    rig = Rig(geometry, cells, **options)
    for shuttle in rig.groups:
        rig.release(shuttle, letter * moves)
    return rig


def fastest(geometry, letter, moves):
    """Return the least seconds for a straight run, from rest to rest, that the limits allow."""
    metres, spec = moves * geometry.length(Direction(letter)), geometry.shuttle
    peak = min(spec.max_speed, math.sqrt(metres * spec.max_accel))
    return metres / peak + peak / spec.max_accel
