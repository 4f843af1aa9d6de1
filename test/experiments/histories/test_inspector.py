"""Each check of the inspector passes the real decisions, and catches broken ones."""

from contextlib import nullcontext
from dataclasses import replace

import pytest

from garage_fleet.experiments.histories import BrokenPromiseError
from garage_fleet.experiments.histories.inspector import Inspector
from garage_fleet.traffic.port_safety import PortSafety
from garage_fleet.traffic.recall.handshake import Recovery
from support.world import World, brisk_garage

pytestmark = pytest.mark.parametrize("is_broken", [False, True])


def inspected(garage):
    world = World(garage, auto_confirm=3.0)
    world.network = Inspector(world, seed=0)
    return world


def outcome(is_broken, complaint):
    return pytest.raises(BrokenPromiseError, match=complaint) if is_broken else nullcontext()


def serve_a_rush(world):
    ports = list(world.garage.floor.port_names.values())
    for number, port in enumerate(reversed(ports), 1):
        world.retrieve(f"car{number}", port=port)
    world.reach(lambda: world.network.inspect() or not world.manager.open_requests())


def test_it_notices_a_shuttle_that_settles_into_a_closed_cell(monkeypatch, is_broken):
    if is_broken:
        recover = Recovery.recover
        monkeypatch.setattr(
            Recovery, "recover", lambda it, now, _, *more: recover(it, now, (), *more)
        )
    world = inspected(brisk_garage())
    world.retrieve("car2")
    world.reach(lambda: world.poses()["s2"].y > -1.7)
    world.manager.controls.set_closed((1, 2), True)
    with outcome(is_broken, "which is closed"):
        world.run(10.0, until=world.network.inspect)


def test_it_notices_a_port_that_is_announced_too_soon(monkeypatch, is_broken):
    def announce_all(safety, _):
        safety.announced = {task: it.port for task, it in safety._allocator.allocated.items()}

    if is_broken:
        monkeypatch.setattr(PortSafety, "_announce", announce_all)
    with outcome(is_broken, "announced for"):
        serve_a_rush(inspected(brisk_garage(size=8)))


def test_it_notices_a_driver_who_is_called_while_shuttles_move(monkeypatch, is_broken):
    if is_broken:
        monkeypatch.setattr(
            PortSafety, "guarded", lambda it, _: dict.fromkeys(it.announced.values(), "")
        )
        monkeypatch.setattr(PortSafety, "_mover_near", lambda *_: "")
    with outcome(is_broken, "beside the driver"):
        serve_a_rush(inspected(replace(brisk_garage(size=8), port_clearance=1)))
