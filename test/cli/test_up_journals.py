"""Journals that `up` must refuse, as a user meets them."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from support.live import PROGRAM, LiveGarage, new_namespace, run_command
from support.processes import DEADLINE

pytestmark = pytest.mark.ros


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    """Return the state directory of a testbed that has run."""
    with LiveGarage(tmp_path_factory.mktemp("used")) as live:
        live.client.retrieve("car3")
    return live.state


@pytest.fixture
def state(used, tmp_path):
    return shutil.copytree(used, tmp_path / "state")


def up(garage, state):
    return ("up", garage, "--state", state, "--namespace", new_namespace())


def assert_refused(garage, journal, cause):
    before = journal.read_bytes()
    ended = run_command(*up(garage, journal.parent))
    assert (ended.returncode, cause in ended.stderr) == (2, True), ended.stderr
    assert str(journal.parent) in ended.stderr
    assert "Traceback" not in ended.stderr
    assert journal.read_bytes() == before


def test_the_journals_of_another_floor_are_refused(state):
    assert_refused("paper", state / "manager.sqlite", "it is from another floor (6 x 6 cells")


def test_a_newer_format_is_refused(state):
    with closing(sqlite3.connect(state / "planner.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    assert_refused("testbed", state / "planner.sqlite", "upgrade garage_fleet")


def test_a_damaged_journal_is_refused(state):
    journal = state / "manager.sqlite"
    journal.write_bytes(journal.read_bytes().replace(b"car7", b"car8"))
    assert_refused("testbed", journal, "it is damaged")


def test_a_full_disk_is_refused(tmp_path):
    mount = 'mount -t tmpfs -o size=8k tmpfs "$0" && fallocate -l 8k "$0/ballast" && exec "$@"'
    on_a_full_disk = ["unshare", "--mount", "sh", "-c", mount, str(tmp_path)]
    may_mount = shutil.which("unshare") and os.geteuid() == 0
    if not may_mount or subprocess.run([*on_a_full_disk, "true"]).returncode:
        pytest.skip("mounting a small disk needs root on Linux")
    command = [*on_a_full_disk, *PROGRAM, *map(str, up("testbed", tmp_path))]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE)
    assert (ended.returncode, "the disk is full" in ended.stderr) == (2, True), ended.stderr
