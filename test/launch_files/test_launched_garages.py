"""Garages started by the launch files, in the scenarios that the other tests run without them."""

import os
import signal

import pytest

from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from support.gazebo import TABLE_TOP, needs_classic
from support.launched import client_of, include

# isort: split
import launch_pytest
from launch import LaunchDescription
from launch.actions import RegisterEventHandler, SetLaunchConfiguration
from launch.event_handlers import OnProcessExit, OnProcessStart
from launch_ros.actions import Node

from garage_fleet.bringup.node_supervisor import NodeSpec
from support.live import PATIENT, eventually, new_namespace
from support.scenarios import assert_no_contact, await_ready, await_request, serve_mixed

pytestmark = pytest.mark.ros


@pytest.fixture
def namespace():
    return new_namespace()


@pytest.fixture
def settings(tmp_path, namespace):
    return {"namespace": namespace, "state": tmp_path / "state", "auto_confirm": True, **PATIENT}


@pytest.fixture
def events():
    return {"started": [], "ended": []}


@launch_pytest.fixture
def simulation(settings, events):
    handlers = (
        OnProcessStart(on_start=lambda event, _: events["started"].append(event)),
        OnProcessExit(on_exit=lambda event, _: events["ended"].append(event)),
    )
    garage = include("simulation", garage="testbed", speed=20, stall_rate=0.02, **settings)
    # A busy machine may take longer than launch's five seconds to close a node.
    patience = SetLaunchConfiguration("sigterm_timeout", "60")
    return LaunchDescription([patience, *map(RegisterEventHandler, handlers), garage])


@pytest.mark.launch(fixture=simulation)
def test_the_simulation_serves_requests_and_ends_in_good_order(namespace, events):
    with client_of(namespace) as client:
        serve_mixed(client, 6)
        assert_no_contact(client)
    yield
    assert [event.returncode for event in events["ended"]] == [0] * len(events["started"])


@pytest.mark.launch(fixture=simulation)
def test_a_planner_that_dies_is_started_again(namespace, events):
    def planners():
        return [event.pid for event in events["started"] if "planner" in event.process_name]

    with client_of(namespace) as client:
        await_ready(client)
        os.kill(planners()[0], signal.SIGKILL)
        eventually(lambda: len(planners()) == 2, "a second planner")
        await_request(client, client.retrieve("car1"))


@launch_pytest.fixture
def two_garages(settings):
    def level(name):
        own = {"namespace": f"{settings['namespace']}/{name}", "keep_state": False}
        return include("simulation", garage="testbed", speed=20, **settings | own)

    return LaunchDescription([level("upper"), level("lower")])


@pytest.mark.launch(fixture=two_garages)
def test_two_garages_run_side_by_side(namespace):
    with client_of(f"{namespace}/upper") as upper, client_of(f"{namespace}/lower") as lower:
        requests = [(upper, upper.retrieve("car1")), (lower, lower.retrieve("car2"))]
        for client, request in requests:
            await_request(client, request)
            assert_no_contact(client)
        assert [request.vehicle for request in upper.history()] == ["car1"]
        assert [request.vehicle for request in lower.history()] == ["car2"]


@launch_pytest.fixture
def separate_machines(tmp_path, settings):
    """The garage's computer, two shuttles, and bases whose topics have names of their own."""
    garage, namespace = tmp_path / "two words.yaml", settings["namespace"]
    save_garage(garage, Garage.filled(Floor.standard(4, 3), 2, TABLE_TOP))
    actions, wiring = [include("garage", garage=garage, **settings)], []
    for shuttle in ("s1", "s2"):
        topics = {name: f"{namespace}_{shuttle}/base_{name}" for name in ("cmd_vel", "odom")}
        actions.append(include("shuttle", garage=garage, shuttle=shuttle, **topics, **settings))
        wiring += [(f"{shuttle}/{name}", topic) for name, topic in topics.items()]
    bases = NodeSpec.of("simulator", {"garage": str(garage), "keep_state": False})
    arguments = ["node", "simulator", *bases.ros_arguments(namespace)]
    node = Node(
        package="garage_fleet", executable="garage-fleet", arguments=arguments, remappings=wiring
    )
    return LaunchDescription([*actions, node])


@pytest.mark.launch(fixture=separate_machines)
def test_a_garage_and_its_shuttles_launched_apart_serve_a_request(namespace):
    with client_of(namespace) as client:
        await_ready(client)
        await_request(client, client.retrieve("car2"))
        assert_no_contact(client)


@launch_pytest.fixture
def classic(settings):
    garage = include("simulation", garage="testbed", engine="gazebo", speed=20, **settings)
    return LaunchDescription([garage])


@pytest.mark.gazebo
@needs_classic
@pytest.mark.launch(fixture=classic)
def test_the_simulation_runs_in_gazebo_classic_too(namespace):
    with client_of(namespace) as client:
        serve_mixed(client, 4)
        assert_no_contact(client)
