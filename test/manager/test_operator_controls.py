"""What the operator can do, in the one-process garage."""

import pytest

from garage_fleet.protocol.requests import RefusedError
from garage_fleet.traffic.settings import TrafficSettings
from support.world import BRISK, World, brisk_garage


def busy_world():
    world = World(groups=3)
    requests = [world.retrieve("car14"), world.retrieve("car11")]
    world.reach(lambda: len(world.between_cells()) >= 3)
    return world, requests


def test_a_pause_brings_everything_to_rest_on_cell_centres():
    world, requests = busy_world()
    world.manager.controls.pause()
    world.run(20.0)
    assert not world.driving()
    for shuttle, pose in world.poses().items():
        assert max(BRISK.straying(pose, world.cell_of(shuttle))) <= BRISK.tolerance
    assert world.request(requests[0]).reason == "the garage is paused"
    world.manager.controls.resume()
    world.finish()


def test_the_emergency_stop_needs_no_planner_and_outlasts_a_restart_of_everything():
    world, requests = busy_world()
    world.crash("planner")
    world.manager.controls.emergency_stop()
    world.run(0.9)
    stopped = world.poses()
    assert world.between_cells()
    for node in world.nodes:
        world.restart(node)
    world.run(30.0)
    assert world.poses() == stopped
    world.manager.controls.resume()
    world.finish()
    assert {world.request(request).state for request in requests} == {"done"}


def test_nothing_enters_a_closed_cell():
    world, closed = World(), (1, 2)
    world.manager.controls.set_closed(closed, True)
    world.retrieve("car10")
    world.retrieve("car14")

    def is_done():
        assert all(closed not in BRISK.cells_under(pose) for pose in world.poses().values())
        return not world.manager.open_requests()

    world.reach(is_done)


def test_closing_a_cell_takes_back_the_released_moves_into_it():
    world = World(traffic=TrafficSettings(horizon=5))
    world.retrieve("car1", port="P4")
    world.reach(lambda: world.shown("s1").route)
    closed = world.shown("s1").route[2]
    world.manager.controls.set_closed(closed, True)
    world.run(10.0, until=lambda: closed in map(BRISK.nearest_cell, world.poses().values()))
    assert closed not in map(BRISK.nearest_cell, world.poses().values())


def test_a_car_on_a_closed_spot_can_still_be_retrieved():
    world = World()
    world.manager.controls.set_closed(world.cell_of("s6"), True)
    world.reach_state(world.retrieve("car6"), "done")


def test_a_request_for_a_port_that_closes_waits_until_it_reopens():
    world = World()
    request = world.retrieve("car14", port="P1")
    world.reach_state(request, "moving")
    world.manager.controls.set_closed("P1", True)
    world.reach(lambda: world.request(request).reason == "port P1 is closed")
    with pytest.raises(RefusedError, match="P1 is closed"):
        world.retrieve("car1", port="P1")
    world.manager.controls.set_closed("P1", False)
    world.reach_state(request, "done")


@pytest.mark.parametrize("vehicle", ["", "van"])
def test_a_shuttle_leaves_and_another_joins_at_a_port(vehicle):
    world = World(auto_confirm=None)
    with pytest.raises(RefusedError, match="a shuttle for every spot"):
        world.manager.controls.join("fresh", "P1", vehicle)
    leave = world.manager.request_handler.leave(world.now, "s5" if vehicle else "s16")
    world.reach_state(leave.id, "waiting")
    world.manager.request_handler.confirm(world.now, leave.id)
    world.kill_executor(leave.shuttle)
    world.bases.remove(leave.shuttle)
    world.finish()
    world.manager.controls.join("fresh", "P1", vehicle)
    world.bases.add("fresh", BRISK.centre((0, 1)))
    world.start_executor("fresh")
    world.finish()
    carried = {v.shuttle: v.id for v in world.manager.status(world.now).vehicles}
    assert leave.shuttle not in carried
    assert carried.get("fresh", "") == vehicle


def test_a_leaving_shuttle_is_never_confirmed_automatically():
    world = World(auto_confirm=0.0)
    leave = world.manager.request_handler.leave(world.now, "s1")
    world.run(30.0)
    assert world.request(leave.id).state == "waiting"


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_shuttle_in_service_can_be_neither_located_nor_removed(is_stopped):
    world = World()
    if is_stopped:
        world.manager.controls.emergency_stop()
        world.reach(lambda: world.shown("s1").state == "stopped")
    with pytest.raises(RefusedError, match="in service"):
        world.manager.controls.locate("s1", (1, 1))
    with pytest.raises(RefusedError, match="in service"):
        world.manager.controls.remove(world.now, "s1")


def test_removing_the_last_empty_shuttle_fails_the_parking_that_counted_on_it():
    world = World(brisk_garage(vehicles=15))
    world.kill_executor("s16")
    world.reach(lambda: world.shown("s16").state == "silent")
    request = world.park("new")
    world.manager.controls.remove(world.now, "s16")
    assert world.request(request).state == "failed"
    assert "s16 has been removed" in world.request(request).reason
