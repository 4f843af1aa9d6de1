"""Bases that ignore slow commands, and bases that will not drive backwards."""

import math
import random
import re
from dataclasses import replace

import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Drive, Geometry, Pose, ShuttleSpec, Velocity
from garage_fleet.protocol.messages import Fault
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.bases import Reading
from garage_fleet.sim.one_process import OneProcessGarage
from support.rig import CARS, GEOMETRIES, Rig, convoy, fastest, real_flaws

SMALL = Geometry((0.3, 0.3), ShuttleSpec((0.16, 0.16), 0.4, 0.5, Drive.DIFFERENTIAL))
ALL = {"small differential": SMALL, **GEOMETRIES}

each_geometry = pytest.mark.parametrize("geometry", ALL.values(), ids=ALL)


def stating(geometry, **keys):
    return replace(geometry, shuttle=replace(geometry.shuttle, **keys))


def with_dead_band(geometry):
    return stating(geometry, min_speed=0.04, min_turn_rate=0.1 if geometry == CARS else 0.25)


def intercept(bases, change):
    """Pass each command through `change`, and return the list of those that were sent."""
    sent, command = [], bases.command
    bases.command = lambda who, it, *stamp: (sent.append(it), command(who, change(it), *stamp))
    return sent


def per_axis(spec, command):
    bands = spec.min_speed, spec.min_speed, spec.min_turn_rate
    return Velocity(*(it * (abs(it) > band) for it, band in zip(command, bands, strict=True)))


def per_wheel(spec, command):
    """Drop each slow wheel of a mecanum base. With no y, that is a differential drive."""
    arm, (x, y, yaw) = spec.min_speed / spec.min_turn_rate, command
    wheels = [x + sideways * y + side * arm * yaw for sideways in (1, -1) for side in (1, -1)]
    a, b, c, d = (it * (abs(it) > spec.min_speed) for it in wheels)
    return Velocity((a + b + c + d) / 4, (a + b - c - d) / 4, (a - b + c - d) / 4 / arm)


def tour(rig):
    for letters in ("RRD", "L", "UUR", "RL"):
        rig.release("s1", letters)
        rig.finish()
        assert rig.miss("s1") <= rig.geometry.tolerance
    assert not rig.faults


@each_geometry
@pytest.mark.parametrize("kind", [per_axis, per_wheel])
def test_a_base_with_a_dead_band_stops_within_the_tolerance_after_each_turn(geometry, kind):
    geometry = with_dead_band(geometry)
    rig = Rig(geometry, [(3, 3)], flaws=real_flaws(geometry), own_odometry=True)
    sent = intercept(rig.bases, lambda it: kind(geometry.shuttle, it))
    tour(rig)
    assert all(per_axis(geometry.shuttle, it) == it for it in sent)
    assert max(math.hypot(it.x, it.y) for it in sent) <= 1.001 * geometry.shuttle.max_speed


@pytest.mark.parametrize(
    "geometry",
    [with_dead_band(SMALL), stating(SMALL, reverse=False)],
    ids=["dead band", "no reverse"],
)
def test_a_full_garage_of_such_bases_fetches_a_car_from_the_last_row(geometry):
    world = OneProcessGarage(Garage.filled(Floor.standard(5, 5), 9, geometry), auto_confirm=1.0)
    world.manager.request_handler.retrieve(world.now, "car8")
    assert world.run(120, until=lambda: not world.manager.open_requests())
    assert [request.state for request in world.manager.history()] == ["done"]
    assert not world.bases.contacts


@each_geometry
def test_a_dead_band_never_takes_a_follower_too_far_even_if_its_executor_dies(geometry):
    geometry, chance = stating(geometry, min_speed=highest(geometry, "min_speed")), random.Random(0)
    for _ in range(6):
        rig = convoy(geometry, 2, "R", 2, flaws=Flaws(lag=0.1))
        rig.run(chance.uniform(0, fastest(geometry, "R", 1)))
        rig.bases.stall("s1", math.inf)
        rig.run(chance.uniform(0, 1.5))
        rig.kill("s2")
        rig.run(3)
        closed_in = geometry.pitch[0] - (rig.pose("s1").x - rig.pose("s2").x)
        assert closed_in <= 2 * geometry.leeway + geometry.gap / 100


def test_a_follower_that_its_dead_band_keeps_back_waits_without_a_fault():
    rig = convoy(stating(SMALL, min_speed=0.065), 2, "R", headway_timeout=2.0)
    rig.run(0.3)
    rig.bases.stall("s1", math.inf)
    rig.run(4)
    assert (rig.progress["s2"].waits_for, rig.progress["s2"].fault) == ("s1", Fault.NONE)


@each_geometry
def test_a_dead_band_hardly_slows_a_convoy(geometry):
    plain, coarse = (convoy(it, 4, "D") for it in (geometry, with_dead_band(geometry)))
    assert coarse.finish() <= 1.2 * plain.finish()
    assert not coarse.bases.contacts


def test_nudges_get_through_the_dead_band_when_a_long_jam_ends():
    rig = convoy(with_dead_band(SMALL), 1, "R")
    rig.run(0.5)
    rig.bases.stall("s1", 6)
    rig.finish()
    assert not rig.faults


def test_a_blind_base_with_a_dead_band_is_not_nudged_out_of_its_cell():
    rig = convoy(with_dead_band(SMALL), 1, "R", flaws=Flaws(lag=0.1))
    rig.run(0.5)
    frozen = Reading(rig.pose("s1"), Velocity())
    rig.bases.read = lambda _: frozen
    rig.run(20)
    assert rig.progress["s1"].fault is Fault.NO_HEADWAY
    assert rig.miss("s1") < SMALL.gap / 2


def test_a_base_that_steers_coarsely_stays_in_its_lane_if_its_executor_dies_in_a_correction():
    geometry = stating(SMALL, min_turn_rate=1.0)
    rig = convoy(geometry, 1, "R", 5)
    rig.run(1.5)
    rig.kill("s1")
    rig.bases.command("s1", rig.bases.bases["s1"].wheels._replace(yaw=1.0))
    rig.run(2)
    assert abs(rig.pose("s1").y - geometry.centre((1, 1)).y) <= geometry.leeway


def highest(geometry, key):
    """Return the figure that the refusal of a huge dead band offers."""
    with pytest.raises(InputError, match=f"a {key} of 50 .* is too high") as refusal:
        stating(geometry, **{key: 50.0})
    return float(re.search(r"down to (\S+)", str(refusal.value))[1])


@each_geometry
def test_a_dead_band_that_is_too_wide_is_refused_with_a_figure_that_does_work(geometry):
    most = {key: highest(geometry, key) for key in ("min_speed", "min_turn_rate")}
    tour(Rig(stating(geometry, **most), [(3, 3)], flaws=Flaws(lag=0.1, slip=0.05)))
    for key, value in most.items():
        with pytest.raises(InputError, match=key):
            stating(geometry, **{key: 1.1 * value})


def test_a_holonomic_base_that_will_not_reverse_is_refused():
    with pytest.raises(InputError, match="reverse: false needs drive: differential"):
        stating(CARS, reverse=False)


@pytest.fixture(params=[SMALL, with_dead_band(SMALL)], ids=["plain", "dead band"])
def forward_only(request):
    return stating(request.param, reverse=False)


def test_a_base_that_will_not_reverse_turns_round(forward_only):
    rig = Rig(forward_only, [(3, 3)], flaws=real_flaws(forward_only))
    sent = intercept(rig.bases, lambda it: it)
    tour(rig)
    assert min(it.x for it in sent) == 0


def test_it_turns_round_to_undo_an_overshoot(forward_only):
    rig = Rig(forward_only, [(3, 3), (3, 5), (2, 4), (4, 4)], flaws=Flaws(lag=0.1))
    sent, centre = intercept(rig.bases, lambda it: it), forward_only.centre((3, 4))
    rig.release("s1", "R")
    assert rig.run(5, until=lambda: centre.x - rig.pose("s1").x < 2 * forward_only.tolerance)
    rig.bases.bases["s1"].pose = centre._replace(x=centre.x + 1.2 * forward_only.tolerance)
    rig.finish()
    assert rig.miss("s1") <= forward_only.tolerance
    assert math.cos(rig.pose("s1").yaw) < 0
    assert min(it.x for it in sent) == 0
    assert not rig.faults
    assert not rig.bases.contacts


def test_it_turns_round_to_get_onto_the_line_of_its_next_move(forward_only):
    rig = Rig(forward_only, [(3, 3)])
    sent, centre = intercept(rig.bases, lambda it: it), forward_only.centre((3, 3))
    rig.bases.bases["s1"].pose = Pose(centre.x + 0.95 * forward_only.leeway, centre.y)
    rig.release("s1", "U")
    assert rig.run(15, until=lambda: rig.progress["s1"].ahead is not None)
    assert abs(rig.pose("s1").x - centre.x) <= forward_only.tolerance
    assert min(it.x for it in sent) == 0


def test_it_turns_round_between_two_cells_to_back_out_of_a_convoy(forward_only):
    world = OneProcessGarage(Garage.filled(Floor.standard(5, 5), 9, forward_only))
    sent, bases = intercept(world.bases, lambda it: it), world.bases.bases
    starts = {shuttle: base.pose for shuttle, base in bases.items()}

    def under_way():
        return [it for it in bases if math.dist(bases[it].pose[:2], starts[it][:2]) > 0.08]

    world.manager.request_handler.retrieve(world.now, "car8")
    assert world.run(30, until=lambda: len(under_way()) > 1)
    moving = {it: bases[it].pose for it in under_way()}
    leader = max(
        moving,
        key=lambda it: (
            moving[it].x * math.cos(moving[it].yaw) + moving[it].y * math.sin(moving[it].yaw)
        ),
    )
    world.bases.stall(leader, math.inf)
    world.kill_executor(leader)
    follower = next(it for it in moving if it != leader)
    assert world.run(30, until=lambda: follower not in under_way())
    assert math.cos(bases[follower].pose.yaw - moving[follower].yaw) < -0.9
    assert min(it.x for it in sent) == 0
    assert not world.bases.contacts
