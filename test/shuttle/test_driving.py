"""Executors in a closed loop with flawed bases."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Drive, Pose, Velocity
from garage_fleet.shuttle.movement_authority import convoy_slack
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.one_process import OneProcessGarage
from support.rig import CARS, GEOMETRIES, Rig, convoy, fastest, real_flaws

each_geometry = pytest.mark.parametrize("geometry", GEOMETRIES.values(), ids=GEOMETRIES)
each_odometry = pytest.mark.parametrize("own_odometry", [False, True], ids=["map", "own origin"])


@each_geometry
@each_odometry
def test_a_flawed_base_stops_within_the_tolerance_after_each_turn(geometry, own_odometry):
    rig = Rig(geometry, [(3, 3)], flaws=real_flaws(geometry), own_odometry=own_odometry)
    for letters in ("RRD", "L", "UUR", "RL"):
        rig.release("s1", letters)
        rig.finish()
        assert rig.miss("s1") <= geometry.tolerance
    assert not rig.faults


@each_geometry
@each_odometry
def test_it_stops_within_the_tolerance_even_with_twice_the_stated_lag(geometry, own_odometry):
    flaws = replace(real_flaws(geometry), lag=2 * geometry.shuttle.lag)
    rig = convoy(geometry, 1, "D", flaws=flaws, own_odometry=own_odometry)
    rig.finish()
    assert rig.miss("s1") <= geometry.tolerance
    assert not rig.faults


@each_geometry
def test_lag_in_the_readings_is_as_harmless_as_lag_in_the_commands(geometry):
    flaws = Flaws(slip=0.05, noise=geometry.pose_error / 3)
    rig = convoy(geometry, 3, "D", 2, flaws=flaws, delay=0.1, own_odometry=True)
    rig.finish()
    assert max(map(rig.miss, rig.groups)) <= geometry.tolerance
    assert not rig.faults
    assert not rig.bases.contacts


@each_geometry
@each_odometry
def test_a_garage_of_flawed_bases_serves_its_requests(geometry, own_odometry):
    world = OneProcessGarage(
        Garage.filled(Floor.standard(5, 5), 8, geometry),
        flaws=real_flaws(geometry),
        own_odometry=own_odometry,
        map_poses=own_odometry,
        groups=2,
        auto_confirm=1.0,
    )
    world.stalls.rate = 0.02
    world.manager.request_handler.retrieve(world.now, "car8")
    world.manager.request_handler.park(world.now, "van")
    assert world.run(600, until=lambda: not world.manager.open_requests())
    assert [request.state for request in world.manager.history()] == ["done", "done"]
    assert not world.bases.contacts


@each_geometry
@pytest.mark.parametrize("letter", "RD")
def test_a_follower_whose_executor_dies_stops_short_of_a_leader_that_stops_dead(geometry, letter):
    chance = random.Random(0)
    for seed in range(8):
        options = {"flaws": real_flaws(geometry), "own_odometry": seed % 2, "seed": seed}
        rig = convoy(geometry, 3, letter, 2, **options)
        assert rig.run(60, until=lambda rig=rig: rig.progress["s2"].ahead)
        rig.run(chance.uniform(0, fastest(geometry, letter, 2)))
        rig.bases.stall("s1", math.inf)
        rig.run(chance.choice([0.0, 0.2, 0.6]))
        rig.kill("s2")
        rig.run(5)
        assert not any(rig.bases.bases["s2"].wheels)
        assert not rig.bases.contacts


def test_without_the_order_of_visits_a_follower_runs_into_a_jammed_leader():
    rig = convoy(CARS, 2, "R", enforce_order=False)
    rig.bases.stall("s1", math.inf)
    rig.run(5)
    assert rig.bases.contacts


@pytest.mark.parametrize("jammed_after", [0.2, 0.3, 4.2, 4.4])
def test_near_a_centre_even_a_dead_follower_keeps_the_convoy_slack(jammed_after):
    for killed_after in (0.0, 0.3, 0.6, 0.9, 5.0):
        rig = convoy(CARS, 2, "R", flaws=Flaws(lag=0.1))
        rig.run(jammed_after)
        rig.bases.stall("s1", math.inf)
        rig.run(killed_after)
        rig.kill("s2")
        rig.run(4)
        leader, follower = rig.pose("s1").x - 2 * 2.6, rig.pose("s2").x - 2.6
        assert leader > CARS.tolerance or follower <= CARS.leeway
        assert follower < 2.6 - CARS.leeway or follower - leader <= convoy_slack(CARS) + 2e-3


def test_a_follower_waits_on_its_cell_until_a_leader_that_turns_is_wholly_out():
    rig = Rig(CARS, [(1, 2), (1, 1)])
    rig.release("s1", "D")
    rig.release("s2", "R")
    assert rig.run(20, until=lambda: rig.progress["s1"].done)
    assert rig.pose("s2") == CARS.centre((1, 1))
    assert rig.progress["s2"].waits_for == "s1"
    rig.finish()


@each_geometry
@pytest.mark.parametrize("letter", "RD")
def test_a_convoy_of_eight_shifts_in_twice_the_time_of_one(geometry, letter):
    assert convoy(geometry, 8, letter).finish() <= 2 * convoy(geometry, 1, letter).finish()


@each_geometry
@pytest.mark.parametrize("moves", [1, 5])
def test_a_free_run_is_nearly_as_fast_as_the_limits_allow(geometry, moves):
    assert convoy(geometry, 1, "R", moves).finish() <= 1.15 * fastest(geometry, "R", moves)


@each_geometry
def test_commands_keep_within_the_limits(geometry):
    rig, spec = Rig(geometry, [(3, 3)], flaws=real_flaws(geometry)), geometry.shuttle
    sent = [Velocity()]
    command = rig.bases.command
    rig.bases.command = lambda shuttle, velocity: (
        sent.append(velocity),
        command(shuttle, velocity),
    )
    rig.release("s1", "RRDDL")
    rig.finish()
    speeds = [math.hypot(it.x, it.y) for it in sent]
    assert 0.95 * spec.max_speed < max(speeds) <= 1.001 * spec.max_speed
    gains = [after - before for before, after in pairwise(speeds)]
    assert max(gains) <= 1.001 * spec.max_accel * rig.settings.period
    assert spec.drive is Drive.HOLONOMIC or not any(it.y for it in sent)


def test_a_differential_drive_reverses_to_save_a_turn():
    rig = Rig(GEOMETRIES["testbed differential"], [(3, 3)])
    rig.release("s1", "LLR")
    assert not rig.run(10, until=lambda: abs(rig.pose("s1").yaw) > 0.01)
    assert rig.miss("s1") <= rig.geometry.tolerance


def test_a_differential_drive_turns_on_the_centre_of_its_cell():
    rig = Rig(GEOMETRIES["testbed differential"], [(3, 3)])
    rig.release("s1", "U")
    assert rig.run(10, until=lambda: abs(rig.pose("s1").yaw) > 1.5)
    assert rig.pose("s1")[:2] == pytest.approx(rig.geometry.centre((3, 3))[:2], abs=1e-3)


@each_geometry
def test_a_shuttle_that_starts_off_its_line_and_askew_is_steered_back(geometry):
    rig = Rig(geometry, [(3, 3)], flaws=real_flaws(geometry))
    x, y, _ = rig.pose("s1")
    swing = geometry.leeway / 2 / math.hypot(*geometry.shuttle.footprint)
    rig.bases.bases["s1"].pose = Pose(x, y + geometry.leeway / 2, swing)
    rig.release("s1", "RR")
    rig.finish()
    assert rig.miss("s1") <= geometry.tolerance
    assert not rig.faults


def test_a_holonomic_shuttle_put_down_backward_does_not_spin_between_its_neighbours():
    rig = Rig(CARS, [(3, 3), (3, 2), (3, 4)])
    rig.bases.bases["s1"].pose = rig.pose("s1")._replace(yaw=math.pi)
    rig.send("s1", epoch=2, placed=2)
    rig.release("s1", "U")
    rig.finish()
    assert abs(rig.pose("s1").yaw) == pytest.approx(math.pi)
    assert not rig.bases.contacts
