"""What an executor makes of the topics of a real base, which these tests publish by themselves."""

import time
from contextlib import contextmanager

import pytest

from support.live import LiveGarage

# isort: split
from rclpy.event_handler import PublisherEventCallbacks
from rclpy.qos import QoSProfile

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Geometry, ShuttleSpec
from garage_fleet.protocol.messages import Fault, Progress
from garage_fleet.ros import topics
from garage_fleet.ros.convert import from_msg
from garage_fleet.ros.motion import write_time
from support.processes import eventually
from support.quirks import retrieve_with

pytestmark = pytest.mark.ros

LONE = Garage(Floor.standard(4, 4), parked=(Placement("s1", (3, 1), "car1"),), empty=())
BOOL, STOP = topics.SAFETY_STOP.type, topics.SAFETY_STOP.of("s1").name
VOLATILE = QoSProfile(depth=1)


class StandingBase:
    """Publishes odometry at 50 Hz, and records the faults that its executor reports."""

    def __init__(self, live):
        self.live, self.node = live, live.client.node
        self.skew, self.faults = 0.0, []
        self.odom = topics.ODOM.type()
        self._publisher = topics.ODOM.of("s1").publisher(self.node)
        self.node.create_timer(0.02, self._publish)
        topics.PROGRESS.subscribe(self.node, self._on_progress)

    def await_fault(self, fault, meanwhile=lambda: None):
        self.faults.clear()
        eventually(lambda: meanwhile() or fault in self.faults, f"the fault {fault}")

    def faults_over_two_reports(self, meanwhile=lambda: None):
        self.faults.clear()
        eventually(lambda: meanwhile() or len(self.faults) > 2, "reports")
        return set(self.faults)

    def _publish(self):
        write_time(self.odom.header.stamp, time.time() + self.skew)
        self._publisher.publish(self.odom)

    def _on_progress(self, batch):
        self.faults.extend(from_msg(Progress, it).fault for it in batch.progress)


@contextmanager
def standing_base(folder, **parameters):
    with LiveGarage(folder, LONE, sim="none", without=["planner"], **parameters) as live:
        base = StandingBase(live)
        base.await_fault(Fault.NONE)
        yield base


@pytest.mark.parametrize("qos", [VOLATILE, topics.LATCHED], ids=["volatile", "latched"])
def test_a_lidar_s_false_does_not_cancel_a_bumper_s_single_true(tmp_path, qos):
    with standing_base(tmp_path) as base:
        bumper, lidar = (base.node.create_publisher(BOOL, STOP, it) for it in (qos, VOLATILE))
        eventually(lambda: all(it.get_subscription_count() for it in (bumper, lidar)), "a match")
        base.faults_over_two_reports()  # So that the executor has found the publishers too.

        def all_clear():
            lidar.publish(BOOL(data=False))

        bumper.publish(BOOL(data=True))
        base.await_fault(Fault.SAFETY_STOP)
        assert base.faults_over_two_reports(all_clear) == {Fault.SAFETY_STOP}
        base.node.destroy_publisher(bumper)
        assert base.faults_over_two_reports(all_clear) == {Fault.SAFETY_STOP}
        restarted = base.node.create_publisher(BOOL, STOP, qos)
        base.await_fault(Fault.NONE, lambda: restarted.publish(BOOL(data=False)))


def test_a_publisher_of_safety_stop_that_does_not_latch_gets_no_warning(tmp_path):
    with standing_base(tmp_path) as base:
        warnings = []
        events = PublisherEventCallbacks(incompatible_qos=warnings.append)
        bumper = base.node.create_publisher(BOOL, STOP, VOLATILE, event_callbacks=events)
        base.await_fault(Fault.SAFETY_STOP, lambda: bumper.publish(BOOL(data=True)))
        base.faults_over_two_reports()
        assert not warnings


def test_a_zero_quaternion_is_no_pose(tmp_path):
    with standing_base(tmp_path) as base:
        base.odom.header.frame_id = "map"
        base.odom.pose.pose.orientation.w = 0.0
        base.await_fault("pose_impossible")
        base.odom.pose.pose.orientation.w = 1.0
        base.await_fault(Fault.NONE)


def test_commands_are_stamped_in_the_base_s_clock_even_when_it_jumps(tmp_path):
    with standing_base(tmp_path, enable_stamped_cmd_vel=True, headway_timeout=600.0) as base:
        skews = []

        def on_command(command):
            stamp = command.header.stamp
            skews.append(stamp.sec + stamp.nanosec / 1e9 - time.time())

        topics.cmd_vel(stamped=True).of("s1").subscribe(base.node, on_command)
        base.live.start("planner")
        base.live.client.retrieve("car1")
        for base.skew in (1.5, -1.5):
            skews.clear()
            eventually(lambda: any(abs(it - base.skew) < 0.1 for it in skews[:]), "the stamps")


def test_the_executor_says_that_with_wheel_odometry_alone_nothing_checks_the_heading(tmp_path):
    with standing_base(tmp_path) as base:
        eventually(lambda: "nothing checks the heading" in base.live.log(), "the warning")


def test_a_retrieval_is_served_on_bases_that_reboot_have_glitches_and_a_wrong_clock(tmp_path):
    # A wide gap, and a lag that allows for DDS on a busy machine.
    geometry = Geometry((1.0, 1.0), ShuttleSpec((0.5, 0.5), 2.0, 4.0, lag=0.2))
    quirks = ["reboots, with map poses", "glitches of map poses", "clock behind"]
    worst, *_ = retrieve_with(tmp_path, quirks, geometry=geometry, size=4)
    assert worst <= geometry.tolerance + geometry.pose_error
