"""The bases in a real Gazebo Classic server."""

import math
import subprocess
import sys
import time
from pathlib import Path

import pytest

from garage_fleet.model.errors import GarageError
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.sim.builtin import BuiltinBases
from garage_fleet.sim.gazebo.classic import ClassicBases
from support.gazebo import FULL_SIZE, TABLE_TOP, needs_classic

pytestmark = [pytest.mark.gazebo, needs_classic]
either_size = pytest.mark.parametrize("geometry", [TABLE_TOP, FULL_SIZE], ids=["table", "full"])


def garage_of(geometry, blocked=(), **cells):
    placed = tuple(Placement(shuttle, cell) for shuttle, cell in cells.items())
    return Garage(Floor.standard(6, 6).without(blocked), geometry, empty=placed)


def run(bases, seconds, step=0.05, **commands):
    for _ in range(round(seconds / step)):
        for shuttle, velocity in commands.items():
            bases.command(shuttle, velocity)
        bases.step(step)


def touching(bases):
    return {(contact.shuttle, contact.other) for contact in bases.contacts}


@either_size
@pytest.mark.parametrize("step", [0.05, 0.025, 0.004])
def test_a_base_drives_and_times_out_as_the_builtin_one_does(geometry, step):
    garage, speed = garage_of(geometry, s1=(3, 2)), geometry.shuttle.max_speed
    builtin = BuiltinBases(garage)
    with ClassicBases(garage) as classic:
        for bases in (builtin, classic):
            run(bases, 2, step, s1=Velocity(0.6 * speed, 0.3 * speed, 0.1))
            assert bases.read("s1").velocity.x == pytest.approx(0.6 * speed, rel=0.02)
            run(bases, 4, step)
        expected = builtin.read("s1").pose
        assert classic.read("s1").pose == pytest.approx(expected, abs=geometry.tolerance / 2)
        assert classic.read("s1").velocity == Velocity()
        assert not classic.step(step)
        assert not classic.contacts


@either_size
def test_gazebo_names_what_a_shuttle_hits_and_lets_it_through_nothing(geometry):
    garage = garage_of(geometry, [(3, 3)], a=(1, 1), b=(1, 2), c=(3, 2), d=(5, 0), idle=(5, 2))
    right, left = Velocity(geometry.shuttle.max_speed), Velocity(-geometry.shuttle.max_speed)
    with ClassicBases(garage) as bases:
        run(bases, 6, a=right, b=left, c=right, d=left)
        assert touching(bases) == {("a", "b"), ("c", "pillar"), ("d", "wall")}
        assert len(bases.contacts) == 3
        for placed in garage.fleet():
            assert geometry.nearest_cell(bases.read(placed.shuttle).pose) == placed.cell


def test_a_stalled_base_stands_whatever_it_is_told_and_then_drives_on():
    with ClassicBases(garage_of(FULL_SIZE, s1=(1, 0))) as bases:
        run(bases, 2, s1=Velocity(1.0))
        jammed_at = bases.read("s1").pose.x
        bases.stall("s1", 2.0)
        run(bases, 1.9, s1=Velocity(1.0))
        assert bases.read("s1").pose.x - jammed_at < 0.1
        run(bases, 2, s1=Velocity(1.0))
        assert bases.read("s1").pose.x - jammed_at > 0.5


def test_shuttles_join_and_leave():
    with ClassicBases(garage_of(FULL_SIZE, old=(1, 1), still=(1, 3))) as bases:
        bases.remove("old")
        bases.add("new", FULL_SIZE.centre((1, 0)))
        deadline = time.monotonic() + 60
        while not bases.contacts and time.monotonic() < deadline:
            run(bases, 1, new=Velocity(1.0))
        assert touching(bases) == {("new", "still")}
        assert set(bases.shuttles) == {"new", "still"}


def test_poses_and_the_clock_outlast_a_restart():
    garage, journal = garage_of(TABLE_TOP, s1=(1, 0)), Journal(None, owner="simulator", floor="")
    with ClassicBases(garage, journal) as first:
        run(first, 2, s1=Velocity(0.1, 0, 0.1))
        run(first, 2)
    with ClassicBases(garage, journal) as second:
        assert second.time == first.time
        run(second, 1)
        assert second.read("s1").pose == pytest.approx(first.read("s1").pose, abs=1e-4)
        assert math.dist(second.read("s1").pose, Pose(0, -0.3)) > 0.1


def test_a_server_that_has_gone_is_an_error_with_its_address():
    with ClassicBases(garage_of(TABLE_TOP, s1=(1, 0))) as bases:
        bases.server._process.kill()
        with pytest.raises(GarageError, match=f"Gazebo at {bases.server.address} has ended"):
            bases.step(0.05)


CLIENT = """
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.sim.gazebo.classic import ClassicBases
bases = ClassicBases(Garage(Floor.standard(3, 3)))
print(bases.server._process.pid, flush=True)
input()
"""


def is_running(pid):
    try:
        return "State:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


def test_the_server_ends_when_its_client_is_killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", CLIENT], **pipes) as client:
        server = int(client.stdout.readline())
        assert is_running(server)
        client.kill()
    deadline = time.monotonic() + 30
    while is_running(server):
        assert time.monotonic() < deadline
        time.sleep(0.05)
