"""The doctor, against stand-in bases that each have one thing wrong."""

import math
import random
import re
import subprocess
import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest

from support.live import PROGRAM, LiveGarage, connect, new_namespace

# isort: split
from rclpy.event_handler import PublisherEventCallbacks
from rclpy.qos import QoSProfile, ReliabilityPolicy

from garage_fleet.bringup.doctor.examination import Examination
from garage_fleet.bringup.node_supervisor import NodeSpec
from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Geometry, Pose, ShuttleSpec, Velocity
from garage_fleet.ros import topics
from garage_fleet.ros.motion import read_twist, write_pose, write_time, write_twist
from garage_fleet.ros.spinning import background_node
from support.command_line import garage_fleet
from support.processes import eventually, every

pytestmark = pytest.mark.ros

# The stand-ins stop far sooner than stated, so that a busy machine cannot make them late.
GEOMETRY = Geometry(shuttle=ShuttleSpec(command_timeout=1.0))
BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class StandIn(ExitStack):
    """A base on `cell`, which slides along x as it is told, and reports until it is closed."""

    def __init__(self, node, name, cell, **quirks):
        super().__init__()
        self.commands, self.quirks = [], quirks
        self._pose, self._chance = GEOMETRY.centre(cell), random.Random(name)
        self._told = self._moved = time.monotonic()
        stamped = quirks.get("stamped", False)
        if not quirks.get("is_deaf"):
            topics.cmd_vel(stamped).of(name).subscribe(node, self._hear, quirks.get("qos"))
        odom = replace(topics.ODOM.of(name), publisher_qos=BEST_EFFORT)
        self._odom_out = replace(odom, type=quirks.get("odom_type", odom.type)).publisher(node)
        if "odom_type" not in quirks:
            self.enter_context(every(1 / quirks.get("rate", 30), self._report))
        if "map_frame" in quirks:
            measured, publisher = topics.MAP_POSE.type(), topics.MAP_POSE.of(name).publisher(node)
            measured.header.frame_id = quirks["map_frame"]
            write_pose(measured.pose, self._pose._replace(y=self._pose.y - GEOMETRY.pitch[1]))
            self.enter_context(every(0.2, lambda: publisher.publish(measured)))
        if quirks.get("is_bumped"):
            bumper = topics.SAFETY_STOP.of(name).publisher(node)
            bumper.publish(topics.SAFETY_STOP.type(data=True))

    def _hear(self, command):
        self._told = time.monotonic()
        self.commands.append(read_twist(getattr(command, "twist", command)).x)

    def _report(self):
        now, quirks, odom = time.monotonic(), self.quirks, topics.ODOM.type()
        is_driven = self.commands and now - self._told < 0.2
        speed = self.commands[-1] if is_driven else 0.0
        x, y, _ = self._pose = self._pose._replace(x=self._pose.x + speed * (now - self._moved))
        self._moved, noise = now, self._chance.gauss(0, quirks.get("noise", 0.005))
        write_time(odom.header.stamp, time.time() + quirks.get("skew", 0.0))
        odom.header.frame_id = quirks.get("frame", "map")
        write_pose(odom.pose.pose, Pose(x + quirks.get("x", 0.0), y + noise, quirks.get("yaw", 0)))
        write_twist(odom.twist.twist, Velocity(speed))
        self._odom_out.publish(odom)


CASES = {
    "absent": (None, "nothing publishes"),
    "deaf": ({"is_deaf": True}, "nothing subscribes to"),
    "mistyped": ({"odom_type": topics.MAP_POSE.type}, "it must be a nav_msgs/msg/Odometry"),
    "choosy": ({"qos": topics.LATCHED}, "the QoS of"),
    "slow": ({"rate": 4}, "driving needs 10 Hz"),
    "elsewhere": ({"x": -2.6}, r"it stands on [2, 5]"),
    "askew": ({"yaw": 0.1}, "off centre or askew"),
    "noisy": ({"noise": 0.1}, "its pose scatters"),
    "garbled": ({"x": math.nan}, "not finite"),
    "unmapped": ({"frame": "odom", "map_frame": "world"}, "is in the frame 'world'"),
    "mapped": ({"frame": "odom", "map_frame": "map"}, "it stands on [3, 11]"),
    "bumped": ({"is_bumped": True}, "safety_stop is set"),
    "sound": ({"stamped": True}, None),
    "wheels": ({"frame": "odom", "stamped": True, "skew": 1.5}, None),
}
FLEET = tuple(Placement(name, (2, column)) for column, name in enumerate(CASES, 1))
GARAGE = Garage(Floor.standard(4, len(CASES) + 2), GEOMETRY, empty=FLEET)


@pytest.fixture(scope="module")
def bench():
    """Yield a client and the stand-ins, with no garage running."""
    namespace = new_namespace()
    with ExitStack() as stack:
        node = stack.enter_context(background_node("bases", namespace))
        client = stack.enter_context(connect(namespace, timeout=0.1))
        bases = {
            it.shuttle: stack.enter_context(StandIn(node, it.shuttle, it.cell, **quirks))
            for it in FLEET
            if (quirks := CASES[it.shuttle][0])
        }
        yield client, bases


def is_expected(problems, expected):
    return any(expected in problem for problem in problems) if expected else not problems


def await_findings(examination, expected):
    """Examine until each subject has its problem, or none. Discovery may take a while."""

    def agrees():
        found = {it.subject: it.problems for it in examination.run([], 2.0)}
        print(odd := {it: found[it] for it in expected if not is_expected(found[it], expected[it])})
        return not odd

    eventually(agrees, "the findings")


def test_each_mistake_is_named_and_nothing_is_commanded(bench):
    client, bases = bench
    expected = {"garage": None} | {name: problem for name, (_, problem) in CASES.items()}
    await_findings(Examination(client, GARAGE), expected)
    assert not any(base.commands for base in bases.values())


def doctor(bench, tmp_path, shuttle, *options, geometry=GEOMETRY):
    save_garage(file := tmp_path / "garage.yaml", replace(GARAGE, geometry=geometry))
    namespace = bench[0].node.get_namespace()
    common = ("doctor", str(file), "--namespace", namespace, "--timeout", "0.1", "--listen", "2")
    return garage_fleet(*common, "--shuttle", shuttle, *options)


def test_it_says_without_failing_what_nothing_checks_and_that_a_clock_is_off(bench, tmp_path):
    result = doctor(bench, tmp_path, "wheels")
    assert result.exit_code == 0, result.output
    assert "wheel odometry alone, so nothing checks its heading" in result.output
    assert re.search(r"clock of its odometry is 1\.[45]\d s ahead", result.output)


def test_a_bumper_that_is_not_latched_gets_no_qos_warning_from_it(bench):
    client, _ = bench
    warnings = []
    events = PublisherEventCallbacks(incompatible_qos=warnings.append)
    with background_node("bumper", client.node.get_namespace()) as node:
        stop = topics.SAFETY_STOP.of("sound")
        bumper = node.create_publisher(stop.type, stop.name, 1, event_callbacks=events)
        with every(0.1, lambda: bumper.publish(stop.type(data=True))):
            await_findings(Examination(client, GARAGE), {"sound": "safety_stop is set"})
    assert not warnings


def test_the_command_exits_with_what_it_found(bench, tmp_path):
    save_garage(file := tmp_path / "garage.yaml", GARAGE)
    common = ("doctor", "--namespace", bench[0].node.get_namespace(), "--timeout", "0.1")
    for arguments, exit_code, text in [
        ((), 1, "name the garage file"),
        ((file, "--try-timeout"), 2, "name it with --shuttle"),
        ((file, "--shuttle", "sond"), 2, "did you mean sound"),
        ((file, "--shuttle", "absent", "--try-timeout", "--listen", "2"), 1, "it is not moved"),
    ]:
        result = garage_fleet(*common, *map(str, arguments))
        assert (result.exit_code, text in result.output) == (exit_code, True), result.output
    trial = (*common, str(file), "--shuttle", "sound", "--try-timeout", "--listen", "2")

    def is_ok():
        print(output := garage_fleet(*trial).output)
        return "it stops when commands cease" in output

    eventually(is_ok, "an ok")


@contextmanager
def remapped_executor(live, shuttle, base):
    spec = NodeSpec.of("executor", live.parameters | {"shuttle": shuttle}, f"executor_{shuttle}")
    command = [*PROGRAM, "node", "executor", *spec.ros_arguments(live.namespace)]
    for topic in ("odom", "cmd_vel"):
        command += ["-r", f"{shuttle}/{topic}:={base}/{topic}"]
    with subprocess.Popen(command) as process:
        try:
            yield
        finally:
            process.terminate()


def test_in_a_running_garage_it_checks_every_node_s_file_and_follows_remappings(tmp_path):
    garage = Garage.filled(Floor.standard(4, 4), 4, GEOMETRY)
    other = replace(garage, geometry=Geometry(shuttle=ShuttleSpec(max_speed=0.5)))
    save_garage(tmp_path / "other.yaml", other)
    with (
        LiveGarage(tmp_path, garage, sim="none", only=["manager", "planner"]) as live,
        ExitStack() as bases,
    ):
        for name, cell in zip(("robot", "s2", "s3", "s4"), garage.floor.spots, strict=True):
            bases.enter_context(StandIn(live.client.node, name, cell, stamped=name == "s2"))
        live.add("executor", "executor_s2", shuttle="s2")
        live.add("executor", "executor_s3", shuttle="s3", garage=str(tmp_path / "other.yaml"))
        with remapped_executor(live, "s1", base="robot"):
            expected = {
                "garage": "the manager runs with a different garage file",
                "s1": None,
                "s2": "set enable_stamped_cmd_vel:=true",
                "s3": "its executor has a different garage file",
                "s4": "no executor is heard",
            }
            await_findings(Examination(live.client, other), expected)
        result = live.run("doctor", "--shuttle", "s4", "--try-timeout")
        assert (result.returncode, "pause the garage first" in result.stderr) == (1, True)
