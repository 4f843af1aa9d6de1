"""The commands that start a garage say where its console is."""

import re
import socket
import subprocess
from types import SimpleNamespace

import pytest

from support.console import call
from support.live import PROGRAM, new_namespace, run_command

pytestmark = pytest.mark.ros


def test_up_and_demo_side_by_side_print_consoles_of_their_own(tmp_path):
    command = [*PROGRAM, "up", "testbed", "--state", tmp_path, "--namespace", new_namespace()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as up:
        try:
            address = next(line for line in up.stdout if "The console is at" in line).split()[-1]
            assert call(SimpleNamespace(address=address), "/").status == 200
            demo = run_command("demo", "testbed", "--requests", 1)
        finally:
            up.terminate()
    assert demo.returncode == 0, demo.stderr
    [other] = re.findall(r"The console is at (http://127\.0\.0\.1:\d+/)", demo.stdout)
    assert other != address


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        demo = run_command("demo", "testbed", "--console-port", port)
    assert demo.returncode == 2
    assert f"port {port} is in use" in demo.stderr
