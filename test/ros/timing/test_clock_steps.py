"""A live garage whose wall clock is set. The steps are so large that a freeze outlasts the test."""

import shutil
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

from support.live import LiveGarage
from support.scenarios import assert_no_contact, await_ready, await_request, await_status
from support.world import brisk_garage

pytestmark = [
    pytest.mark.ros,
    pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux, cc"),
]
HOUR = 3600


@pytest.fixture
def set_clock(tmp_path, monkeypatch):
    """Return a function that sets the wall clock of every process that is started from now on."""
    source, library = Path(__file__).parents[2] / "support/settable_clock.c", tmp_path / "clock.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    (offset := tmp_path / "offset").write_bytes(struct.pack("q", 0))
    monkeypatch.setenv("CLOCK_OFFSET_FILE", str(offset))
    monkeypatch.setenv("LD_PRELOAD", str(library))

    def set_to(seconds):
        with offset.open("r+b") as file:
            file.write(struct.pack("q", seconds))

    return set_to


def test_the_garage_goes_on_when_the_wall_clock_is_set_back_and_forward(tmp_path, set_clock):
    # On `none` no node uses simulated time. The simulator stands in for real bases.
    settings = {"sim": "none", "without": ["simulator"], "auto_confirm": False}
    with LiveGarage(tmp_path, brisk_garage(4), **settings) as live:
        client = live.client
        live.add("simulator")
        await_ready(client)
        first = client.retrieve("car1", port="P1")
        await_request(client, first, "moving")

        set_clock(-HOUR)
        second = client.retrieve("car2", port="P1")
        request = await_request(client, first, "waiting")
        assert 0 < request.arrived - request.requested < HOUR / 2
        assert request.requested < client.request(second).requested
        assert client.status().time == pytest.approx(time.time() - HOUR, abs=HOUR / 2)

        set_clock(HOUR)
        await_status(client, lambda it: it.time > time.time() + HOUR / 2, "the new time")
        assert not [it for it in client.status().warnings if "has waited" in it]
        client.confirm(first)
        await_request(client, second, "waiting")
        assert_no_contact(client)
