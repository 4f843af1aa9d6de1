"""Each cause for which an executor stops its shuttle, and says why."""

import math
from dataclasses import replace

import pytest

from garage_fleet.model.floor import Direction
from garage_fleet.model.geometry import Velocity
from garage_fleet.protocol.journal import Journal, JournalError
from garage_fleet.protocol.messages import Fault, Halt, RouteMove
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.bases import Reading
from support.rig import CARS, GEOMETRIES, Rig, convoy


def under_way(geometry=CARS, **options):
    """Return a rig whose s1 is at full speed, two thirds into the first of five moves."""
    rig = convoy(geometry, 1, "R", 5, **options)
    assert rig.run(10, until=lambda: (rig.progress["s1"].ahead or 0) > geometry.pitch[0] * 2 / 3)
    return rig


def assert_stops_for(rig, fault, within=0.5):
    assert rig.run(within, until=lambda: rig.progress["s1"].fault is fault), rig.progress
    rig.run(2.5)
    assert rig.is_at_rest()
    assert rig.faults == {fault}


def shove(rig, **by):
    base = rig.bases.bases["s1"]
    base.pose = base.pose._replace(**{key: getattr(base.pose, key) + by[key] for key in by})


def test_a_stale_pose_stops_it_until_odometry_comes_again():
    rig = under_way()
    rig.blind.add("s1")
    assert_stops_for(rig, Fault.POSE_STALE)
    rig.blind.clear()
    rig.finish()
    assert rig.faults == {Fault.POSE_STALE}


def test_an_idle_shuttle_reports_that_its_odometry_is_gone():
    rig = Rig(CARS, [(3, 3)])
    rig.blind.add("s1")
    assert_stops_for(rig, Fault.POSE_STALE, within=5)


def test_when_map_poses_cease_it_stops_before_slip_can_spend_the_pose_error():
    rig = under_way(own_odometry=True)
    rig.unmapped.add("s1")
    assert_stops_for(rig, Fault.POSE_STALE, within=1)
    rig.unmapped.clear()
    rig.finish()


def test_the_safety_stop_holds_it_while_it_is_set():
    rig = under_way()
    rig.groups["s1"].on_safety_stop("s1", True)
    assert_stops_for(rig, Fault.SAFETY_STOP, within=0.05)
    rig.groups["s1"].on_safety_stop("s1", False)
    rig.finish()


def test_braking_across_the_next_cell_s_centre_is_no_fault():
    rig = under_way()
    rig.run(0.6)
    rig.groups["s1"].on_halt(0.0, Halt(2, stopped=True))
    rig.groups["s1"].on_halt(0.0, Halt(1, stopped=False))
    rig.run(3)
    assert rig.is_at_rest()
    assert rig.pose("s1").x > CARS.centre((1, 2)).x + 2 * CARS.gap
    rig.groups["s1"].on_halt(0.0, Halt(3, stopped=False))
    rig.finish()
    assert not rig.faults


def test_a_stop_is_heeded_even_from_a_manager_whose_serials_are_behind():
    rig = under_way()
    rig.groups["s1"].on_halt(0.0, Halt(1000, stopped=False))
    rig.groups["s1"].on_halt(0.0, Halt(7, stopped=True))
    rig.run(3)
    assert rig.is_at_rest()
    rig.groups["s1"].on_halt(0.0, Halt(8, stopped=False))
    rig.finish()


def test_an_executor_that_was_starved_of_time_carries_on():
    rig = under_way()
    rig.run(0.6)
    group = rig.groups.pop("s1")
    rig.run(2 * rig.settings.headway_timeout)
    assert rig.is_at_rest()
    rig.groups["s1"] = group
    rig.finish()
    assert not rig.faults


def test_a_simulator_that_falls_behind_the_wall_clock_is_no_frozen_pose():
    rig = under_way(GEOMETRIES["testbed holonomic"])
    for _ in range(20):
        rig.bases.time += 1.0
        rig.bases.command("s1", Velocity(0.15))
        rig.step()
    rig.finish()
    assert not rig.faults


def assert_is_caught_off_its_corridor(rig):
    """A jump counts as a glitch of the tracker at first."""
    assert rig.run(2.2, until=lambda: rig.progress["s1"].fault is Fault.OFF_CORRIDOR)
    rig.faults.discard(Fault.POSE_IMPOSSIBLE)
    assert_stops_for(rig, Fault.OFF_CORRIDOR)
    assert rig.progress["s1"].pose == pytest.approx(rig.pose("s1"))


@pytest.mark.parametrize("by", [{"y": 0.15}, {"yaw": 0.12}, {"x": 1.0}, {"x": -1.0}], ids=str)
def test_leaving_the_corridor_stops_it(by):
    rig = under_way()
    shove(rig, **by)
    assert_is_caught_off_its_corridor(rig)


@pytest.mark.parametrize("by", [{"x": 0.2}, {"y": -0.2}, {"yaw": 0.07}], ids=str)
def test_an_idle_shuttle_that_is_pushed_says_so(by):
    rig = Rig(CARS, [(3, 3)])
    shove(rig, **by)
    assert_is_caught_off_its_corridor(rig)


def test_a_follower_that_is_askew_keeps_its_corners_off_its_leader():
    rig = convoy(CARS, 2, "R")
    rig.run(2)
    rig.bases.stall("s1", math.inf)
    for _ in range(100):
        rig.bases.bases["s2"].pose = rig.pose("s2")._replace(yaw=0.05)
        rig.step()
    assert not rig.bases.contacts


def test_a_differential_drive_that_is_knocked_off_its_heading_keeps_to_its_corridor():
    rig = under_way(GEOMETRIES["full-size differential"], flaws=Flaws(lag=0.1))
    shove(rig, yaw=0.1, y=rig.geometry.leeway / 3)
    rig.finish()
    assert not rig.faults


def test_a_base_that_pulls_to_one_side_is_slowed_down_and_keeps_to_its_corridor():
    rig = under_way(flaws=Flaws(lag=0.1))
    for _ in range(200):
        shove(rig, y=0.15 * rig.bases.bases["s1"].wheels.x * rig.settings.period)
        rig.step()
    rig.finish()
    assert not rig.faults


def test_a_jam_is_reported_and_lasts_until_the_operator_restores_it():
    rig = under_way(headway_timeout=3.0)
    rig.bases.stall("s1", 4)
    assert_stops_for(rig, Fault.NO_HEADWAY, within=3.5)
    assert not rig.run(3, until=lambda: not rig.is_at_rest())
    rig.send("s1", restored=1)
    rig.finish()


def test_waiting_behind_a_jammed_leader_is_no_lack_of_headway():
    rig = convoy(CARS, 2, "R", headway_timeout=3.0)
    rig.run(2)
    rig.bases.stall("s1", math.inf)
    rig.run(15)
    assert rig.progress["s1"].fault is Fault.NO_HEADWAY
    assert (rig.progress["s2"].fault, rig.progress["s2"].waits_for) == (Fault.NONE, "s1")


def test_a_frozen_pose_stops_it_long_before_the_headway_time_out():
    rig = under_way()
    frozen = rig.pose("s1")
    rig.bases.read = lambda shuttle: Reading(frozen, rig.bases.bases[shuttle].wheels)
    assert_stops_for(rig, Fault.NO_HEADWAY, within=1)


def test_a_base_that_is_switched_off_and_on_waits_for_a_map_pose():
    rig = under_way(own_odometry=True)
    rig.unmapped.add("s1")
    rig.bases.add("s1", rig.pose("s1"))
    assert_stops_for(rig, Fault.POSE_LOST)
    rig.unmapped.clear()
    rig.finish()
    assert rig.miss("s1") <= CARS.tolerance


def test_a_twin_stops_it_and_voids_its_moves():
    rig = under_way()
    rig.groups["s1"].on_progress(replace(rig.progress["s1"], session=99))
    assert_stops_for(rig, Fault.TWIN)
    assert not rig.run(5, until=lambda: not rig.is_at_rest())
    assert (rig.progress["s1"].fault, rig.progress["s1"].epoch) == (Fault.NONE, 0)


def test_a_route_from_another_garage_file_is_not_driven():
    rig = under_way()
    rig.send("s1", site="elsewhere")
    assert_stops_for(rig, Fault.WRONG_SITE)


@pytest.mark.parametrize(
    "moves",
    [
        [(1, (0, 3), "U")],
        [(2, (0, 3), "D")],
        [(1, (0, 3), "D"), (2, (5, 5), "D")],
    ],
    ids=["off the floor", "skips a number", "skips cells"],
)
def test_a_broken_route_is_not_driven(moves):
    rig = Rig(CARS, [(0, 3)])
    rig.send("s1", moves=tuple(RouteMove(n, cell, Direction(way)) for n, cell, way in moves))
    assert_stops_for(rig, Fault.BAD_ROUTE)
    assert rig.miss("s1") == 0


@pytest.mark.parametrize("origin", [(3, 2), (3, 4), (2, 3), (5, 3)], ids=str)
def test_a_route_that_starts_on_another_cell_is_not_driven(origin):
    rig = Rig(CARS, [(3, 3)])
    rig.send("s1", moves=(RouteMove(1, origin, Direction.UP),))
    assert_stops_for(rig, Fault.OFF_CORRIDOR)
    assert rig.miss("s1") == 0


def test_a_journal_that_cannot_be_written_stops_it(monkeypatch):
    def refuse(_):
        raise JournalError("the disk is full")

    rig = under_way()
    monkeypatch.setattr(Journal, "commit", refuse)
    assert_stops_for(rig, Fault.JOURNAL, within=1.1)
    monkeypatch.undo()
    rig.finish()


def test_a_new_epoch_is_answered_only_from_rest():
    rig = under_way()
    rig.send("s1", epoch=2, moves=())
    assert rig.run(5, until=lambda: rig.progress["s1"].epoch == 2)
    answered = rig.progress["s1"].pose
    rig.run(2)
    assert rig.pose("s1") == pytest.approx(answered, abs=1e-3)


def test_a_route_for_another_session_voids_the_moves():
    rig = under_way()
    rig.send("s1", session=99)
    rig.run(3)
    assert rig.is_at_rest()
    assert rig.progress["s1"].epoch == 0


def test_readings_that_are_not_numbers_count_as_none():
    rig = under_way()
    rig.bases.read = lambda _: Reading(rig.pose("s1")._replace(x=math.nan), Velocity())
    assert_stops_for(rig, Fault.POSE_IMPOSSIBLE)
