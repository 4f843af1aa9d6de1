"""Poses that the commands do not explain: a base that reboots, and a tracker that errs."""

import math

import pytest

from garage_fleet.model.geometry import Drive, Geometry, Pose, ShuttleSpec, Velocity
from garage_fleet.protocol.messages import Fault
from garage_fleet.shuttle.executor_group import ExecutorGroup
from garage_fleet.shuttle.localization.frames import apart
from garage_fleet.sim.bases import Reading
from support.rig import Rig

SMALL = Geometry((0.3, 0.3), ShuttleSpec((0.16, 0.16), 0.4, 1.0))
TURNING = Geometry((0.3, 0.3), ShuttleSpec((0.16, 0.16), 0.4, 1.0, Drive.DIFFERENTIAL))
GLITCHES = {
    "not a number": lambda pose: Pose(0.0, 0.0, math.nan),
    "all zeros": lambda pose: Pose(),
    "flipped": lambda pose: pose._replace(yaw=pose.yaw + math.pi),
    "a jump aside": lambda pose: pose._replace(y=pose.y + 0.12),
    "a jump ahead": lambda pose: pose._replace(x=pose.x + 0.3),
}


def on_wheels(geometry=SMALL, letters="", metres=0.0):
    """Return a rig with wheel odometry alone, whose shuttle has gone so far along its route."""
    rig = Rig(geometry, [(5, 5)], own_odometry=True)
    rig.unmapped.add("s1")
    restart(rig, forget=True)
    rig.run(1.0)
    rig.faults.clear()
    drive(rig, letters, metres)
    return rig


def drive(rig, letters, metres):
    start = rig.pose("s1")
    rig.release("s1", letters)
    assert rig.run(20, until=lambda: rig.geometry.shift(start, rig.pose("s1")) >= metres)


def restart(rig, group=None, forget=False):
    """Start a new executor on the journal of the last, with the same route."""
    journal = (group or rig.groups["s1"])._journal
    for kind in ("anchor", "heading") if forget else ():
        journal.drop(kind, "s1")
    journal.commit()
    rig.groups["s1"] = ExecutorGroup(rig.garage, ["s1"], journal, session=1, settings=rig.settings)
    rig.send("s1")


def reboot(rig, counts_from, seconds=0.8):
    """The base stops dead, and is silent for a time."""
    rig.blind.add("s1")
    rig.bases.stall("s1", seconds)
    rig.run(seconds)
    rig.bases.bases["s1"].odometry = counts_from
    rig.blind.clear()


def assert_is_lost(rig):
    stood = rig.pose("s1")
    rig.run(4.0)
    assert (rig.progress["s1"].fault, rig.progress["s1"].pose) == (Fault.POSE_LOST, None)
    assert apart(rig.pose("s1"), stood) < 0.005


def spoil(rig, glitch, seconds):
    read = rig.bases.read
    rig.bases.read = lambda shuttle: Reading(glitch(read(shuttle).pose), read(shuttle).velocity)
    rig.run(seconds)
    rig.bases.read = read


@pytest.mark.parametrize(
    "counts_from", [Pose(0.02), Pose(0.001, -0.01, 0.02), Pose(-0.06)], ids=str
)
@pytest.mark.parametrize(
    ("geometry", "letters", "metres"),
    [(SMALL, "RRR", 0.15), (SMALL, "UUU", 0.08), (TURNING, "U", 0.08)],
    ids=["driving", "setting off", "turning"],
)
def test_a_base_that_reboots_on_its_way_is_not_trusted(geometry, letters, metres, counts_from):
    rig = on_wheels(geometry, letters, metres)
    reboot(rig, counts_from)
    assert_is_lost(rig)


def test_a_base_that_reboots_on_its_way_back_to_its_odometry_s_origin_is_not_trusted():
    rig = on_wheels(letters="RL", metres=0.29)
    assert rig.run(5, until=lambda: rig.bases.bases["s1"].odometry.x < 0.12)
    reboot(rig, Pose(0.02))
    assert_is_lost(rig)


def test_a_base_that_reboots_when_turned_by_a_few_degrees_is_not_trusted():
    rig = on_wheels(TURNING)
    base = rig.bases.bases["s1"]
    base.pose, base.odometry = base.pose._replace(yaw=0.04), Pose(yaw=0.04)
    rig.run(2.0)
    reboot(rig, Pose(0.002))
    assert_is_lost(rig)


def test_a_base_that_reboots_at_rest_is_not_trusted_even_near_its_origin():
    rig = on_wheels()
    reboot(rig, Pose(0.02))
    assert_is_lost(rig)


@pytest.mark.parametrize("metres", [0.08, 0.15, 0.4])
def test_a_base_that_reboots_together_with_its_executor_is_not_trusted(metres):
    rig = on_wheels(letters="RRR", metres=metres)
    group = rig.groups.pop("s1")
    reboot(rig, Pose(0.02))
    restart(rig, group)
    assert_is_lost(rig)


def test_a_rebooted_base_goes_on_by_itself_with_map_poses():
    rig = Rig(SMALL, [(5, 5)], own_odometry=True)
    drive(rig, "RRR", 0.15)
    reboot(rig, Pose(0.02))
    rig.finish()
    assert rig.miss("s1") <= SMALL.tolerance


@pytest.mark.parametrize("geometry", [SMALL, TURNING], ids=["holonomic", "differential"])
@pytest.mark.parametrize("metres", [0.0, 0.01, 0.05, 0.15, 0.28])
def test_a_gap_in_the_odometry_heals_by_itself(geometry, metres):
    rig = on_wheels(geometry, "UR", metres)
    rig.blind.add("s1")
    rig.run(0.8)
    rig.blind.clear()
    rig.finish()
    assert rig.faults == {Fault.POSE_STALE}


@pytest.mark.parametrize("geometry", [SMALL, TURNING], ids=["holonomic", "differential"])
@pytest.mark.parametrize("metres", [0.0, 0.002, 0.01, 0.05, 0.15, 0.28])
def test_an_executor_that_restarts_still_knows_where_its_base_is(geometry, metres):
    rig = on_wheels(geometry, "UU", metres)
    group = rig.groups.pop("s1")
    rig.run(2.0)
    restart(rig, group)
    rig.step()
    assert rig.progress["s1"].pose == pytest.approx(rig.pose("s1"))


@pytest.mark.parametrize("glitch", GLITCHES)
@pytest.mark.parametrize("own_odometry", [False, True], ids=["odometry in map", "map poses"])
@pytest.mark.parametrize("letters", ["", "RRRR"], ids=["at rest", "driving"])
def test_a_brief_glitch_is_no_fault(glitch, own_odometry, letters):
    rig = Rig(SMALL, [(5, 5)], own_odometry=own_odometry)
    drive(rig, letters, 0.15 if letters else 0.0)
    spoil(rig, GLITCHES[glitch], 0.1)
    rig.finish()
    assert not rig.faults
    assert rig.miss("s1") <= SMALL.tolerance


@pytest.mark.parametrize("glitch", GLITCHES)
@pytest.mark.parametrize("own_odometry", [False, True], ids=["odometry in map", "map poses"])
def test_a_glitch_that_lasts_brakes_the_shuttle_until_it_ends(glitch, own_odometry):
    rig = Rig(SMALL, [(5, 5)], own_odometry=own_odometry)
    drive(rig, "RRRRR", 0.15)
    spoil(rig, GLITCHES[glitch], 1.8 if "jump" in glitch else 5.0)
    assert rig.is_at_rest()
    assert rig.progress["s1"].fault == "pose_impossible"
    rig.finish()
    assert rig.miss("s1") <= SMALL.tolerance


@pytest.mark.parametrize("own_odometry", [False, True], ids=["odometry in map", "map poses"])
def test_a_flipped_yaw_is_not_believed_by_an_executor_that_restarts(own_odometry):
    rig = Rig(SMALL, [(5, 5)], own_odometry=own_odometry)
    restart(rig)
    spoil(rig, GLITCHES["flipped"], 3.0)
    assert rig.progress["s1"].fault == "pose_impossible"
    rig.release("s1", "R")
    rig.finish()


@pytest.mark.parametrize("own_odometry", [False, True], ids=["odometry in map", "map poses"])
def test_a_flipped_yaw_is_not_believed_for_being_the_very_first(own_odometry):
    rig = Rig(SMALL, [(5, 5)], own_odometry=own_odometry)
    restart(rig, forget=True)
    rig.release("s1", "R")
    spoil(rig, GLITCHES["flipped"], 0.5)
    rig.finish()
    assert rig.miss("s1") <= SMALL.tolerance


def test_a_single_jump_is_not_believed_for_coming_after_many_flips():
    rig = Rig(SMALL, [(5, 5)])
    spoil(rig, GLITCHES["flipped"], 3.0)
    spoil(rig, GLITCHES["a jump ahead"], 0.1)
    rig.run(3.0)
    assert rig.faults == {"pose_impossible"}


@pytest.mark.parametrize("own_odometry", [False, True], ids=["odometry in map", "map poses"])
def test_a_shuttle_that_is_really_moved_is_caught_and_shown_where_it_is(own_odometry):
    rig = Rig(SMALL, [(5, 5)], own_odometry=own_odometry)
    rig.bases.bases["s1"].pose = SMALL.centre((5, 7))
    rig.run(3.0)
    assert rig.progress["s1"].fault is Fault.OFF_CORRIDOR
    assert rig.progress["s1"].pose == pytest.approx(rig.pose("s1"))


def test_a_slow_push_is_caught_at_once():
    rig = Rig(SMALL, [(5, 5)])
    base = rig.bases.bases["s1"]
    for _ in range(8):
        base.pose, base.wheels = base.pose._replace(y=base.pose.y + 0.01), Velocity()
        rig.step()
    assert rig.faults == {Fault.OFF_CORRIDOR}
