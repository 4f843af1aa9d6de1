"""Odometry that freezes with a twist of zero, which an executor cannot tell from a jam."""

import math

import pytest

from garage_fleet.model.geometry import Velocity
from garage_fleet.protocol.messages import Fault, Halt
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


@pytest.mark.parametrize("geometry", GEOMETRIES.values(), ids=GEOMETRIES)
def test_odometry_and_map_poses_may_freeze_together(geometry):
    rig = Rig(geometry, [(3, 3), (3, 5)], flaws=Flaws(lag=0.1, slip=0.02), own_odometry=True)
    rig.release("s1", "R")
    rig.run(1.5)
    freeze(rig.bases, "s1")
    group, odom = rig.groups["s1"], rig.bases.bases["s1"].odometry
    hear = group.on_odometry
    group.on_odometry = lambda now, it, *_, in_map: hear(now, it, odom, Velocity(), in_map=in_map)
    rig.run(20)
    assert not rig.bases.contacts
    assert rig.progress["s1"].fault is Fault.NO_HEADWAY


def test_commands_that_come_late_are_counted_for_as_long_as_the_base_holds_them():
    rig = Rig(CARS, [(3, 3), (3, 5)])
    rig.release("s1", "R")
    rig.run(1)
    freeze(rig.bases, "s1")
    for _ in range(20):
        rig.bases.step(rig.settings.period)
        rig.run(9 * rig.settings.period)
    assert rig.miss("s1") < CARS.gap / 2


def test_a_blind_base_brakes_after_a_cell_however_long_its_route():
    rig = convoy(CARS, 1, "R", 8)
    start = rig.pose("s1").x
    freeze(rig.bases, "s1")
    rig.run(20)
    assert 1 < (rig.pose("s1").x - start) / CARS.pitch[0] < 1.5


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
@pytest.mark.parametrize("moves", [1, 5])
def test_a_long_jam_needs_no_operator_even_if_the_base_cannot_creep(geometry, letter, moves):
    rig = convoy(geometry, 1, letter, moves)
    obey, least = rig.bases.command, geometry.shuttle.max_speed / 50
    rig.bases.command = lambda it, v: obey(it, v if math.hypot(*v) > least else Velocity())
    rig.run(0.5)
    rig.bases.stall("s1", rig.settings.headway_timeout * 2 / 3)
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
    assert rig.run(4, until=lambda: rig.progress["s1"].epoch == 2)
    assert rig.pose("s1") == pytest.approx(jammed_at, abs=CARS.tolerance / 4)
    assert not rig.faults


def test_it_also_tries_the_base_if_the_recall_came_with_the_last_pose_that_differed():
    rig = convoy(CARS, 1, "R", 3)
    rig.run(2)
    rig.send("s1", epoch=2, moves=())
    rig.step()
    rig.bases.stall("s1", 4)
    assert rig.run(8, until=lambda: rig.progress["s1"].epoch == 2)


def test_if_it_never_stirs_the_operator_has_to_vouch_for_it():
    rig = recalled_while_jammed(math.inf)
    rig.run(rig.settings.headway_timeout + 2)
    assert (rig.progress["s1"].epoch, rig.progress["s1"].fault) == (0, Fault.NO_HEADWAY)
    rig.send("s1", restored=1)
    assert rig.run(1, until=lambda: rig.progress["s1"].epoch == 2)


def test_it_does_not_nudge_during_an_emergency_stop():
    rig = recalled_while_jammed(2)
    rig.groups["s1"].on_halt(0.0, Halt(1, stopped=True))
    jammed_at = rig.pose("s1")
    rig.run(2 * rig.settings.headway_timeout)
    assert rig.pose("s1") == jammed_at
    rig.groups["s1"].on_halt(0.0, Halt(2, stopped=False))
    assert rig.run(3, until=lambda: rig.progress["s1"].epoch == 2)


@pytest.mark.parametrize("number", range(5, 13))
@pytest.mark.parametrize("restart_after", [None, 3, 12])
def test_the_garage_keeps_clear_of_wherever_a_blind_shuttle_may_be(number, restart_after):
    world = World(brisk_garage())
    for other in (number, 14, 13, 1):
        world.retrieve(f"car{other}")
    shuttle = f"s{number}"
    world.reach(lambda: shuttle in world.driving())
    freeze(world.bases, shuttle)
    if restart_after:
        world.run(restart_after)
        world.restart(world.hosts[shuttle])
    world.run(30)
    assert not world.bases.contacts
    assert world.shown(shuttle).reason == Fault.NO_HEADWAY.reason
    under = world.garage.geometry.cells_under(world.poses()[shuttle])
    assert set(under) <= set(world.shown(shuttle).holds)
