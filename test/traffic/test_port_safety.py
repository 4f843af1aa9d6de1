"""A driver stands beside the machines. These tests judge by the true poses alone."""

from dataclasses import replace
from random import Random

import pytest

from garage_fleet.model.geometry import Pose
from garage_fleet.traffic.settings import TrafficSettings
from support.world import World, brisk_garage


class WatchedWorld(World):
    """Fails at the first step in which a shuttle is on another's port, or moves near a driver."""

    def __init__(self, clearance, size=7, vehicles=None, **options):
        garage = brisk_garage(size, vehicles)
        self.clearance, self.most_waiting = clearance, 0
        super().__init__(
            replace(garage, port_clearance=clearance) if clearance else garage, **options
        )

    def step(self):
        requests = self.manager.open_requests() if self.is_up("manager") else []
        super().step()
        ports = {name: cell for cell, name in self.garage.floor.port_names.items()}
        under = {s: self.garage.geometry.cells_under(pose) for s, pose in self.poses().items()}
        for request in requests:
            if request.state == "queued" or request.confirmed or not request.port:
                continue
            assert self.request(request.id).state != "queued"
            row, col = port = ports[request.port]
            assert {s for s, cells in under.items() if port in cells} <= {request.shuttle}
            for shuttle in self.driving() if self.clearance and request.state == "waiting" else ():
                assert (
                    min(max(abs(r - row), abs(c - col)) for r, c in under[shuttle]) > self.clearance
                )
        self.most_waiting = max(self.most_waiting, sum(r.state == "waiting" for r in requests))

    def confirm(self, request):
        self.manager.request_handler.confirm(self.now, request)


def rush(world, seed):
    random = Random(seed)
    ports = ["", "", *world.garage.floor.port_names.values()]
    for number, placed in enumerate(random.sample(world.garage.parked, 8)):
        world.retrieve(placed.vehicle, port=random.choice(ports))
        if number % 4 == 0:
            world.park(f"guest{number}", port=random.choice(ports))
        world.run(random.uniform(0, 2))
    world.finish()
    assert {request.state for request in world.manager.history()} == {"done"}


@pytest.mark.parametrize("planner", ["wave", "pcsmp"])
@pytest.mark.parametrize("seed", range(2))
def test_nothing_crosses_an_announced_port(planner, seed):
    rush(WatchedWorld(0, auto_confirm=2.0, traffic=TrafficSettings(planner=planner)), seed)


@pytest.mark.parametrize("clearance", [1, 2, 9])
def test_nothing_moves_near_a_driver_and_ports_side_by_side_do_not_deadlock(clearance):
    world = WatchedWorld(clearance, auto_confirm=4.0)
    rush(world, clearance)
    assert (world.most_waiting > 1) == (clearance < 9)


def test_traffic_goes_round_a_driver_who_stays_or_waits_and_says_why():
    world = WatchedWorld(1, auto_confirm=None)
    first = world.retrieve("car3", port="P3")
    world.reach_state(first, "waiting")
    beside, beyond = world.retrieve("car2", port="P2"), world.retrieve("car1", port="P5")
    world.reach_state(beyond, "waiting")
    assert world.request(beside).state == "queued"
    assert world.request(beside).reason == "it waits for the driver at port P3"
    world.confirm(first)
    world.reach_state(beside, "waiting")


def test_the_clearance_is_kept_across_a_restart_of_every_node():
    world = WatchedWorld(1, auto_confirm=None)
    first, deep = world.retrieve("car1", port="P2"), world.retrieve("car21", port="P4")
    world.reach_state(first, "waiting")
    for node in world.nodes:
        world.restart(node)
    world.reach_state(deep, "waiting")
    assert world.request(first).state == "waiting"


def test_a_request_for_a_port_between_two_busy_ones_is_not_passed_over_for_ever():
    world = WatchedWorld(1, auto_confirm=3.0)
    world.reach_state(world.retrieve("car2", port="P2"), "waiting")
    between = world.retrieve("car3", port="P3")
    for number in range(8):
        world.retrieve(f"car{number + 4}", port="P2" if number % 2 else "P4")
    world.reach_state(between, "waiting")
    assert len(world.manager.history()) <= 3


def test_no_driver_is_called_while_a_silent_shuttle_may_be_driving_near_the_port():
    world = WatchedWorld(1, auto_confirm=None)
    leaving = world.retrieve("car4", port="P4")
    world.reach_state(leaving, "waiting")
    world.confirm(leaving)
    world.reach(lambda: "s4" in world.between_cells())
    world.kill_executor("s4")
    request = world.retrieve("car3", port="P3")
    world.run(30.0)
    assert world.request(request).state != "waiting"
    assert world.request(request).reason
    world.start_executor("s4")
    world.reach_state(request, "waiting")


def test_a_shuttle_that_is_pushed_off_its_port_is_no_longer_shown_waiting_there():
    world = World(auto_confirm=None)
    request = world.retrieve("car2", port="P2")
    world.reach_state(request, "waiting")
    base = world.bases.bases["s2"]
    base.pose = Pose(base.pose.x + 0.6, base.pose.y)
    world.reach(lambda: world.request(request).state != "waiting", within=20.0)
    assert "s2" in world.request(request).reason
