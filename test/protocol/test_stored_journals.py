"""Each folder in journals/ has one format version, from a garage ended while its shuttles drove."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import FORMAT_VERSION, Journal
from garage_fleet.protocol.site_digest import floor_of
from garage_fleet.shuttle.localization.odometry_anchor import Localizer
from garage_fleet.shuttle.settings import ExecutorSettings
from support.world import World

SAMPLES = Path(__file__).parent / "journals"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request, tmp_path):
    state = shutil.copytree(SAMPLES / str(request.param), tmp_path / "state")
    garage = load_garage(state / "garage.yaml")
    journals = {
        path.stem: Journal(path, owner=path.stem, floor=floor_of(garage))
        for path in state.glob("*.sqlite")
    }
    return garage, journals


def test_every_format_version_has_a_sample():
    assert {int(path.name) for path in SAMPLES.iterdir()} == set(range(1, FORMAT_VERSION + 1))


def test_each_version_opens_whole_and_its_requests_finish(stored):
    garage, journals = stored
    world = World(garage, journals=journals, auto_confirm=None)
    assert world.request("served").state == "done"
    assert world.request("arriving").state == "waiting"
    assert world.request("on-its-way").priority
    assert world.manager.status(world.now).closed == ((0, 1),)
    world.manager.request_handler.confirm(world.now, "arriving")
    world.reach_state("on-its-way", "waiting")
    world.manager.request_handler.confirm(world.now, "on-its-way")
    world.finish()
    vehicles = {vehicle.id: vehicle for vehicle in world.manager.status(world.now).vehicles}
    assert vehicles.keys() == {"car1", *(f"car{number}" for number in range(4, 13)), "Ü-東 7"}
    assert vehicles["Ü-東 7"].departure == 1_800_000_000
    assert all(vehicle.cell == world.cell_of(vehicle.shuttle) for vehicle in vehicles.values())


def test_each_version_keeps_the_odometrys_anchors(stored):
    garage, journals = stored
    localizer = Localizer("s2", garage.geometry, journals["executors"], ExecutorSettings())
    last = Pose(*journals["executors"].get("anchor", "s2")["odom"])
    localizer.on_odometry(0.0, last, Velocity(), in_map=False)
    assert localizer.pose == pytest.approx(journals["simulator"].get("pose", "s2"), abs=0.05)


def test_an_opened_journal_gets_the_newest_version_so_that_an_older_release_refuses_it(
    stored, tmp_path
):
    for name, journal in stored[1].items():
        journal.close()
        with closing(sqlite3.connect(tmp_path / "state" / f"{name}.sqlite")) as db:
            assert db.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)


@pytest.mark.parametrize("stored", [1], indirect=True)
def test_an_undated_locate_that_version_1_had_yet_to_pass_on_frees_nothing(stored):
    garage, journals = stored
    member = journals["manager"].get("member", "s10")
    later = {"cell": [5, 0], "placed": member["placed"] + 1}
    journals["manager"].put("member", "s10", member | later)
    journals["manager"].commit()
    world = World(garage, journals=journals, auto_confirm=None)
    world.reach(lambda: "came too late" in world.shown("s10").reason, within=60.0)
    assert world.cell_of("s10") in world.shown("s10").holds
