import math
from statistics import pstdev

import pytest

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.builtin import BuiltinBases
from garage_fleet.sim.contacts import overlap
from garage_fleet.sim.stalls import RandomStalls
from support.rig import CARS, GEOMETRIES

STEP = 0.05


def floor_with(*cells, geometry=CARS, journal=None, **flaws):
    placed = tuple(Placement(f"s{n}", cell) for n, cell in enumerate(cells, 1))
    garage = Garage(Floor.standard(8, 8).without([(4, 4)]), geometry, empty=placed)
    return BuiltinBases(garage, journal, flaws=Flaws(**flaws))


def drive(bases, velocity, seconds):
    """Command s1 all along, or not at all if `velocity` is None. Return its reading."""
    for _ in range(round(seconds / STEP)):
        if velocity is not None:
            bases.command("s1", velocity)
        bases.step(STEP)
    return bases.read("s1")


def test_a_base_keeps_its_limits_whatever_it_is_told():
    bases = floor_with((1, 0))
    assert drive(bases, Velocity(9.0), 1).velocity.x == pytest.approx(0.5)
    assert drive(bases, Velocity(9.0), 3).pose.x == pytest.approx(3.0)
    assert drive(bases, Velocity(math.nan), 0.1).velocity.x == pytest.approx(1.0)


def test_a_base_brakes_by_itself_when_commands_cease():
    bases = floor_with((1, 0))
    last_told = drive(bases, Velocity(1.0), 2).pose.x - STEP
    assert drive(bases, None, 3).pose.x == pytest.approx(last_told + 0.25 + 1.0)
    assert not bases.step(STEP)


def test_a_differential_base_cannot_slide():
    bases = floor_with((1, 1), geometry=GEOMETRIES["testbed differential"])
    assert drive(bases, Velocity(y=0.1), 1).pose == (0.3, -0.3, 0)


def test_lag_delays_a_command():
    bases = floor_with((1, 0), lag=0.1)
    assert drive(bases, Velocity(1.0), 0.1).velocity.x == 0
    assert drive(bases, Velocity(1.0), STEP).velocity.x > 0


def test_slip_is_travel_that_the_odometry_counts_and_the_floor_does_not():
    bases = floor_with((1, 0), slip=0.05)
    assert drive(bases, Velocity(1.0), 3).pose.x == pytest.approx(1.9)
    assert bases.bases["s1"].odometry.x == pytest.approx(2.0)


def test_noise_is_in_the_readings_only():
    bases = floor_with((1, 0), noise=0.01)
    assert pstdev(bases.read("s1").pose.x for _ in range(1000)) == pytest.approx(0.01, rel=0.1)
    assert bases.bases["s1"].pose == CARS.centre((1, 0))


def test_a_jammed_base_stops_dead_and_then_goes_on():
    bases = floor_with((1, 0))
    jammed_at = drive(bases, Velocity(1.0), 2).pose
    bases.stall("s1", 1.0)
    assert drive(bases, Velocity(1.0), 0.9).pose == jammed_at
    assert drive(bases, Velocity(1.0), 0.5).pose.x > jammed_at.x


@pytest.mark.parametrize(
    ("cells", "other"),
    [([(1, 1), (1, 2)], "s2"), ([(4, 3)], "pillar"), ([(1, 7)], "wall")],
)
def test_a_contact_is_counted_once_when_it_begins(cells, other):
    bases = floor_with(*cells)
    drive(bases, Velocity(0.1), 1.5)
    assert not bases.contacts
    drive(bases, Velocity(0.1), 4)
    assert [contact[1:] for contact in bases.contacts] == [("s1", other)]


def test_turning_on_the_spot_can_touch_a_neighbour():
    bases = floor_with((1, 1), (1, 2))
    drive(bases, Velocity(yaw=0.1), 2)
    assert bases.contacts


def test_rectangles_overlap_only_if_no_side_parts_them():
    square, diamond = (1.0, 1.0), math.pi / 4
    assert overlap(Pose(), square, Pose(1.2, 0, diamond), square)
    assert not overlap(Pose(), square, Pose(1.21, 0, diamond), square)
    assert not overlap(Pose(), square, Pose(0.9, 0.9, diamond), square)


def test_poses_contacts_and_the_clock_outlast_a_restart():
    journal = Journal(None, owner="simulator", floor="test")
    before = floor_with((1, 1), (1, 2), journal=journal)
    pose = drive(before, Velocity(1.0), 2).pose
    after = floor_with((1, 1), (1, 2), journal=journal)
    assert after.read("s1") == (pose, Velocity())
    assert (after.time, after.contacts) == (before.time, before.contacts)
    assert after.contacts


def test_stalls_strike_only_active_bases_at_their_rate():
    bases, stalls = floor_with((1, 1), (1, 3)), RandomStalls(rate=0.5, longest=2.0)
    for _ in range(4000):
        stalls.apply(bases, ["s1"], STEP)
    assert stalls.count == pytest.approx(100, rel=0.25)
    assert 0 < bases.bases["s1"].stalled_until <= 2.0
    assert bases.bases["s2"].stalled_until < 0
