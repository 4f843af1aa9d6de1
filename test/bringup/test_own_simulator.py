"""`up --sim none` on the clock of a simulator that the user brings."""

import os
import subprocess

import pytest

from support.live import PROGRAM, connect, new_namespace, run_command
from support.processes import DEADLINE
from support.scenarios import assert_no_contact, await_ready, await_request

pytestmark = pytest.mark.ros


@pytest.mark.parametrize("clock", ["/clock", "clock"])
def test_a_garage_serves_on_the_clock_of_the_user_s_simulator(clock, tmp_path):
    namespace = new_namespace()
    up = [*PROGRAM, "up", "testbed", "--sim", "none", "--auto-confirm", "--namespace", namespace]
    up += ["-p", "use_sim_time:=true", "-p", "silence_timeout:=60", "-p", "driver_time:=0"]
    # Out of lock step, our simulator knows as little of the executors as any other does.
    simulator = [*PROGRAM, "node", "simulator", "--ros-args", "-r", f"__ns:={namespace}"]
    simulator += ["-r", f"clock:={clock}", "-p", "garage:=testbed", "-p", "keep_state:=false"]
    simulator += ["-p", "speed:=2"]
    environment = os.environ | {"XDG_STATE_HOME": str(tmp_path)}
    with subprocess.Popen(up, env=environment) as garage, subprocess.Popen(simulator) as own:
        try:
            with connect(namespace, timeout=DEADLINE / 4) as client:
                await_ready(client)
                await_request(client, client.retrieve("car9", port="P1"))
                assert_no_contact(client)
                own.terminate()
                own.wait(DEADLINE)
                statuses = client.statuses()
                next(statuses), next(statuses)
                assert next(statuses).time == next(statuses).time, "its time ends with the clock"
        finally:
            garage.terminate()
            own.terminate()
    assert all("-simulated" in str(path) for path in tmp_path.rglob("*.sqlite"))


def test_our_own_simulator_is_not_run_on_the_wall_clock():
    ended = run_command("up", "testbed", "-p", "use_sim_time:=false")
    assert (ended.returncode, "use --sim none" in ended.stderr) == (2, True)
