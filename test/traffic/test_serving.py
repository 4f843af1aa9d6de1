"""Requests from start to end, in the one-process garage."""

import pytest

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.planning.planners import DEFAULT_PLANNER
from garage_fleet.traffic.settings import TrafficSettings
from support.world import World, brisk_garage


@pytest.mark.parametrize("planner", ["concat", "rcsmp", "pcsmp", "wave"])
def test_every_planner_serves_a_full_garage(planner):
    world = World(traffic=TrafficSettings(planner=planner))
    requests = [world.retrieve("car14"), world.park("new"), world.retrieve("car6", port="P4")]
    world.finish()
    assert [world.request(request).state for request in requests] == ["done"] * 3
    assert world.request(requests[2]).port == "P4"
    assert world.manager.vehicle("car14") is None
    parked = world.manager.vehicle("new")
    assert parked.cell == world.cell_of(parked.shuttle)


def test_requests_queue_for_a_busy_port_and_say_so():
    world = World(brisk_garage(ports=((0, 2),)), auto_confirm=None)
    first, second = world.retrieve("car9"), world.retrieve("car1")
    world.reach_state(first, "waiting")
    queued = world.request(second)
    assert (queued.state, queued.reason) == ("queued", "all ports are busy")
    assert queued.eta > world.now
    world.manager.request_handler.confirm(world.now, first)
    world.reach_state(second, "waiting")


def test_a_driver_who_never_confirms_raises_a_warning_and_holds_up_no_other_port():
    world = World(auto_confirm=None)
    absent = world.retrieve("car2", port="P2")
    world.reach_state(absent, "waiting")
    pose = world.poses()["s2"]
    for vehicle in ("car13", "car10"):
        world.reach_state(request := world.retrieve(vehicle), "waiting")
        world.manager.request_handler.confirm(world.now, request)
    world.reach(lambda: world.manager.status(world.now).warnings, within=400)
    assert "car2 has waited at P2" in world.manager.status(world.now).warnings[0]
    assert world.shown("s2").state == "pinned"
    assert world.poses()["s2"] == pytest.approx(pose, abs=0.02)


@pytest.mark.parametrize("state", ["queued", "moving", "waiting"])
def test_a_retrieval_can_be_cancelled_in_any_state_and_the_car_goes_back(state):
    world = World(auto_confirm=None)
    request = world.retrieve("car14")
    if state != "queued":
        world.reach_state(request, state)
    world.manager.request_handler.cancel(world.now, request)
    world.finish()
    assert world.garage.floor.is_spot(world.manager.vehicle("car14").cell)


def test_an_announced_port_does_not_change():
    world = World(brisk_garage(size=8))
    request, ports = world.retrieve("car31"), set()
    for vehicle in range(1, 12):
        world.retrieve(f"car{vehicle}")
        world.run(1.0)
        ports.add(world.request(request).port)
    world.finish()
    assert ports - {""} == {world.request(request).port}


@pytest.mark.parametrize("planner", sorted({"pcsmp", DEFAULT_PLANNER}))
def test_a_deep_car_is_served_in_bounded_time_under_a_stream_of_easy_requests(planner):
    def wait(under_stream):
        world = World(brisk_garage(size=9), traffic=TrafficSettings(planner=planner))
        deep, guests = world.retrieve("car46"), 0
        while world.request(deep).state.is_open:
            assert world.now < 600
            if under_stream and len(world.manager.open_requests()) < 6:
                status = world.manager.status(world.now)
                busy = {request.vehicle for request in world.manager.open_requests()}
                easiest = min(
                    (v for v in status.vehicles if v.id not in busy), key=lambda v: v.cell
                )
                world.retrieve(easiest.id, priority=True)
                guests += 1
            world.run(0.5)
        assert not world.bases.contacts
        assert guests > 5 or not under_stream
        return world.now

    assert wait(under_stream=True) < 3 * wait(under_stream=False)


def test_the_first_estimate_is_near_the_real_arrival():
    world = World(Garage.filled(Floor.standard(8, 8), 36))
    request = world.retrieve("car33")
    world.reach_state(request, "moving")
    estimate, start = world.request(request).eta, world.now
    world.reach_state(request, "done")
    assert estimate - start == pytest.approx(world.request(request).arrived - start, rel=0.2)


def columns_are_sorted(world):
    departures = {v.shuttle: v.departure for v in world.manager.status(world.now).vehicles}
    by_cell = sorted((world.cell_of(s)[::-1], departures.get(s, 1e9)) for s in world.bases.shuttles)
    return by_cell == sorted(by_cell, key=lambda item: (item[0][0], item[1]))


def shuffling_world(method):
    world = World()
    for number in range(1, 15):
        world.manager.request_handler.set_departure(f"car{number}", 100.0 - number)
    shuffle = world.manager.request_handler.shuffle(world.now, method=method).id
    world.reach(lambda: world.request(shuffle).progress > 0.2)
    assert not world.request(shuffle).ended
    return world, shuffle


@pytest.mark.parametrize("method", ["column", "rubik"])
def test_a_request_during_a_shuffle_goes_first_and_the_shuffle_then_finishes(method):
    world, shuffle = shuffling_world(method)
    request = world.retrieve("car7")
    world.finish()
    assert world.request(request).ended < world.request(shuffle).ended
    assert (world.request(shuffle).state, world.request(shuffle).progress) == ("done", 1.0)
    assert columns_are_sorted(world)


def test_a_cancelled_shuffle_stops_with_every_shuttle_on_a_spot():
    world, shuffle = shuffling_world("column")
    world.manager.request_handler.cancel(world.now, shuffle)
    world.finish()
    assert not columns_are_sorted(world)
