"""Trials of a garage over DDS, which the tests run briefly and the benchmarks at length."""

import os
import random
import signal
import time
from collections import Counter
from contextlib import closing, suppress

from support.live import LiveGarage

# isort: split
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.protocol.requests import RefusedError, RequestKind, RequestState
from garage_fleet.protocol.site_digest import floor_of
from garage_fleet.ros import topics
from garage_fleet.shuttle.localization.frames import apart
from garage_fleet.sim.builtin import BuiltinBases
from support.processes import eventually
from support.scenarios import await_ready, await_request, await_rest, await_shuttle, serve_mixed

NODES = ("manager", "planner", "executor", "simulator")


def read_floor(state, garage):
    """Return the true poses and the contacts, from the journal of a simulator that has ended."""
    path = state / "simulator.sqlite"
    with closing(Journal(path, owner="simulator", floor=floor_of(garage))) as journal:
        assert journal.load("pose"), "no simulator has run"
        return BuiltinBases(garage, journal)


def audit_floor(state, garage, status):
    """Check for collisions, and that true poses match the status. Return the worst error (m)."""
    floor = read_floor(state, garage)
    assert floor.contacts == []
    centre = garage.geometry.centre
    misses = {it.id: apart(floor.bases[it.id].pose, centre(it.cell)) for it in status.shuttles}
    assert max(misses.values()) <= garage.geometry.leeway + garage.geometry.pose_error, misses
    return max(misses.values())


def drive_flawed_bases(folder, geometry, *, own_odometry, requests):
    """Serve requests on the wall clock, and kill the executor of a convoy's follower meanwhile.

    The bases have 100 ms of lag, 5% slip and noisy poses. Return the metres of the worst stop.
    """
    garage = Garage.filled(Floor.standard(4, 5), 6, geometry)
    flaws = {"lag": 0.1, "slip": 0.05, "noise": geometry.pose_error / 3}
    if own_odometry:
        flaws |= {"odom_frame": "odom", "map_pose_rate": 10.0}
    options = {"driver_time": 0.0, "silence_timeout": 2.0, "planner": "pcsmp", **flaws}
    with LiveGarage(folder, garage, sim="none", without=["executor"], **options) as live:
        live.add("simulator")
        for placed in garage.fleet():
            live.add("executor", placed.shuttle, shuttle=placed.shuttle)
        await_ready(live.client)
        killed = _kill_the_first_follower(live)
        request_id = live.client.retrieve("car5")
        follower = eventually(lambda: killed, "a convoy")[0]
        live.kill(follower)
        await_shuttle(live.client, follower, ShuttleState.SILENT)
        live.start(follower)
        await_request(live.client, request_id)
        if requests > 1:
            serve_mixed(live.client, requests - 1)
        status = await_rest(live.client)
    return audit_floor(live.state, garage, status)


def _kill_the_first_follower(live):
    """Return a list that gets the first shuttle to follow a leader beyond its own cell."""
    killed, following, heard, routed = [], set(), set(), set()
    node, leeway = live.client.node, live.client.garage().geometry.leeway

    def on_routes(batch):
        for route in batch.routes:
            routed.add(route.shuttle)
            same_way = (it for it in route.moves if it.has_predecessor and it.predecessor.same_way)
            following.update((route.shuttle, route.epoch, move.number) for move in same_way)

    def on_progress(batch):
        for it in batch.progress:
            heard.add(it.shuttle)
            if (
                not killed
                and it.ahead > leeway
                and (it.shuttle, it.epoch, it.done + 1) in following
            ):
                os.kill(live.supervisor.pids[it.shuttle], signal.SIGKILL)
                killed.append(it.shuttle)

    fleet = live.client.status().shuttles
    topics.ROUTES.subscribe(node, on_routes)
    topics.PROGRESS.subscribe(node, on_progress)
    eventually(lambda: len(heard) == len(fleet), "progress")
    # Only a route proves that the planner has found us, and a restore makes it send one.
    eventually(lambda: routed or live.client.restore(fleet[0].id), "a route")
    return killed


class Drivers:
    """Keeps a few requests open, and its own record of every acknowledged request."""

    def __init__(self, client, rng):
        self.asked = []
        self._client, self._rng = client, rng
        self._carried = {it.id: it.shuttle for it in client.status().vehicles}

    def ask(self):
        status = self._client.status()
        vehicles = sorted(it.id for it in status.vehicles)
        for _ in range(4 - sum(request.state.is_open for request in status.requests)):
            with suppress(RefusedError):
                if self._rng.random() * len(status.shuttles) < len(vehicles) - 1:
                    self.asked.append(self._client.retrieve(self._rng.choice(vehicles)))
                else:
                    self.asked.append(self._client.park(f"van{len(self.asked)}"))

    def audit(self):
        """Check that each request was done once, and each vehicle stayed on its shuttle."""
        for request_id in self.asked:
            eventually(lambda it=request_id: not self._client.request(it).state.is_open, request_id)
        status, history = await_rest(self._client), self._client.history()
        assert Counter(request.id for request in history) == Counter(self.asked)
        # By arrival at the port: a shuttle may be parked on before its last request has ended.
        for request in sorted(history, key=lambda it: it.arrived):
            assert request.state is RequestState.DONE
            if request.kind is RequestKind.RETRIEVE:
                assert self._carried.pop(request.vehicle) == request.shuttle
            else:
                assert request.shuttle not in self._carried.values()
                self._carried[request.vehicle] = request.shuttle
        assert {it.id: it.shuttle for it in status.vehicles} == self._carried
        return status


def survive_kills(folder, victims, *, seed=0, longest_wait=1.0, tell=lambda text: None):
    """SIGKILL each of `victims`, a tuple of nodes, at a random moment of a busy garage.

    Return how many requests were served. None may be lost, and nothing may touch.
    """
    garage, rng = Garage.filled(Floor.standard(6, 6), 12), random.Random(seed)
    with LiveGarage(folder, garage, speed=20.0, seed=seed, stall_rate=0.02) as live:
        drivers, progress = Drivers(live.client, rng), []
        topics.PROGRESS.subscribe(live.client.node, progress.append)
        for number, nodes in enumerate(victims, 1):
            # One kill in five does not wait for the garage to recover, so it may hit a node that is
            # starting.
            if number == 1 or rng.random() < 0.8:
                _await_traffic(drivers, progress)
            time.sleep(rng.uniform(0, longest_wait))
            live.kill(*nodes)
            live.start(*nodes)
            tell(f"{number}: killed {', '.join(nodes)}; {len(drivers.asked)} requests so far")
        status = drivers.audit()
    audit_floor(live.state, garage, status)
    return len(drivers.asked)


def _await_traffic(drivers, progress):
    """Keep asking until some shuttle has finished a further move."""
    progress.clear()
    seen = {}

    def is_moving():
        drivers.ask()
        for it in (it for batch in progress for it in batch.progress):
            if it.done > seen.setdefault((it.shuttle, it.epoch), it.done):
                return True
        return False

    eventually(is_moving, "traffic")
