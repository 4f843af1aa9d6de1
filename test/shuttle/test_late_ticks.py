"""Executors on an overloaded computer: cycles are late, readings queue, and commands are lost."""

import itertools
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
    sent, rig.starved = [], set()
    rig.bases.command = lambda _, velocity: sent.append(-velocity.y)
    assert rig.run(1, until=lambda: any(sent))
    assert 0 < sent[-1] <= CARS.shuttle.max_accel * rig.settings.period


@each_geometry
def test_a_map_pose_that_has_waited_does_not_set_the_pose_back(geometry):
    for start in range(10, 40, 2):
        rig = convoy(geometry, 1, "R", 3, own_odometry=True)
        rig.map_period, localizer = 1.0, rig.groups["s1"].executors["s1"].localizer
        rig.run(start * rig.settings.period)
        for _ in starve(rig, "s1", (10,), 0, 0.1):
            pass
        assert abs(rig.pose("s1").x - localizer.pose.x) <= geometry.pose_error


@pytest.mark.parametrize("own_odometry", [False, True])
@pytest.mark.parametrize("seconds", [0.3, 0.7, 5])
def test_an_old_reading_after_a_freeze_makes_the_next_one_no_jump(own_odometry, seconds):
    rig = convoy(CARS, 1, "R", 4, own_odometry=own_odometry, flaws=Flaws(lag=0.1))
    rig.run(5)
    base = rig.bases.bases["s1"]
    old = base.odometry if own_odometry else base.pose, base.wheels
    rig.starved, rig.blind = {"s1"}, {"s1"}
    rig.run(seconds)
    rig.groups["s1"].on_odometry(rig.bases.time, "s1", *old, in_map=not own_odometry)
    rig.starved = set()
    rig.step()
    rig.blind = set()
    rig.finish()
    assert not rig.faults


@pytest.mark.parametrize("one_in", [3, 5, 6])
def test_a_base_that_gets_only_some_commands_stays_within_its_share_of_the_gap(one_in):
    for phase in range(one_in):
        rig = convoy(CARS, 1, "R", 2, flaws=Flaws(lag=0.1))
        send, numbers = rig.bases.command, itertools.count(phase)
        rig.bases.command = lambda *it, n=numbers, send=send: next(n) % one_in or send(*it)
        furthest = max(rig.pose("s1").x for _ in starve(rig, "s1", (1,), 0, 20))
        assert furthest < CARS.centre(rig.ends["s1"]).x + CARS.gap / 2
        assert rig.progress["s1"].done == 2
