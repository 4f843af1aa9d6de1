"""A simulation never reaches real bases: not over a network, and not on its own computer."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from support.hosts import Lan, why_no_hosts
from support.live import PROGRAM, connect, new_namespace
from support.processes import DEADLINE, eventually
from support.scenarios import await_ready, await_request

# isort: split
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

pytestmark = pytest.mark.ros

BASE = (sys.executable, str(Path(__file__).parents[1] / "support" / "lone_base.py"))
OFFICE, ROBOT = "192.0.2.1", "192.0.2.2"
PROFILE = f"""<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="site" is_default_profile="true"><rtps><builtin>
    <initialPeersList><locator><udpv4><address>{ROBOT}</address></udpv4></locator></initialPeersList>
  </builtin></rtps></participant>
</profiles>"""


@contextmanager
def running(*command, **settings):
    """Yield a process whose output can be read, and end it afterwards."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(list(map(str, command)), text=True, **pipes, **settings) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def real_base(topics, *, prefix=(), **variables):
    """Yield a function that ends the base, and returns what it has noticed."""
    plain = {name: value for name, value in os.environ.items() if "PROFILES_FILE" not in name}
    with running(*prefix, *BASE, topics, env=plain | variables) as base:
        assert "ready\n" in base.stdout
        yield lambda: base.communicate(timeout=DEADLINE)[0].splitlines()


def up(namespace, folder):
    options = ["--speed", 20, "--auto-confirm", "--state", folder / "state"]
    return [*PROGRAM, "up", "testbed", "--namespace", namespace, *options]


@pytest.fixture
def site(tmp_path):
    """Yield a network with an office and a robot, each set up to seek the other in every way."""
    if reason := why_no_hosts():
        pytest.skip(reason)
    for name in ("DEFAULT_FASTRTPS_PROFILES.xml", "site.xml"):
        (tmp_path / name).write_text(PROFILE)
    subnet = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    variables = {"ROS_STATIC_PEERS": ROBOT, "FASTRTPS_DEFAULT_PROFILES_FILE": "site.xml", **subnet}
    with Lan(0) as lan:
        office, robot = lan.add_host(), lan.add_host()
        robot.run(f"nft add rule ip loss in ip saddr {OFFICE} ip protocol udp counter")
        with real_base("/garage/s3", prefix=robot.prefix, ROS_STATIC_PEERS=OFFICE, **subnet) as end:
            yield SimpleNamespace(
                # Entering the office's mounts would otherwise leave the working directory.
                in_office=[*office.prefix, f"--wd={tmp_path}"],
                environment=os.environ | variables,
                noticed=end,
                datagrams=lambda: lan.packets()[1][-1],
            )


def test_a_robot_that_is_a_static_peer_never_hears_a_simulation(site, tmp_path):
    with running(*site.in_office, *up("/garage", tmp_path), env=site.environment) as garage:
        retrieve = [*PROGRAM, "retrieve", "car3", "--wait", "--timeout", str(DEADLINE)]
        subprocess.run([*site.in_office, *retrieve], env=site.environment, check=True)
        garage.terminate()
        output = garage.communicate(timeout=DEADLINE)[0]
    assert [line for line in site.noticed() if not line.startswith("saw client")] == []
    assert "it ignores ROS_STATIC_PEERS" in output


def test_a_simulation_sends_not_one_datagram_even_to_a_discovery_server(site, tmp_path):
    server = {"ROS_DISCOVERY_SERVER": f"{ROBOT}:11811"}
    (tmp_path / "server.json").write_text(json.dumps(server))
    environment = site.environment | server | {"FASTDDS_ENVIRONMENT_FILE": "server.json"}
    demo = [*PROGRAM, "demo", "testbed", "--requests", 1]
    with running(*site.in_office, *demo, env=environment) as garage:
        eventually(lambda: garage.poll() is not None or site.datagrams(), "the demo to end")
        assert site.datagrams() == 0
        assert garage.returncode == 0, garage.stdout.read()


def test_a_simulation_ends_before_it_drives_a_base_on_its_own_computer(tmp_path):
    namespace = new_namespace()
    retrieve = [*PROGRAM, "retrieve", "car3", "--wait", "--namespace", namespace, "--timeout", 60]
    with (
        real_base(f"{namespace}/s3") as noticed,
        running(*up(namespace, tmp_path)) as garage,
        running(*retrieve) as request,
    ):
        eventually(lambda: garage.poll() is not None or request.poll() == 0, "either to end")
        assert "moved" not in noticed()
        assert f"another base listens to {namespace}/s3/cmd_vel" in garage.communicate()[0]
        assert garage.returncode == 2


def test_a_simulator_started_by_hand_ends_beside_the_executor_of_a_real_base(tmp_path):
    namespace = new_namespace()
    common = ["--ros-args", "-r", f"__ns:={namespace}", "-p", "garage:=testbed"]
    common += ["-p", "keep_state:=false"]
    wiring = ["-p", "shuttle:=s3", "-r", f"s3/cmd_vel:={namespace}_bot/cmd_vel"]
    with (
        running(*PROGRAM, "node", "executor", *common, *wiring),
        running(*PROGRAM, "node", "simulator", *common) as simulator,
    ):
        output = simulator.communicate(timeout=DEADLINE)[0]
    assert f"drives another base, on {namespace}_bot/cmd_vel" in output
    assert simulator.returncode == 2


def test_a_program_on_the_same_computer_may_listen_to_the_commands(tmp_path):
    namespace, heard = new_namespace(), []
    with (
        running(*up(namespace, tmp_path)) as garage,
        connect(namespace, timeout=DEADLINE) as client,
    ):
        client.node.create_subscription(Twist, "s3/cmd_vel", heard.append, 1)
        await_ready(client)
        await_request(client, client.retrieve("car3"))
        assert heard
        assert garage.poll() is None


def test_an_executor_tells_a_second_base_from_a_recorder_before_each_command():
    from garage_fleet.ros.real_base_guard import reaches_second_base

    namespace = new_namespace()
    with connect(namespace) as executor, connect(namespace) as own, connect(namespace) as other:
        commands = executor.node.create_publisher(Twist, "s3/cmd_vel", 1)
        own.node.create_publisher(Odometry, "s3/odom", 1)
        for base in (own, other):
            base.node.create_subscription(Twist, "s3/cmd_vel", lambda _: None, 1)
        eventually(lambda: commands.get_subscription_count() == 2, "both to listen")
        assert not reaches_second_base(executor.node, commands, "s3")
        other.node.create_publisher(Odometry, "s3/odom", 1)
        eventually(lambda: reaches_second_base(executor.node, commands, "s3"), "the second base")
