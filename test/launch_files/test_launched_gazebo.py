"""gazebo.launch.py, in whichever of the newer Gazebos is installed."""

import math
import os
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest

from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.sim.gazebo.stock import Release
from support.gazebo import GEOMETRIES
from support.launched import client_of, include, source

# isort: split
import launch_pytest
from ament_index_python import get_packages_with_prefixes
from geometry_msgs.msg import Twist
from launch import LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess
from launch.utilities import perform_substitutions

from garage_fleet.ros import topics
from support.live import PATIENT, eventually, new_namespace
from support.scenarios import await_ready, serve_mixed


def is_installed(release):
    # Gazebo Classic has a `gz` too.
    command = [*release.command, "--versions"]
    return shutil.which(command[0]) and not subprocess.run(command, capture_output=True).returncode


RELEASE = next(filter(is_installed, Release), None)
pytestmark = [
    pytest.mark.gazebo,
    pytest.mark.timeout(900),
    pytest.mark.skipif(RELEASE is None, reason="needs Gazebo Harmonic or Fortress"),
    pytest.mark.skipif(
        "ros_gz_bridge" not in get_packages_with_prefixes(), reason="needs ros_gz_bridge"
    ),
]


@pytest.fixture
def namespace():
    return new_namespace()


@pytest.fixture
def geometry(request):
    return GEOMETRIES[getattr(request, "param", "table-holonomic")]


@launch_pytest.fixture
def gazebo(tmp_path, namespace, geometry):
    save_garage(tmp_path / "garage.yaml", Garage.filled(Floor.standard(4, 4), 4, geometry))
    arguments = {"garage": tmp_path / "garage.yaml", "auto_confirm": True, **PATIENT}
    launch = include("gazebo", namespace=namespace, release=RELEASE, gui="false", **arguments)
    return LaunchDescription([launch])


@contextmanager
def contacts_of(namespace, log):
    """Yield a function that returns what Gazebo itself has said of contacts, as text."""
    command = [RELEASE.command[0], "topic", "-e", "-t", f"{namespace}/gazebo_contacts"]
    loopback = os.environ | {"GZ_IP": "127.0.0.1", "IGN_IP": "127.0.0.1"}
    with (
        log.open("w") as out,
        subprocess.Popen(command, stdout=out, env=loopback, start_new_session=True) as echo,
    ):
        try:
            yield log.read_text
            assert echo.poll() is None
        finally:
            os.killpg(echo.pid, signal.SIGKILL)


@pytest.mark.parametrize("geometry", GEOMETRIES, indirect=True)
@pytest.mark.launch(fixture=gazebo)
def test_a_full_garage_serves_requests_and_gazebo_reports_no_contact(namespace, tmp_path, geometry):
    with client_of(namespace) as client, contacts_of(namespace, tmp_path / "echo") as contacts:
        serve_mixed(client, 4, deadline=800)
        assert contacts() == ""


@pytest.mark.launch(fixture=gazebo)
def test_a_shuttle_stops_when_commands_cease_and_a_crash_is_reported(namespace, tmp_path):
    with client_of(namespace) as client, contacts_of(namespace, tmp_path / "echo") as contacts:
        await_ready(client)
        speeds = [0.0]
        cmd_vel = topics.cmd_vel().of("s1").publisher(client.node)
        topics.ODOM.of("s1").subscribe(client.node, lambda odom: speeds.append(speed_of(odom)))

        def drive(speed):
            command = Twist()
            command.linear.y = speed
            cmd_vel.publish(command)

        eventually(lambda: drive(0.1) or speeds[-1] > 0.09, "s1 to drive up the empty lanes")
        eventually(lambda: speeds[-1] < 1e-4, "s1 to stop by itself")
        assert contacts() == ""
        eventually(lambda: drive(-0.1) or "s3::body::hull" in contacts(), "s1 to hit s3")


@pytest.mark.parametrize(("gui", "modes"), [("true", ["-s", "-g"]), ("false", ["-s"])])
def test_the_server_runs_apart_from_the_window_and_so_never_waits_for_it(gui, modes):
    context = LaunchContext()
    context.launch_configurations.update(release=RELEASE.value, gui=gui)
    description = source("gazebo").get_launch_description(context)
    actions = [action for entity in description.entities for action in entity.visit(context) or ()]
    processes = [action for action in actions if type(action) is ExecuteProcess]
    assert [perform_substitutions(context, process.cmd[2]) for process in processes] == modes


def speed_of(odom):
    return math.hypot(odom.twist.twist.linear.x, odom.twist.twist.linear.y)
