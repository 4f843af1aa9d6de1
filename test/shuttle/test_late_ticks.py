"""Executors on a starved computer, whose turns come late and at no steady rate."""

import math
import random

import pytest

from garage_fleet.sim.base import Flaws
from support.rig import CARS, GEOMETRIES, Rig, convoy, fastest, real_flaws

each_geometry = pytest.mark.parametrize("geometry", GEOMETRIES.values(), ids=GEOMETRIES)
each_rhythm = pytest.mark.parametrize(
    "gaps", [(2,), (4,), (7,), (1, 1, 1, 1, 7), (1, 1, 2, 3, 5, 8, 30)], ids=str
)


def starve(rig, shuttle, gaps, seed, seconds):
    """Yield at each step, while the turns of an executor come one of `gaps` periods apart."""
    chance, end = random.Random(seed), rig.bases.time + seconds
    while rig.bases.time < end:
        for left in reversed(range(chance.choice(gaps))):
            rig.starved = {shuttle} if left else set()
            rig.step()
            yield


@each_geometry
@each_rhythm
def test_it_stays_within_its_leeway_and_arrives(geometry, gaps):
    for seed in range(4):
        rig = convoy(geometry, 1, "R", 2, flaws=Flaws(lag=0.1 * (seed % 2)))
        rig.run(seed / 4 * fastest(geometry, "R", 2))
        steps = starve(rig, "s1", gaps, seed, 2 * fastest(geometry, "R", 2))
        furthest = max(rig.pose("s1").x for _ in steps)
        reserve = geometry.gap / 50  # The simulator's coarse steps take a little of it.
        assert furthest <= geometry.centre(rig.ends["s1"]).x + geometry.leeway + reserve
        rig.finish()
        assert not rig.faults


@each_geometry
@each_rhythm
def test_a_follower_stops_short_of_a_leader_that_stops_dead(geometry, gaps):
    for seed in range(1, 4):
        rig = convoy(geometry, 2, "D", 2, flaws=real_flaws(geometry), seed=seed)
        assert rig.run(60, until=lambda rig=rig: rig.progress["s2"].ahead)
        rig.run(seed / 4 * fastest(geometry, "D", 2))
        rig.bases.stall("s1", math.inf)
        assert not any(rig.bases.contacts for _ in starve(rig, "s2", gaps, seed, 8))


def test_a_base_that_has_timed_out_sets_off_again_from_rest():
    rig = Rig(CARS, [(1, 1)])
    rig.release("s1", "DDD")
    rig.run(4)
    assert rig.bases.bases["s1"].wheels.y == pytest.approx(-CARS.shuttle.max_speed)
    rig.starved = {"s1"}
    rig.run(4)
    (command,) = rig.crews["s1"].tick(rig.bases.time).commands.values()
    assert 0 < -command.y <= CARS.shuttle.max_accel * rig.settings.period
