"""Closed cells, on the bundled testbed: nothing goes into one, and every car still gets a spot."""

import math
from dataclasses import replace
from random import Random

import pytest

from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.mcp import schedule
from garage_fleet.traffic.jobs.make_room import give_way
from support.world import World, brisk_garage


@pytest.fixture
def world():
    return World(load_garage(garage_path("testbed")))


def serve(world, request):
    world.reach_state(request, "done")
    world.reach(lambda: all(not shown.route for shown in world.manager.status(world.now).shuttles))


@pytest.mark.parametrize("gone", [0.05, 0.1, 0.15])
def test_a_convoy_that_is_stopped_in_a_closed_cell_goes_no_further_into_it(world, gone):
    geometry, starts = world.garage.geometry, world.poses()
    world.retrieve("car12")

    def heads():
        taken = {geometry.nearest_cell(pose) for pose in starts.values()}
        return [
            (shuttle, cell)
            for shuttle, pose in world.poses().items()
            if math.dist(pose[:2], starts[shuttle][:2]) >= gone
            for cell in set(geometry.cells_under(pose)) - taken
        ]

    world.reach(heads)
    head, cell = heads()[0]
    world.manager.controls.emergency_stop()
    world.run(3.0)
    world.manager.controls.set_closed(cell, True)
    world.manager.controls.resume()

    def away():
        return math.dist(world.poses()[head][:2], geometry.centre(cell)[:2])

    stopped = away()
    assert not world.run(90.0, until=lambda: away() < stopped - 0.002)
    assert cell not in geometry.cells_under(world.poses()[head])
    assert not world.manager.open_requests()


@pytest.mark.parametrize(
    ("closed", "retrieved", "parks"),
    [([(2, 1), (2, 4)], ["car2", "car9"], 4), ([(2, 3), (5, 2)], [], 2)],
)
def test_empty_shuttles_give_up_the_spots_that_closed_cells_leave(world, closed, retrieved, parks):
    for cell in closed:
        world.manager.controls.set_closed(cell, True)
    for vehicle in retrieved:
        serve(world, world.retrieve(vehicle))
    for number in range(parks):
        serve(world, world.park(f"guest{number}"))
    vehicles = world.manager.status(world.now).vehicles
    assert all(world.garage.floor.is_spot(vehicle.cell) for vehicle in vehicles)
    assert len(vehicles) == 14


@pytest.mark.parametrize("seed", range(40))
def test_a_vehicle_gets_an_empty_shuttles_spot_wherever_other_empty_ones_stand(seed):
    random = Random(seed)
    whole = Floor.standard(random.randint(5, 8), random.randint(5, 8))
    floor = whole.without([random.choice(whole.spots)])
    outside = random.sample([cell for cell in floor.cells if not floor.is_spot(cell)], 3)
    shuttles = {f"s{n}": cell for n, cell in enumerate([*outside, *floor.spots])}
    empty = {"s1", "s2", random.choice(list(shuttles)[3:])}
    shifts = give_way(Problem(floor, shuttles, may_leave_in_lanes=True), empty)
    ends = Plan(schedule(floor, shuttles, shifts)).ends(shuttles)
    assert {shuttle for shuttle, cell in ends.items() if not floor.is_spot(cell)} == empty


def test_a_vehicle_that_closed_cells_leave_without_a_spot_raises_a_warning():
    world = World(brisk_garage(4, 4), auto_confirm=None)
    world.manager.controls.set_closed((2, 1), True)
    assert not world.manager.status(world.now).warnings
    request = world.retrieve("car1")
    world.reach_state(request, "waiting")
    world.manager.request_handler.cancel(world.now, request)
    (warning,) = world.manager.status(world.now).warnings
    assert "no spot for 1 vehicle;" in warning


def test_a_walled_in_vehicle_does_not_blame_a_driver_who_is_elsewhere():
    world = World(replace(brisk_garage(7), port_clearance=1), auto_confirm=None)
    world.reach_state(world.retrieve("car1", port="P1"), "waiting")
    for cell in [(6, 2), (6, 4), (5, 3)]:
        world.manager.controls.set_closed(cell, True)
    request = world.retrieve("car23")
    world.run(3.0)
    assert "closed or held cells cut it off" in world.request(request).reason
