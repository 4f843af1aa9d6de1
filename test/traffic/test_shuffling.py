"""Shuffles in the one-process garage: what they sort by, and how they take interruptions."""

from random import Random

import pytest

from support.world import World, brisk_garage

MINUTE, WEEK = 60.0, 7 * 24 * 3600.0


class CountingWorld(World):
    """Counts the moves that the shuttles really drive."""

    moves, _cells = 0, None

    def step(self):
        super().step()
        cells = list(map(self.garage.geometry.nearest_cell, self.poses().values()))
        self.moves += sum(a != b for a, b in zip(cells, self._cells or cells, strict=True))
        self._cells = cells


def rows_of(world):
    vehicles = world.manager.status(world.now).vehicles
    return {vehicle.id: world.cell_of(vehicle.shuttle)[0] for vehicle in vehicles}


def shuffle(world, method="rubik"):
    return world.manager.request_handler.shuffle(world.now, method=method).id


def moves_left_after(interrupt, moves):
    """Return the moves that finish the sort of a mixed garage, interrupted after so many."""
    world = CountingWorld(brisk_garage(10))
    for number, departure in enumerate(Random(0).sample(range(100, 200), 62), 1):
        world.manager.request_handler.set_departure(f"car{number}", float(departure))
    request = shuffle(world)
    world.reach(lambda: world.moves >= moves)
    interrupt(world)
    assert not world.request(request).ended
    world.moves = 0
    world.reach_state(request, "done")
    rows, vehicles = rows_of(world), world.manager.status(world.now).vehicles
    in_order = [rows[vehicle.id] for vehicle in sorted(vehicles, key=lambda it: it.departure)]
    assert in_order == sorted(in_order)
    return world.moves


def retrieve_and_park(world):
    world.reach_state(world.retrieve("car9"), "done")
    world.reach_state(world.park("new", departure=150.5), "done")


def stop(world):
    world.manager.controls.emergency_stop()
    world.run(2.0)
    world.manager.controls.resume()


def restart_the_planner(world):
    world.restart("planner")


@pytest.mark.parametrize("interrupt", [retrieve_and_park, stop, restart_the_planner])
def test_an_interrupted_shuffle_goes_on_from_where_it_was(interrupt):
    # Undisturbed, the whole sort takes 392 moves. Closing the rows up and opening them costs some.
    assert moves_left_after(interrupt, 196) < 333


@pytest.mark.parametrize("method", ["column", "rubik"])
def test_stated_departures_go_before_or_behind_the_files_order_by_how_soon_they_are(method):
    world = World(brisk_garage(6, vehicles=16))
    world.manager.request_handler.set_departure("car1", world.now + WEEK)
    world.manager.request_handler.set_departure("car13", None)
    world.manager.request_handler.set_departure("car16", world.now + 10 * MINUTE)
    world.reach_state(shuffle(world, method), "done")
    rows = rows_of(world)
    assert (rows["car16"], rows["car1"]) == (2, 5)
    assert rows["car5"] < rows["car9"] <= rows["car13"]
