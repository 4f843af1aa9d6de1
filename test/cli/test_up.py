import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.command_line import garage_fleet
from support.live import PROGRAM, connect, new_namespace, run_command
from support.processes import DEADLINE, descendants, eventually, parents
from support.scenarios import await_ready, await_request

pytestmark = [pytest.mark.ros, pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")]

RELEASED = Path(__file__).parents[1] / "released" / "87ab590"


@contextmanager
def running_up(folder, namespace, garage="testbed", *, prefix=(), **streams):
    """Yield `up`, as a terminal would start it, and a client once the garage is ready."""
    command = [
        *prefix,
        *PROGRAM,
        "up",
        garage,
        "--speed",
        "20",
        "--auto-confirm",
        "--namespace",
        namespace,
    ]
    environment = os.environ | {"XDG_STATE_HOME": str(folder)}
    with subprocess.Popen(command, env=environment, start_new_session=True, **streams) as up:
        try:
            with connect(namespace, timeout=DEADLINE) as client:
                eventually(
                    lambda: (
                        up.poll() is not None or client.node.count_publishers(f"{namespace}/status")
                    ),
                    "a start",
                )
                assert up.poll() is None
                await_ready(client)
                yield up, client
        finally:
            up.terminate()


def node_of(up, name):
    def is_it(pid):
        return f"__node:={name}".encode() in Path(f"/proc/{pid}/cmdline").read_bytes()

    (pid,) = filter(is_it, descendants(up.pid))
    return pid


def test_up_restarts_a_dead_node_ends_on_ctrl_c_and_remembers(tmp_path, capfd):
    namespace = new_namespace()
    with running_up(tmp_path, namespace) as (up, client):
        os.kill(node_of(up, "planner"), signal.SIGKILL)
        await_request(client, client.retrieve("car3"))  # Only a new planner can serve it.
        family = descendants(up.pid)
        os.killpg(up.pid, signal.SIGINT)
        assert up.wait(DEADLINE) == 0
        assert len(family) >= 5
        assert family.isdisjoint(parents())
    output = capfd.readouterr()
    assert "the planner was killed by signal 9, and was started again" in output.err
    assert "Traceback" not in output.err
    with running_up(tmp_path, namespace) as (_, client):
        assert "car3" not in [vehicle.id for vehicle in client.status().vehicles]


def test_a_running_garage_is_not_joined_and_ends_with_its_supervisor(tmp_path):
    namespace = new_namespace()
    with running_up(tmp_path, namespace) as (up, _):
        state = tmp_path / "garage_fleet" / f"{namespace[1:]}-simulated"
        for arguments, cause in [
            (("up", "--state", tmp_path / "other", "--namespace", namespace), "already runs"),
            (("demo", "--namespace", namespace), "already runs"),
            (("up", "testbed", "--state", state, "--namespace", new_namespace()), "is using it"),
        ]:
            second = run_command(*arguments)
            assert (second.returncode, cause in second.stderr) == (2, True), second.stderr
        family = descendants(up.pid)
        up.kill()
        eventually(lambda: family.isdisjoint(parents()), "every node to end")


def test_each_floor_keeps_its_own_simulation_beside_that_of_a_release(tmp_path):
    namespace = new_namespace()
    stored = tmp_path / "garage_fleet" / f"{namespace[1:]}-simulated"
    shutil.copytree(RELEASED / "state", stored)
    with running_up(tmp_path, namespace, "paper") as (_, client):
        assert client.garage().floor.rows == 12
    with running_up(tmp_path, namespace, RELEASED / "garage.yaml") as (_, client):
        known = {
            request["id"]
            for request in json.loads((RELEASED / "status.json").read_text())["requests"]
        }
        assert known
        assert known <= {request.id for request in client.status().requests}


def test_under_nohup_a_hang_up_ends_no_process(tmp_path):
    with running_up(tmp_path, new_namespace(), prefix=["nohup"], cwd=tmp_path) as (up, client):
        family = {up.pid, *descendants(up.pid)}
        for pid in family:
            os.kill(pid, signal.SIGHUP)
        await_request(client, client.retrieve("car3"))
        assert family <= parents().keys()


def test_without_nohup_a_closed_terminal_ends_the_garage_cleanly(tmp_path):
    window, terminal = os.openpty()
    with running_up(tmp_path, new_namespace(), stdout=terminal, stderr=terminal) as (up, _):
        family = descendants(up.pid)
        os.close(terminal)
        os.close(window)
        up.send_signal(signal.SIGHUP)
        assert up.wait(DEADLINE) == 0
        assert family.isdisjoint(parents())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("missing.yaml",), "missing.yaml"),
        (("--speed", "nan"), "parameter speed"),
        (("--sim", "none", "--speed", "2"), "needs a simulator"),
        (("-p", "horizn:=2"), "did you mean horizon"),
        (("--namespace", "two words"), "is no namespace"),
    ],
)
def test_bad_input_starts_nothing(arguments, cause):
    result = garage_fleet("up", *arguments)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
