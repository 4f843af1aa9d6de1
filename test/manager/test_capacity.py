"""Only spots and shuttles that can be reached count as room."""

from dataclasses import replace

import pytest

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.protocol.requests import ErrorCode, RefusedError
from support.world import BRISK, World, brisk_garage, manager_of

WALLED = Garage(replace(Floor.standard(4, 4), blocked=frozenset({(2, 2), (3, 1), (3, 3)})), BRISK)


def parkings_taken(manager, **options):
    for number in range(100):
        try:
            manager.request_handler.park(0, f"new{number}", **options)
        except RefusedError as error:
            assert error.code is ErrorCode.GARAGE_FULL  # noqa: PT017
            return number
    return None


def test_a_walled_in_spot_is_no_room():
    world = World(WALLED)
    world.reach_state(world.park("first"), "done")
    with pytest.raises(RefusedError, match=r"full.*can be reached") as refusal:
        world.park("second")
    assert refusal.value.code is ErrorCode.GARAGE_FULL


def test_a_walled_in_vehicle_is_refused_with_the_cause():
    manager, _ = manager_of(replace(WALLED, parked=(Placement("s1", (3, 2), "car1"),)))
    with pytest.raises(RefusedError, match="pillars leave car1 no way to any port"):
        manager.request_handler.retrieve(0, "car1")
    assert parkings_taken(manager) == 1


def test_no_shuttle_joins_for_a_walled_in_spot():
    manager, _ = manager_of(replace(WALLED, empty=(Placement("s1", (2, 1)),)))
    with pytest.raises(RefusedError, match="a shuttle for every spot"):
        manager.controls.join("s2", "P1")


@pytest.mark.parametrize(
    ("closed", "room"),
    [
        ([], 4),
        ([(2, 3)], 4),  # Its vehicle stays there.
        ([(2, 3), (5, 2)], 3),
        ([(4, 2), (5, 1), (5, 3)], 1),  # And [5, 2] is shut in.
        ([(1, 0), (1, 5), (2, 1), (2, 2), (2, 3), (2, 4)], 0),
        ([(0, 1), (0, 2), (0, 3), (0, 4)], 4),  # Requests wait for a port.
    ],
)
def test_closed_cells_take_room_away_until_they_reopen(closed, room):
    manager, _ = manager_of(brisk_garage(vehicles=12))
    for cell in closed:
        manager.controls.set_closed(cell, True)
    assert parkings_taken(manager) == room
    for cell in closed:
        manager.controls.set_closed(cell, False)
    for request in manager.open_requests():
        manager.request_handler.cancel(0, request.id)
    assert parkings_taken(manager) == 4


def test_a_free_spot_is_no_room_if_every_empty_shuttle_is_shut_in():
    garage = replace(brisk_garage(vehicles=2), empty=(Placement("idle", (5, 2)),))
    manager, _ = manager_of(garage)
    for cell in ((4, 2), (5, 1), (5, 3)):
        manager.controls.set_closed(cell, True)
    with pytest.raises(RefusedError, match=r"no spare empty shuttle can get to a port; reopen"):
        manager.request_handler.park(0, "new")


def test_a_port_has_only_the_room_on_its_side_of_a_wall():
    floor = Floor(4, 6, ((0, 1), (0, 4)), frozenset((row, 2) for row in range(4)))
    manager, _ = manager_of(Garage(floor, BRISK))
    assert parkings_taken(manager, port="P1") == 2
    assert manager.request_handler.park(0, "other", port="P2").state == "queued"


def test_the_spots_that_vehicles_have_left_behind_closed_are_no_room():
    world = World(brisk_garage(vehicles=15))
    world.manager.controls.set_closed(world.cell_of("s1"), True)
    world.reach_state(world.retrieve("car1"), "done")
    assert parkings_taken(world.manager) == 1


def test_closing_a_promised_spot_warns():
    manager, _ = manager_of(brisk_garage(vehicles=15))
    manager.request_handler.park(0, "new")
    assert "is left for 1 vehicle" in manager.controls.set_closed((5, 4), True)
