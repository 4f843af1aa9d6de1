"""Executors and the simulator, as their topics show them."""

import math
import os
import signal
from dataclasses import replace

import pytest

from support.live import LiveGarage, run_command

# isort: split
from garage_fleet import msg
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Geometry, ShuttleSpec
from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.protocol.requests import RequestState
from garage_fleet.ros import topics
from garage_fleet.ros.motion import read_pose, read_twist
from support.processes import eventually
from support.scenarios import (
    assert_no_contact,
    await_ready,
    await_request,
    await_shuttle,
    serve_mixed,
)

pytestmark = pytest.mark.ros

LONE = Garage(Floor.standard(12, 4), parked=(Placement("NO", (11, 1), "car1"),), empty=())
"""One shuttle with a long way to go, and an id that YAML would read as false."""


def record(client, topic):
    messages = []
    topic.subscribe(client.node, messages.append, topics.QUEUED)
    return messages


def record_odometry(client):
    """Return once it is heard, or the shuttle might have come and gone by then."""
    odometry = record(client, topics.ODOM.of("NO"))
    return eventually(lambda: odometry, "odometry")


def await_speed(odometry, condition, what):
    """Wait for a new reading that meets `condition`, however soon another follows it."""

    def is_met():
        return any(condition(math.hypot(*read_twist(it.twist.twist))) for it in odometry[:])

    odometry.clear()
    eventually(is_met, what)


def test_the_emergency_stop_brakes_a_shuttle_without_the_planner_and_resume_goes_on(tmp_path):
    with LiveGarage(tmp_path, LONE, speed=2.0, horizon=20) as live:
        odometry = record_odometry(live.client)
        request_id = live.client.retrieve("car1")
        await_speed(odometry, lambda speed: speed > 0.5, "the shuttle to drive")
        live.kill("planner")
        live.client.emergency_stop()
        await_speed(odometry, lambda speed: speed == 0, "the shuttle to stop")
        assert read_pose(odometry[-1].pose.pose).y < LONE.geometry.centre((3, 1)).y
        live.kill("simulator")
        live.add("simulator", speed=30.0, lock_step=True)
        live.start("planner")
        live.client.resume()
        await_request(live.client, request_id)
        assert_no_contact(live.client)


def test_a_second_manager_does_not_lift_the_emergency_stop(tmp_path):
    with LiveGarage(tmp_path, LONE, speed=2.0, horizon=20) as live:
        odometry = record_odometry(live.client)
        live.client.retrieve("car1")
        await_speed(odometry, lambda speed: speed > 0.5, "the shuttle to drive")
        live.kill("planner")  # Or it would take the route back.
        live.client.emergency_stop()
        await_speed(odometry, lambda speed: speed == 0, "the shuttle to stop")
        odometry.clear()
        halts = record(live.client, topics.HALT)
        live.add("manager", "rival", state=str(tmp_path / "rival"))
        eventually(lambda: sum(not it.stopped for it in halts[:]) >= 30, "the rival's all-clears")
        assert not any(any(read_twist(it.twist.twist)) for it in odometry[:])
        live.kill("rival")
        live.client.resume()
        await_speed(odometry, lambda speed: speed > 0.5, "the shuttle to drive on")


def test_a_robots_executor_drives_a_base_on_the_wall_clock_and_ends_with_zero_velocity(tmp_path):
    parameters = {"enable_stamped_cmd_vel": True, "odom_frame": "odom", "shuttle": "NO"}
    with LiveGarage(tmp_path, LONE, sim="none", only=["manager", "planner"], **parameters) as live:
        bumper = topics.SAFETY_STOP.of("NO").publisher(live.client.node)
        bumper.publish(topics.SAFETY_STOP.type(data=True))
        live.add("simulator")
        live.start("executor")
        commands = record(live.client, topics.cmd_vel(stamped=True).of("NO"))
        odometry = record_odometry(live.client)
        await_shuttle(live.client, "NO", ShuttleState.FAULTED, "safety_stop")
        eventually(lambda: "NO has stopped: its safety_stop" in live.log(), "its own log")
        bumper.publish(topics.SAFETY_STOP.type(data=False))
        live.client.retrieve("car1")
        await_speed(odometry, lambda speed: speed > 0.5, "the shuttle to drive")
        eventually(lambda: commands and any(read_twist(commands[-1].twist)), "a command")
        live.supervisor.stop(["executor"])
        eventually(lambda: not any(read_twist(commands[-1].twist)), "zero velocity")


def test_map_poses_correct_slipping_odometry_of_executors_in_processes_of_their_own(tmp_path):
    garage = Garage.filled(Floor.standard(4, 4), 3)
    flaws = {"odom_frame": "odom", "map_pose_rate": 10.0, "slip": 0.05, "noise": 0.003}
    with LiveGarage(tmp_path, garage, without=["executor"], **flaws) as live:
        for placed in garage.fleet():
            live.add("executor", placed.shuttle, shuttle=placed.shuttle, lock_step=True)
        serve_mixed(live.client, 4)
        assert_no_contact(live.client)


def test_the_world_goes_on_without_a_dead_executor_which_then_carries_on(tmp_path):
    with LiveGarage(tmp_path, LONE, speed=10.0) as live:
        odometry = record_odometry(live.client)
        request_id = live.client.retrieve("car1")
        await_speed(odometry, lambda speed: speed > 0.5, "the shuttle to drive")
        live.kill("executor")
        await_speed(odometry, lambda speed: speed == 0, "its base to time out")
        live.start("executor")
        await_request(live.client, request_id)
        assert_no_contact(live.client)


def test_malformed_messages_end_no_node(tmp_path):
    with LiveGarage(tmp_path, LONE) as live:
        node, nowhere = live.client.node, msg.Cell(row=-5, col=2**31 - 1)
        odom = topics.ODOM.type()
        odom.pose.pose.position.x, odom.pose.pose.orientation.w = math.nan, math.inf
        twist = topics.cmd_vel().type()
        twist.linear.x = math.nan
        moves = [msg.RouteMove(origin=nowhere, direction=9)]
        progress = [msg.Progress(shuttle="ghost"), msg.Progress(has_ahead=True, ahead=math.nan)]
        rubbish = [
            (topics.ODOM.of("NO"), odom),
            (topics.MAP_POSE.of("NO"), topics.MAP_POSE.type()),
            (topics.cmd_vel().of("NO"), twist),
            (topics.ROUTES, msg.RouteArray(routes=[msg.Route(shuttle="NO", moves=moves)])),
            (topics.PROGRESS, msg.ProgressArray(progress=progress)),
            (topics.ORDERS, msg.Orders(mode=7, members=[msg.Member(shuttle="/", cell=nowhere)])),
            (topics.STEP, msg.Step(time=math.nan)),
        ]
        publishers = [(topic.publisher(node), message) for topic, message in rubbish]
        complaints = (
            "RouteMove.direction",
            "Progress.ahead",
            "Orders.mode",
            "map_pose",
            "Step.time",
        )

        def are_all_noticed():
            for publisher, message in publishers:
                publisher.publish(message)
            return all(complaint in live.log() for complaint in complaints)

        eventually(are_all_noticed, "the complaints")
        await_ready(live.client)
        await_request(live.client, live.client.retrieve("car1"), RequestState.DONE)
        assert live.log().count("Orders.mode") == 1


@pytest.mark.parametrize(
    ("argument", "named"),
    [
        ("period:=0.2", "parameter period"),
        ("pose_timeout:=soon", "parameter pose_timeout"),
        ("shutle:=s1", "did you mean shuttle"),
        ("garage:=/no/such.yaml", "/no/such.yaml"),
    ],
)
def test_a_node_refuses_a_bad_parameter_by_name(argument, named):
    ended = run_command("node", "executor", "--ros-args", "-p", "keep_state:=false", "-p", argument)
    assert (ended.returncode, named in ended.stderr) == (2, True), ended.stderr


def test_an_executor_that_was_held_up_says_so_and_carries_on(tmp_path):
    # It brakes so hard that the readings which queue up meanwhile cannot pass for a jump.
    garage = replace(LONE, geometry=Geometry(shuttle=ShuttleSpec(max_accel=4.0)))
    with LiveGarage(tmp_path, garage, sim="none", without=["executor"], horizon=20) as live:
        live.add("simulator")
        live.start("executor")
        odometry = record_odometry(live.client)
        live.client.retrieve("car1")
        await_speed(odometry, lambda speed: speed > 0.5, "the shuttle to drive")
        os.kill(executor := live.supervisor.pids["executor"], signal.SIGSTOP)
        try:
            await_speed(odometry, lambda speed: speed == 0, "its base to time out")
        finally:
            os.kill(executor, signal.SIGCONT)
        eventually(lambda: "this computer is too busy" in live.log(), "the warning")
        await_speed(odometry, lambda speed: speed > 0.5, "the shuttle to drive on")
