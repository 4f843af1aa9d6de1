"""In lock step, a process that gets no processor time slows the garage down, and nothing more."""

import os
import signal
import sys
import time

import pytest

from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.protocol.requests import RequestState
from support.live import LiveGarage
from support.scenarios import (
    assert_no_contact,
    await_ready,
    await_request,
    await_shuttle,
    await_status,
)

pytestmark = [pytest.mark.ros, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")]


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with LiveGarage(tmp_path_factory.mktemp("busy"), speed=4.0, silence_timeout=3.0) as live:
        yield live


@pytest.mark.parametrize(("node", "vehicle"), [("executor", "car12"), ("simulator", "car11")])
def test_a_suspended_process_puts_no_shuttle_into_fault(live, node, vehicle):
    client, pid = live.client, live.supervisor.pids[node]
    await_request(client, request := client.retrieve(vehicle), RequestState.MOVING)
    os.kill(pid, signal.SIGSTOP)
    try:
        end = time.monotonic() + 6
        await_status(client, lambda _: time.monotonic() > end, "twice the silence time-out to pass")
    finally:
        os.kill(pid, signal.SIGCONT)
    await_request(client, request)
    assert "[WARN]" not in live.log()


def test_a_killed_executor_is_noticed_and_a_new_one_carries_on(live):
    request = live.client.retrieve("car10")
    live.kill("executor")
    await_shuttle(live.client, "s1", ShuttleState.SILENT)
    live.start("executor")
    await_ready(live.client)
    await_request(live.client, request)
    assert_no_contact(live.client)
