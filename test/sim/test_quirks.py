"""Simulated bases with the quirks of real ones, in the one-process garage."""

import math
from dataclasses import replace

import pytest

from garage_fleet.model.geometry import Drive, Pose, Velocity
from garage_fleet.protocol.messages import Fault
from garage_fleet.protocol.requests import RequestState
from garage_fleet.shuttle.base_clock import BaseClock
from garage_fleet.sim.base import Base, Flaws
from garage_fleet.sim.sensors import Glitch
from support.world import BRISK, World, brisk_garage

SPEC = BRISK.shuttle


def driven(base, velocity, start, seconds, clock=None, stamp_of=None):
    """Command a base for a time, by `clock` if there is one. Return the time at the end."""
    for step in range(round(seconds / 0.05)):
        now, stamp = start + step * 0.05, None
        if clock:
            clock.on_odometry(now, stamp_of(now), base.wheels, in_map=True)
            stamp = clock.stamp(now, now, velocity)
        if velocity is not None:
            base.command(now, velocity, stamp)
        base.step(now, 0.05)
    return start + seconds


def test_a_base_can_have_a_wider_dead_band_than_its_file_says():
    base = Base(Pose(), SPEC, Flaws(min_speed=0.04, min_turn_rate=0.25))
    now = driven(base, Velocity(0.03, 0.0, 0.2), 0.0, 1.0)
    assert base.pose == Pose()
    driven(base, Velocity(0.05, 0.0, 0.3), now, 1.0)
    assert base.wheels == pytest.approx((0.05, 0.0, 0.3))


def test_a_base_reverses_only_so_far_until_it_has_driven_forward_again():
    base = Base(Pose(), SPEC, Flaws(max_reverse=0.15))
    now = driven(base, Velocity(-0.1), 0.0, 4.0)
    assert base.pose.x == pytest.approx(-0.15, abs=0.01)
    now = driven(base, Velocity(0.1), now, 3.0)
    driven(base, Velocity(-0.1), now, 4.0)
    assert base.pose.x == pytest.approx(0.0, abs=0.02)


@pytest.mark.parametrize(
    ("of_base", "of_odometry", "moves"),
    [
        (1.5, 1.5, True),
        (-1.5, -1.5, True),
        (0.0, 5.0, True),
        (0.0, -5.0, True),
        (1.5, None, True),
        (-1.5, None, True),
        (1.5, -5.0, False),
    ],
)
def test_a_base_never_runs_on_whichever_clock_stamps_its_odometry(of_base, of_odometry, moves):
    def stamp_of(now):
        return 0.0 if of_odometry is None else now + of_odometry

    base, clock = Base(Pose(), SPEC, Flaws(clock_skew=of_base)), BaseClock(SPEC)
    now = driven(base, Velocity(0.3), 100.0, 2.0, clock, stamp_of)
    assert (base.wheels.x > 0) is moves
    assert clock.is_suspect is not moves
    driven(base, None, now, SPEC.command_timeout + 0.15)
    assert not any(base.wheels)


@pytest.mark.parametrize("own_odometry", [False, True])
def test_a_retrieval_is_served_while_the_clocks_of_the_bases_jump(own_odometry):
    world = World(brisk_garage(5), stamped=True, own_odometry=own_odometry, auto_confirm=None)
    request = world.retrieve("car7")
    for skew in (1.5, -1.5, 15.0):
        for base in world.bases.bases.values():
            base.clock_skew = skew
        world.run(1.5)
    world.reach_state(request, RequestState.WAITING)


def test_a_base_that_does_not_move_while_its_clock_is_off_is_held_with_the_clock_as_its_reason():
    world = World(brisk_garage(4, 4), stamped=True, flaws=Flaws(clock_skew=1.5))
    world.bases.stall("s1", math.inf)
    world.retrieve("car1")
    world.reach(lambda: world.shown("s1").reason == Fault.CLOCK_SKEW.reason, within=20)


def test_random_reboots_and_glitches_heal_by_themselves_with_map_poses():
    world = World(brisk_garage(5), own_odometry=True, map_poses=True, seed=1)
    world.sensors.reboot_rate, world.sensors.glitch_rate = 0.2, 0.2
    for vehicle in ("car7", "car5"):
        world.retrieve(vehicle)
    world.finish()
    assert any(base.off_until > 0 for base in world.bases.bases.values())


def test_a_bumper_s_stop_holds_across_a_lidar_s_all_clear_and_a_restart():
    world = World(brisk_garage(4, 4))
    world.set_safety_stop("s1", "bumper", True)
    world.restart("group0")
    world.set_safety_stop("s1", "lidar", False)
    request = world.retrieve("car1")
    world.run(5.0)
    assert world.shown("s1").reason == Fault.SAFETY_STOP.reason
    world.set_safety_stop("s1", "bumper", False)
    world.reach_state(request, RequestState.DONE)


def test_the_clock_of_a_base_is_found_by_commands_that_come_in_pulses():
    base, clock = Base(Pose(), SPEC, Flaws(clock_skew=1.5)), BaseClock(SPEC)
    now = 100.0
    for velocity in [Velocity(0.3), Velocity()] * 10:
        now = driven(base, velocity, now, 0.1, clock, lambda now: now + 1.5)
    assert base.pose.x > 0


def test_a_flipped_yaw_is_not_believed_of_a_base_that_jammed_in_a_turn():
    spec = replace(SPEC, footprint=(0.4, 0.4), drive=Drive.DIFFERENTIAL)
    world = World(replace(brisk_garage(4, 4), geometry=replace(BRISK, shuttle=spec)))
    request, base = world.retrieve("car1"), world.bases.bases["s1"]
    world.reach(lambda: abs(base.pose.yaw) > 0.3)
    world.bases.stall("s1", math.inf)
    world.reach(lambda: world.shown("s1").reason == Fault.NO_HEADWAY.reason)
    world.sensors.glitch("s1", Glitch.FLIPPED, 1.5)
    world.bases.stall("s1", 0.0)
    world.run(5.0)
    world.manager.controls.restore("s1")
    world.reach_state(request, RequestState.DONE, within=60.0)


@pytest.mark.parametrize("skew", [0.15, 0.23, 0.3])
def test_a_base_goes_on_when_its_clock_jumps_by_about_the_command_time_out(skew):
    base, clock = Base(Pose(), SPEC, Flaws()), BaseClock(SPEC)
    now = driven(base, Velocity(0.3), 100.0, 1.0, clock, lambda now: now)
    base.clock_skew = skew
    driven(base, Velocity(0.3), now, 3.0, clock, lambda now: now + skew)
    assert base.wheels.x == pytest.approx(0.3)
