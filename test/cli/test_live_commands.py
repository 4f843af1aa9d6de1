"""The commands that talk to a running garage. They share one, and each leaves it at work."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from garage_fleet.protocol.messages import Mode
from support.command_line import garage_fleet
from support.live import LiveGarage, new_namespace
from support.processes import DEADLINE
from support.scenarios import await_request, await_rest, await_status

pytestmark = pytest.mark.ros


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with LiveGarage(tmp_path_factory.mktemp("commands"), auto_confirm=False) as live:
        yield live


@pytest.fixture
def command(live):
    def run(*arguments, exit_code=0):
        result = garage_fleet(*arguments, "--namespace", live.namespace, "--timeout", DEADLINE)
        assert result.exit_code == exit_code, result.output
        return result.stderr if exit_code else result.stdout

    return run


def test_a_vehicle_is_parked_shown_as_text_and_retrieved(command):
    assert "waiting at P2" in command("park", "[b]7", "--port", "p2", "--wait")
    assert "[b]7" in command("status")
    assert command("confirm", "[B]7", "--wait").endswith(": done\n")
    status = json.loads(command("status", "--json"))
    (vehicle,) = (it for it in status["vehicles"] if it["id"] == "[b]7")
    assert vehicle["cell"] in [
        it["cell"] for it in status["shuttles"] if it["id"] == vehicle["shuttle"]
    ]
    assert {"kind": "park", "port": "P2", "state": "done"}.items() <= status["requests"][-1].items()
    assert "waiting at" in command("retrieve", "[b]7", "--wait", "--priority")
    assert command("confirm", "[b]7").endswith(": done\n")


def test_the_mode_follows_pause_stop_and_resume(command, live):
    for name, mode in (("pause", Mode.PAUSED), ("stop", Mode.STOPPED), ("resume", Mode.RUNNING)):
        command(name)
        await_status(live.client, lambda status, mode=mode: status.mode is mode, mode)


def test_a_request_is_cancelled_by_its_vehicle_and_a_repeat_of_it_fails(command):
    command("retrieve", "car1", "--request-id", "mine")
    assert command("cancel", "car1").startswith("mine: retrieve car1: cancelled")
    assert "cancelled" in command("retrieve", "car1", "--request-id", "mine", exit_code=1)


def test_cells_and_ports_are_closed_and_reopened(command, live):
    command("close", "5,0")
    command("close", "p4")
    await_status(live.client, lambda status: status.closed == ((0, 4), (5, 0)), "both to close")
    assert "P4 is closed" in command("retrieve", "car2", "--port", "P4", exit_code=1)
    command("reopen", "[5, 0]")
    command("reopen", "P4")
    await_status(live.client, lambda status: not status.closed, "both to open")


def test_a_reorder_brings_the_next_to_leave_to_the_front(command, live):
    command("departure", "car3", "2099-01-01T08:00Z")
    assert live.client.vehicle("car3").departure == 4070937600
    command("departure", "car3", "unknown")
    assert live.client.vehicle("car3").departure is None
    assert command("reorder", "--wait").endswith("shuffle: done\n")
    assert live.client.vehicle("car1").cell[0] == 2


def test_a_departure_is_shown_with_its_offset_and_a_past_one_with_a_warning(live):
    def run(*arguments):
        result = garage_fleet(*arguments, "--namespace", live.namespace, "--timeout", DEADLINE)
        assert result.exit_code == 0, result.output
        assert re.search(r"leaves at \d{4}-\d\d-\d\d \d\d:\d\d[-+]\d\d:\d\d", result.stdout)
        return result.output

    assert "in the past" in run("departure", "car4", "2020-01-01 08:00")
    assert "Warning" not in run("departure", "car4", "2099-01-01 08:00")
    for _ in range(2):
        assert "Warning" not in run("park", "new", "--departure", "+2h", "--request-id", "twice")
    live.client.cancel("twice")
    assert "in the past" in run("park", "new", "--departure", "2020-01-01 08:00")
    live.client.cancel("new")


def test_a_long_plate_is_shown_whole_by_status(command, live):
    plate = "Fleet car " + "0123456789" * 5
    command("park", plate, "--wait")
    assert plate in command("status")
    command("confirm", plate, "--wait")
    assert plate in command("status")
    assert f"did you mean {plate}?" in command("retrieve", plate.replace(" ", ""), exit_code=1)


def test_close_and_restore_say_what_they_cannot_bring_about(command, live):
    await_rest(live.client)
    row, col = live.client.vehicle("car6").cell
    assert "s6 stands on" in live.run("close", f"{row},{col}").stderr
    command("reopen", f"{row},{col}")
    command("stop")
    assert "s6 is still held: the emergency stop" in command("restore", "s6")
    command("resume")


def test_a_shuttle_leaves_and_joins(command, live):
    assert "waiting at P1" in command(
        "leave", "s16", "--port", "P1", "--request-id", "out", "--wait"
    )
    command("confirm", "out")
    await_status(live.client, lambda status: len(status.shuttles) == 15, "it to be gone")
    await_rest(live.client)  # A port is refused while a shuttle passes through it.
    command("join", "s16", "P1", "--vehicle", "towed")
    await_request(live.client, live.client.retrieve("towed"), "waiting")
    command("confirm", "towed")


def test_a_sound_shuttle_can_be_restored_but_neither_located_nor_removed(command, live):
    await_rest(live.client)
    command("restore", "s1")
    assert "in service" in command("locate", "s2", "5,0", exit_code=1)
    assert "in service" in command("remove", "s2", exit_code=1)


@pytest.mark.parametrize(
    ("arguments", "exit_code", "cause"),
    [
        (("retrieve", "nobody"), 1, "not in the garage"),
        (("park", " "), 2, "vehicle id is empty"),
        (("park", "new", "--departure", "soonish"), 2, "no departure time"),
        (("close", "3"), 2, "is no place"),
        (("close", "9,9"), 2, "off the floor"),
    ],
)
def test_a_refusal_and_bad_input_have_their_exit_status(command, arguments, exit_code, cause):
    assert cause in command(*arguments, exit_code=exit_code)


def test_the_example_retrieves_a_vehicle(live):
    example = Path(__file__).parents[2] / "examples" / "call_services.py"
    arguments = [sys.executable, example, "car5", "--ros-args", "-r", f"__ns:={live.namespace}"]
    printed = subprocess.check_output(arguments, text=True, timeout=DEADLINE)
    assert printed.startswith("car5 has left by P")


@pytest.mark.parametrize("arguments", [("status",), ("stop",), ("reorder",)])
def test_with_no_garage_a_command_says_so(arguments):
    result = garage_fleet(*arguments, "--namespace", new_namespace(), "--timeout", 0.2)
    assert (result.exit_code, "no garage has answered" in result.stderr) == (1, True)
