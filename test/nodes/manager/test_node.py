"""The manager's node alone, called from this process."""

import math
import time
from contextlib import suppress

import pytest

from support.live import LiveGarage

# isort: split
from builtin_interfaces.msg import Time
from rclpy.task import Future
from rosgraph_msgs.msg import Clock

from garage_fleet import msg, srv
from garage_fleet.model.errors import InputError
from garage_fleet.model.files.bundled import bundled_config
from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.messages import Mode
from garage_fleet.protocol.requests import ErrorCode, RefusedError, RequestState
from garage_fleet.ros import connection, topics
from garage_fleet.ros.client import Client, connect
from garage_fleet.ros.connection import NoAnswerError
from support.processes import DEADLINE, eventually
from support.scenarios import await_status

pytestmark = pytest.mark.ros


def manager_alone(folder, garage="testbed"):
    return LiveGarage(folder, garage, sim="none", only=["manager"])


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with manager_alone(tmp_path_factory.mktemp("manager")) as live:
        yield live


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda it: it.retrieve("nobody"), ErrorCode.UNKNOWN_VEHICLE),
        (lambda it: it.vehicle("nobody"), ErrorCode.UNKNOWN_VEHICLE),
        (lambda it: it.park(" CAR1 "), ErrorCode.DUPLICATE_VEHICLE),
        (lambda it: it.park("new", port="P9"), ErrorCode.UNKNOWN_PORT),
        (lambda it: it.park(""), ErrorCode.BAD_REQUEST),
        (lambda it: it.park("x" * 100_000), ErrorCode.BAD_REQUEST),
        (lambda it: it.park("new", departure=math.nan), ErrorCode.BAD_REQUEST),
        (lambda it: it.vehicle("\n"), ErrorCode.BAD_REQUEST),
        (lambda it: it.confirm("nothing"), ErrorCode.UNKNOWN_REQUEST),
        (lambda it: it.set_closed((99, 0), True), ErrorCode.BAD_REQUEST),
        (lambda it: it.restore("s99"), ErrorCode.UNKNOWN_SHUTTLE),
        (lambda it: it.join("no/name", "P1"), ErrorCode.BAD_REQUEST),
        (lambda it: it.shuffle("bubble"), ErrorCode.BAD_REQUEST),
    ],
)
def test_a_refusal_has_a_code_and_a_message(live, call, code):
    with pytest.raises(RefusedError, match=r"\w+ \w+") as refusal:
        call(live.client)
    assert refusal.value.code is code


def test_a_shuffle_is_answered_even_if_its_sender_is_held_up(live, monkeypatch):
    """rclpy sends a goal, and only then makes the future that is to get the answer."""

    def late_future():
        time.sleep(0.5)  # The fault: the thread loses the processor, and the answer overtakes it.
        return Future()

    monkeypatch.setattr("rclpy.action.client.Future", late_future)
    with pytest.raises(RefusedError, match="no such shuffle method"):
        live.client.shuffle("bubble")


@pytest.mark.parametrize("vehicle", ["car1\0and more", "bad\udcff"])
def test_text_that_ros_would_garble_is_not_sent(live, vehicle):
    with pytest.raises(InputError, match="not valid text"):
        live.client.retrieve(vehicle)


def test_a_repeat_returns_the_same_request_and_it_ends_in_the_history(live):
    client = live.client
    assert {client.park("京A·007", request_id="once", departure=2e9) for _ in range(2)} == {"once"}
    assert client.request("京a·007").departure == 2e9
    client.cancel("京A·007")
    assert [(it.id, it.state) for it in client.history(1)] == [("once", RequestState.CANCELLED)]


def test_a_departure_can_be_set_and_taken_back(live):
    for departure in (2e9, None):
        live.client.set_departure("car2", departure)
        assert live.client.vehicle("car2").departure == departure


def test_a_late_subscriber_gets_the_floor_and_the_status(live):
    live.client.status()
    with connect(live.namespace, timeout=DEADLINE) as late:
        assert late.garage().floor == load_garage(bundled_config("testbed")).floor
        assert len(late.status().vehicles) == 12


def test_a_malformed_report_is_logged_and_ends_nothing(tmp_path):
    # Not the shared manager, for which the planner would come back, and go quiet a second time.
    with manager_alone(tmp_path) as live:
        publisher = topics.REPORT.publisher(live.client.node)
        publisher.publish(msg.Report(serial=1, tasks=[msg.TaskReport(stage=99)]))
        eventually(lambda: "TaskReport.stage" in live.log(), "the complaint")
        assert live.client.vehicle("car1").shuttle == "s1"


def test_the_status_says_that_the_planner_has_gone_quiet(live):
    await_status(live.client, lambda it: "planner has gone quiet" in str(it.warnings), "a warning")
    eventually(lambda: live.log().count("planner has gone quiet") == 1, "one line in the log")


def test_a_manager_that_waits_for_the_simulated_clock_says_so_until_it_comes(tmp_path):
    def misses_clock(status):
        return "no simulated time" in str(status.warnings)

    with LiveGarage(tmp_path, sim="none", only=["manager"], use_sim_time=True) as live:
        await_status(live.client, misses_clock, "a warning")
        eventually(lambda: f"{live.namespace}/clock" in live.log(), "the topic in the log")
        clock = topics.CLOCK.publisher(live.client.node)
        tick = Clock(clock=Time(sec=1))
        eventually(lambda: clock.publish(tick) or not misses_clock(live.client.status()), "its end")


def test_a_second_manager_is_noticed(live, tmp_path):
    live.add("manager", "rival", state=str(tmp_path))
    await_status(live.client, lambda it: "a second manager" in str(it.warnings), "a warning")
    live.kill("rival")


def test_a_burst_of_a_thousand_calls_is_answered_in_full(tmp_path):
    with manager_alone(tmp_path, Garage.filled(Floor.standard(34, 34), 24)) as live:
        park = live.client.node.create_client(srv.Park, "park", qos_profile=topics.CALLS)

        def is_answered():
            return park.service_is_ready() and park.call(srv.Park.Request(), timeout_sec=2)

        eventually(is_answered, "both ends to find each other")
        calls = [park.call_async(srv.Park.Request(vehicle_id=f"v{n}")) for n in range(1000)]
        eventually(lambda: all(call.done() for call in calls), "every answer")
        assert {call.result().error_code for call in calls} == {ErrorCode.OK}
        await_status(live.client, lambda it: len(it.requests) == 1000, "every request to show")


def test_a_client_notices_a_dead_manager(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "_RESTART_TIME", 1.0)
    with manager_alone(tmp_path) as live:
        request_id = live.client.retrieve("car1")
        impatient = Client(live.client.node, timeout=1.0)

        def hears_it():
            with suppress(NoAnswerError):
                return impatient.status().requests

        eventually(hears_it, "the request to show")
        live.kill("manager")
        with pytest.raises(NoAnswerError, match="no garage has answered"):
            impatient.wait(request_id)


def test_requests_and_the_emergency_stop_outlast_a_kill(tmp_path):
    with manager_alone(tmp_path) as live:
        request_id = live.client.retrieve("car1")
        live.client.emergency_stop()
        live.kill("manager")
        live.start("manager")
        with connect(live.namespace, timeout=DEADLINE) as client:
            assert client.request("car1").id == request_id
            assert client.status().mode is Mode.STOPPED
