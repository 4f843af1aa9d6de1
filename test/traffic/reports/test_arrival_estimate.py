"""Estimated arrivals, and the reasons that take their place, in the one-process garage."""

import pytest

from garage_fleet.shuttle.settings import ExecutorSettings
from support.world import World, brisk_garage

ONE_PORT = ((0, 2),)


def verdict(world, request_id):
    request = world.request(request_id)
    return request.eta, request.reason


def test_a_jam_anywhere_ahead_takes_the_estimate_away_until_it_is_over():
    patient = ExecutorSettings(period=0.1, headway_timeout=60.0)
    world = World(brisk_garage(ports=ONE_PORT), executor=patient)
    for shuttle in world.bases.shuttles:
        if shuttle != "s14":
            world.bases.stall(shuttle, 10.0)
    first, queued = world.retrieve("car14"), world.retrieve("car13")
    world.run(6.0)
    for request in (first, queued):
        eta, reason = verdict(world, request)
        assert eta is None
        assert "which is not moving" in reason
        assert "s14" not in reason
    world.reach(lambda: world.request(first).eta and world.request(queued).eta, within=30.0)
    world.finish()


def test_a_jam_that_a_request_does_not_wait_for_leaves_its_estimate():
    world = World(brisk_garage(ports=((0, 1), (0, 4))))
    for shuttle in ("s1", "s4"):
        world.bases.stall(shuttle, 10.0)
    jammed = world.retrieve("car1", port="P1")
    world.reach(lambda: "blocked by s1" in world.request(jammed).reason, within=4.5)
    free = world.retrieve("car3", port="P2")
    world.reach_state(free, "moving", within=1.0)
    assert world.request(free).eta > world.now


@pytest.mark.parametrize("port", ["", "P1"])
def test_behind_a_driver_who_does_not_confirm_there_is_no_estimate(port):
    world = World(brisk_garage(ports=ONE_PORT), auto_confirm=None)
    first, second = world.retrieve("car2"), world.retrieve("car1", port=port)
    world.reach_state(first, "waiting")
    world.run(40.0)
    assert verdict(world, second) == (None, "the driver at port P1 has not confirmed")
    world.manager.request_handler.confirm(world.now, first)
    world.reach(lambda: world.request(second).eta, within=2.0)


def test_a_queued_request_for_a_port_that_gets_closed_has_no_estimate():
    world = World(auto_confirm=None)
    first, second = world.retrieve("car1", port="P1"), world.retrieve("car2", port="P1")
    world.reach_state(first, "waiting")
    world.manager.controls.set_closed((0, 1), True)
    world.run(2.0)
    assert verdict(world, second) == (None, "port P1 is closed")


def test_a_car_that_is_walled_in_has_no_estimate_even_before_its_turn():
    world = World(brisk_garage(ports=ONE_PORT), auto_confirm=None)
    first, second = world.retrieve("car2"), world.retrieve("car13")
    for cell in ((5, 0), (4, 1), (5, 2)):
        world.manager.controls.set_closed(cell, True)
    world.reach_state(first, "waiting")
    assert verdict(world, second) == (
        None,
        "it is trapped: closed or held cells cut it off from every port",
    )


@pytest.mark.parametrize("dwell", [2.0, 40.0])
def test_a_queue_is_estimated_by_the_times_that_the_garage_has_seen(dwell):
    world = World(brisk_garage(ports=ONE_PORT), auto_confirm=dwell)
    for car in ("car1", "car7", "car12"):
        world.retrieve(car)
    world.finish()
    requests = [world.retrieve(car) for car in ("car3", "car14", "car5", "car10")]
    requests.append(world.park("new"))
    world.run(1.0)
    start, estimates = world.now, [world.request(request).eta for request in requests]
    world.finish()
    for request, eta in list(zip(requests, estimates, strict=True))[1:]:
        assert eta - start == pytest.approx(world.request(request).arrived - start, rel=0.3)
