"""`restore` and `close` say what they could not bring about."""

import pytest

from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.protocol.messages import Fault, Report, ShuttleReport, ShuttleState
from support.world import World, brisk_garage, manager_of


@pytest.mark.parametrize("fault", [it for it in Fault if it is not Fault.NONE])
def test_restore_names_each_fault_that_it_cannot_clear(fault):
    manager, _ = manager_of(brisk_garage())
    faulted = ShuttleReport("s1", (2, 1), ShuttleState.FAULTED, fault.reason)
    manager.on_report(0, Report(1, shuttles=(faulted,)))
    held = "" if fault.is_latched else f"s1 is still held: {fault.reason}"
    assert manager.controls.restore("s1") == held


def test_restore_names_a_silent_executor_and_the_emergency_stop():
    world = World()
    assert world.manager.controls.restore("s1") == ""
    world.kill_executor("s1")
    world.reach(lambda: world.shown("s1").state == "silent")
    world.manager.controls.emergency_stop()
    warning = world.manager.controls.restore("s1")
    assert "gone silent" in warning
    assert "emergency stop" in warning


def test_close_names_a_shuttle_that_stands_on_the_cell_and_else_none():
    controls = World().manager.controls
    assert controls.set_closed((2, 1), True) == "s1 stands on [2, 1]"
    assert controls.set_closed((2, 1), False) == controls.set_closed((5, 0), True) == ""


@pytest.mark.parametrize("is_stopped", [False, True])
def test_close_names_a_shuttle_that_is_partly_in_the_cell(is_stopped):
    world = World(load_garage(garage_path("testbed")))
    start = world.cell_of("s1")
    world.retrieve("car1")
    world.reach(lambda: "s1" in world.between_cells())
    if is_stopped:
        world.manager.controls.emergency_stop()
        world.run(3.0)
    (ahead,) = set(world.garage.geometry.cells_under(world.poses()["s1"])) - {start}
    warning = world.manager.controls.set_closed(ahead, True)
    assert warning.startswith("s1 overlaps" if is_stopped else "s1 was on its way into")


def test_restore_names_a_safety_stop_that_comes_on_top_of_a_fault_that_it_clears():
    world = World()
    world.bases.bases["s1"].pose = world.poses()["s1"]._replace(x=world.poses()["s1"].x + 0.3)
    world.reach(lambda: "restore" in world.shown("s1").reason, within=20.0)
    world.groups["group0"].on_safety_stop("s1", True)
    world.run(2.0)
    assert "safety_stop" in world.manager.controls.restore("s1")
