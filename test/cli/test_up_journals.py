"""Journals that `up` must refuse, as a user meets them."""

import os
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from garage_fleet.protocol.requests import RefusedError
from support.live import PROGRAM, LiveGarage, connect, new_namespace, run_command
from support.processes import DEADLINE, eventually
from support.scenarios import assert_no_contact, await_ready, await_request, await_status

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


def assert_refused(garage, journal, cause):
    before = journal.read_bytes()
    ended = run_command("up", garage, "--state", journal.parent, "--namespace", new_namespace())
    assert (ended.returncode, cause in ended.stderr) == (2, True), ended.stderr
    assert str(journal.parent) in ended.stderr
    assert len(ended.stderr.splitlines()) == 1, ended.stderr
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


def up_on_a_small_disk(state, namespace, *, is_full):
    """Return a command that mounts the disk where no other process sees it."""
    mount = 'mount -t tmpfs -o size=32m tmpfs "$0" && fallocate -l "$1" "$0/ballast" && shift'
    ballast = "32m" if is_full else "4k"
    prefix = ["unshare", "--mount", "sh", "-c", f'{mount} && exec "$@"', str(state), ballast]
    may_mount = shutil.which("unshare") and os.geteuid() == 0
    if not may_mount or subprocess.run([*prefix, "true"]).returncode:
        pytest.skip("mounting a small disk needs root on Linux")
    options = ["--state", str(state), "--namespace", namespace, "--speed", "20", "--auto-confirm"]
    return [*prefix, *PROGRAM, "up", "testbed", *options]


def test_a_full_disk_is_refused(tmp_path):
    command = up_on_a_small_disk(tmp_path, new_namespace(), is_full=True)
    ended = subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE)
    assert (ended.returncode, "the disk is full" in ended.stderr) == (2, True), ended.stderr


def test_a_disk_that_fills_up_refuses_requests_and_loses_none(tmp_path, capfd):
    namespace = new_namespace()
    command = up_on_a_small_disk(tmp_path, namespace, is_full=False)
    with subprocess.Popen(command) as process, connect(namespace, timeout=DEADLINE) as client:
        try:
            await_ready(client)
            ballast = Path(f"/proc/{process.pid}/root{tmp_path}/ballast")
            request_id = client.retrieve("car3")
            with ballast.open("r+b", buffering=0) as file, suppress(OSError):
                file.write(bytes(32 << 20))

            def is_refused():
                try:
                    client.set_departure("car1", time.time())
                except RefusedError as error:
                    return "the disk is full" in str(error)
                return False

            eventually(is_refused, "a refusal")
            # The simulator writes its clock at every step, so it meets the full disk too.
            later = client.status().time + 30
            await_status(client, lambda status: status.time > later, "the clock to go on")
            ballast.unlink()
            await_request(client, request_id)
            assert_no_contact(client)
        finally:
            process.terminate()
    assert "started again" not in capfd.readouterr().err
