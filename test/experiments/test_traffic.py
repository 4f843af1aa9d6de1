from dataclasses import replace

import pytest

from garage_fleet.experiments.generators import random_batch, random_parked
from garage_fleet.experiments.traffic import PATTERNS, Traffic, evacuate, simulate
from garage_fleet.model.errors import InputError, NoPlanError
from garage_fleet.model.files.plan_check import audit
from garage_fleet.model.files.plan_file import PlanFile
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.planning.options import Options

SMALL = Floor.standard(7, 7)


def assert_sound(garage, run):
    """The trace is free of collisions, and gives the figures that the run reports."""
    found = audit(garage, PlanFile(run.tracks))
    assert (found.makespan, found.moves) == (run.makespan, run.moves)
    assert sorted(found.retrieval_times) == sorted(run.retrieval_times)
    assert sorted(found.parking_times) == sorted(run.parking_times)


@pytest.mark.parametrize("pattern", PATTERNS.values(), ids=PATTERNS)
def test_online_csmp_keeps_the_papers_claims(pattern):
    garage = random_parked(Floor.standard(12, 12), 0, pattern.density)
    run = simulate(garage, pattern.traffic, "pcsmp", Options())
    assert_sound(garage, run)
    assert 0 < run.mean_retrieval < 24
    assert 0 < run.mean_parking < 12


@pytest.mark.parametrize("planner", ["concat", "rcsmp", "pcsmp"])
@pytest.mark.parametrize("floor", [SMALL, SMALL.without([(2, 2), (4, 4)])], ids=["open", "pillars"])
def test_heaviest_traffic_on_a_full_floor_is_served(planner, floor):
    garage = random_parked(floor, 1)
    run = simulate(garage, Traffic(300, 1, 1), planner, Options(seed=1))
    assert_sound(garage, run)
    assert min(len(run.retrieval_times), len(run.parking_times)) > 5


def test_concat_serves_one_request_at_a_time():
    # No vehicle of the top row is in another's way, so every other planner would overlap them.
    garage = Garage.filled(SMALL, 5)
    run = simulate(garage, Traffic(20, park_rate=0, retrieve_rate=0.2), "concat", Options())
    assert_sound(garage, run)
    assert len({track.requested for track in run.tracks}) >= 3
    assert run.moves == len({move.step for track in run.tracks for move in track.timed_moves("")})


def test_garage_takes_no_more_vehicles_than_it_has_spots():
    run = simulate(random_parked(SMALL, 0, 0), Traffic(100, 1, 0), "pcsmp", Options())
    assert len(run.parking_times) == len(SMALL.spots)


@pytest.mark.parametrize("planner", ["concat", "pcsmp"])
def test_evacuation_requests_everyone_in_departure_order(planner):
    garage = random_parked(SMALL, 0)
    run = evacuate(garage, planner, Options())
    assert_sound(garage, run)
    requested = {track.start: track.requested for track in run.tracks}
    steps = [requested[placed.cell] for placed in garage.parked]
    assert steps == sorted(steps)


def test_trapped_vehicle_ends_an_evacuation_with_its_name():
    garage = random_parked(SMALL.without([(5, 2), (6, 1), (6, 3)]), 0)
    name = next(placed.shuttle for placed in garage.parked if placed.cell == (6, 2))
    with pytest.raises(NoPlanError, match=f"{name} is trapped"):
        evacuate(garage, "pcsmp", Options())


def test_evacuation_without_a_port_ends():
    with pytest.raises(NoPlanError, match="no port"):
        evacuate(random_parked(replace(SMALL, ports=()), 0), "pcsmp", Options())


def test_garage_with_a_batch_is_refused():
    with pytest.raises(InputError, match="remove `park` and `retrieve`"):
        evacuate(random_batch(SMALL, 0), "pcsmp", Options())
