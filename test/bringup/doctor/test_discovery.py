"""The doctor under a Fast DDS discovery server, which listens on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from support.live import PROGRAM
from support.processes import DEADLINE, eventually

pytestmark = pytest.mark.ros

PROFILE = """<profiles xmlns="http://www.eprosima.com">
<transport_descriptors><transport_descriptor>
  <transport_id>loopback</transport_id><type>UDPv4</type>
  <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
</transport_descriptor></transport_descriptors>
<participant profile_name="test" is_default_profile="true"><rtps>
  <useBuiltinTransports>false</useBuiltinTransports>
  <userTransports><transport_id>loopback</transport_id></userTransports>{}
</rtps></participant></profiles>"""
SERVER = """<prefix>44.53.00.5f.45.50.52.4f.53.49.4d.41</prefix><builtin>
  <discovery_config><discoveryProtocol>SERVER</discoveryProtocol></discovery_config>
  <metatrafficUnicastLocatorList><locator>
    <udpv4><address>127.0.0.1</address><port>{}</port></udpv4>
  </locator></metatrafficUnicastLocatorList></builtin>"""
CLIENT = """<builtin>
  <discovery_config><discoveryProtocol>CLIENT</discoveryProtocol></discovery_config></builtin>"""
IDLE = "import rclpy; rclpy.init(); rclpy.spin(rclpy.create_node('server'))"
BASE = """
import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
rclpy.init()
node = rclpy.create_node("base", namespace="/garage/s1")
odom = node.create_publisher(Odometry, "odom", 1)
node.create_subscription(Twist, "cmd_vel", print, 1)
node.create_timer(0.03, lambda: odom.publish(Odometry()))
rclpy.spin(node)
"""


@pytest.fixture
def port():
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


def environment(profile, settings="", **variables):
    profile.write_text(PROFILE.format(settings))
    return {
        **os.environ,
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",  # The profile keeps it on loopback.
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile),
        "FASTDDS_DEFAULT_PROFILES_FILE": str(profile),
        **variables,
    }


def doctor(tmp_path, env):
    save_garage(file := tmp_path / "garage.yaml", Garage.filled(Floor.standard(3, 3), 1))
    command = [*PROGRAM, "doctor", str(file), "--timeout", "0.1", "--listen", "2"]
    result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=DEADLINE)
    print(result.stdout, result.stderr)
    return result


def test_it_sees_a_sound_base_through_the_server(tmp_path, port):
    server = environment(tmp_path / "server.xml", SERVER.format(port))
    client = environment(tmp_path / "client.xml", ROS_DISCOVERY_SERVER=f"127.0.0.1:{port}")
    with ExitStack() as stack:
        for code, env in ((IDLE, server), (BASE, client)):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-c", code], env=env))
            stack.callback(process.kill)
        eventually(lambda: "ok     s1" in doctor(tmp_path, client).stdout, "an ok")


def test_it_blames_no_base_when_the_server_is_down(tmp_path, port):
    client = environment(tmp_path / "client.xml", ROS_DISCOVERY_SERVER=f"127.0.0.1:{port}")
    result = doctor(tmp_path, client)
    assert (result.returncode, result.stdout) == (1, "")
    assert "shows no other node" in result.stderr


def test_it_says_that_a_profile_for_an_ordinary_client_hides_the_graph(tmp_path):
    result = doctor(tmp_path, environment(tmp_path / "client.xml", CLIENT))
    assert (result.returncode, "SUPER_CLIENT" in result.stderr) == (2, True)
