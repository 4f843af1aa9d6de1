"""Odometry that freezes with a twist of zero, which an executor cannot tell from a jam."""

import math

import pytest

from garage_fleet.dispatch.messages import Fault, Halt
from garage_fleet.model.geometry import Velocity
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.bases import Reading
from support.rig import CARS, GEOMETRIES, Rig, convoy
from support.world import World, brisk_garage


def freeze(bases, shuttle):
    read, frozen = bases.read, Reading(bases.bases[shuttle].pose, Velocity())
    bases.read = lambda it: frozen if it == shuttle else read(it)


@pytest.mark.parametrize("geometry", GEOMETRIES.values(), ids=GEOMETRIES)
@pytest.mark.parametrize("lag", [0.0, 0.1])
@pytest.mark.parametrize("share", [0.0, 0.2, 0.5, 0.7, 0.9])
def test_a_blind_base_goes_no_further_than_it_was_allowed(geometry, lag, share):
    rig = Rig(geometry, [(3, 3), (3, 5), (2, 4), (4, 4)], flaws=Flaws(lag=lag))
    rig.release("s1", "R")
    while (rig.progress["s1"].ahead or 0) < share * geometry.pitch[0]:
        rig.step()
    freeze(rig.bases, "s1")
    rig.run(rig.settings.headway_timeout + 3)
    assert not rig.bases.contacts
    assert rig.miss("s1") < geometry.gap / 2
    assert rig.is_at_rest()
    assert rig.progress["s1"].fault is Fault.NO_HEADWAY


def test_a_blind_follower_stays_behind_a_leader_that_is_jammed():
    rig = convoy(CARS, 2, "R", 3, flaws=Flaws(lag=0.1))
    rig.run(2)
    freeze(rig.bases, "s2")
    rig.run(1)
    rig.bases.stall("s1", math.inf)
    rig.run(20)
    assert not rig.bases.contacts


@pytest.mark.parametrize("geometry", GEOMETRIES.values(), ids=GEOMETRIES)
@pytest.mark.parametrize("letter", ["R", "D"])
def test_a_jam_that_outlasts_the_move_but_not_the_time_out_needs_no_operator(geometry, letter):
    rig = convoy(geometry, 1, letter)
    rig.run(0.5)
    rig.bases.stall("s1", rig.settings.headway_timeout - 2)
    rig.finish()
    assert not rig.faults


def recalled_while_jammed(seconds):
    rig = convoy(CARS, 1, "R", 3)
    rig.run(2)
    rig.bases.stall("s1", seconds)
    rig.run(1)
    rig.send("s1", epoch=2, moves=())
    return rig


def test_a_shuttle_says_where_it_stands_only_once_its_pose_has_stirred_again():
    rig = recalled_while_jammed(4)
    jammed_at = rig.pose("s1")
    assert not rig.run(2.5, until=lambda: rig.progress["s1"].epoch == 2)
    assert rig.run(2, until=lambda: rig.progress["s1"].epoch == 2)
    assert rig.pose("s1") == pytest.approx(jammed_at, abs=0.002)
    assert not rig.faults


def test_if_it_never_stirs_the_operator_has_to_vouch_for_it():
    rig = recalled_while_jammed(math.inf)
    rig.run(rig.settings.headway_timeout + 2)
    assert (rig.progress["s1"].epoch, rig.progress["s1"].fault) == (0, Fault.NO_HEADWAY)
    rig.send("s1", restored=1)
    assert rig.run(1, until=lambda: rig.progress["s1"].epoch == 2)


def test_it_does_not_creep_during_an_emergency_stop():
    rig = recalled_while_jammed(2)
    rig.crews["s1"].on_halt(Halt(1, stopped=True))
    jammed_at = rig.pose("s1")
    rig.run(2 * rig.settings.headway_timeout)
    assert rig.pose("s1") == jammed_at
    rig.crews["s1"].on_halt(Halt(2, stopped=False))
    assert rig.run(1, until=lambda: rig.progress["s1"].epoch == 2)


@pytest.mark.parametrize("number", range(5, 13))
def test_the_garage_keeps_clear_of_wherever_a_blind_shuttle_may_be(number):
    world = World(brisk_garage())
    for other in (number, 14, 13, 1):
        world.retrieve(f"car{other}")
    shuttle = f"s{number}"
    world.reach(lambda: shuttle in world.driving())
    freeze(world.bases, shuttle)
    world.run(40)
    assert not world.bases.contacts
    assert world.shown(shuttle).reason == Fault.NO_HEADWAY.reason
    assert world.cell_of(shuttle) in world.shown(shuttle).holds
