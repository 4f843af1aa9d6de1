"""Whole garages over DDS, each node in a process of its own."""

import time
from dataclasses import replace

import pytest

from support.live import LiveGarage

# isort: split
from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from garage_fleet.action import Shuffle
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Geometry, ShuttleSpec
from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.protocol.requests import RequestState
from garage_fleet.ros import topics
from garage_fleet.ros.client import Client
from support.processes import eventually
from support.scenarios import (
    assert_no_contact,
    await_request,
    await_rest,
    await_shuttle,
    await_status,
    serve_mixed,
)

pytestmark = pytest.mark.ros

BRISK = Geometry((1.0, 1.0), ShuttleSpec((0.6, 0.6), max_speed=1.0, max_accel=2.0))
"""A move takes little more than a second, so that a test needs few steps."""


def filled(side, vehicles):
    return Garage.filled(Floor.standard(side, side), vehicles, BRISK)


def backwards(side):
    """Return a full garage in which the deepest vehicle leaves first."""
    garage = filled(side, (side - 2) ** 2)
    return replace(garage, parked=garage.parked[::-1])


def test_a_full_garage_serves_thirty_mixed_requests_with_no_contact(tmp_path):
    with LiveGarage(tmp_path, filled(12, 100), stall_rate=0.005) as live:
        serve_mixed(live.client, 30)
        assert_no_contact(live.client)
        assert live.client.contacts().stalls > 0


def test_without_the_order_of_visits_the_simulator_finds_contacts(tmp_path):
    with LiveGarage(tmp_path, filled(6, 16), enforce_order=False, stall_rate=0.3) as live:
        for number in range(9, 17):
            live.client.retrieve(f"car{number}")
        eventually(lambda: live.client.contacts().count, "a contact")
        assert "contact between" in live.log()


def test_ilp_serves_a_batch_while_the_services_keep_answering(tmp_path):
    pytest.importorskip("pulp")
    with LiveGarage(tmp_path, filled(6, 14), planner="ilp") as live:
        impatient, answers = Client(live.client.node, timeout=20.0), []
        serve_mixed(live.client, 4, meanwhile=lambda _: answers.append(impatient.history()))
        assert len(answers) > 4
        assert "ilp:" not in live.log()  # Which says that the solver failed.
        assert_no_contact(live.client)


def test_a_shuffle_is_interrupted_by_a_retrieval_and_both_finish(tmp_path):
    garage = backwards(6)
    with LiveGarage(tmp_path, garage, speed=10.0) as live:
        client = live.client
        shuffle = client.shuffle()
        await_status(client, lambda it: any(0 < r.progress < 1 for r in it.requests), "progress")
        retrieval = client.retrieve("car6")
        assert await_request(client, retrieval).ended < await_request(client, shuffle).ended
        ranks = {placed.vehicle: rank for rank, placed in enumerate(garage.parked)}
        columns = {}
        for vehicle in sorted(client.status().vehicles, key=lambda it: it.cell):
            columns.setdefault(vehicle.cell[1], []).append(ranks[vehicle.id])
        assert all(column == sorted(column) for column in columns.values())
        assert_no_contact(client)


def test_the_shuffle_action_gives_feedback_and_can_be_cancelled_or_completed(tmp_path):
    with LiveGarage(tmp_path, backwards(5)) as live:
        action = ActionClient(live.client.node, Shuffle, "shuffle")

        def answer(send):
            """Send from the thread that spins, and again if DDS drops the answer."""
            sent, due = [], 0.0

            def answered():
                nonlocal due
                if time.monotonic() > due and action.server_is_ready():
                    due = time.monotonic() + 10
                    live.client.node.executor.create_task(lambda: sent.append(send()))
                return next((future for future in sent if future.done()), None)

            return eventually(answered, "the action's answer").result()

        def started(request_id):
            feedback, goal = [], Shuffle.Goal(request_id=request_id)
            return answer(lambda: action.send_goal_async(goal, feedback.append)), feedback

        live.client.pause()
        handle, _ = started("first")
        answer(handle.cancel_goal_async)
        assert answer(handle.get_result_async).status == GoalStatus.STATUS_CANCELED
        assert live.client.request("first").state is RequestState.CANCELLED

        live.client.resume()
        handle, feedback = started("second")
        ended = answer(handle.get_result_async)
        assert (ended.status, ended.result.error_code) == (GoalStatus.STATUS_SUCCEEDED, 0)
        assert max(it.feedback.request.progress for it in feedback) > 0


def test_shuttles_leave_and_join_and_a_faulted_one_is_located_or_removed(tmp_path):
    with LiveGarage(tmp_path, filled(5, 6), silence_timeout=3.0) as live:
        client = live.client
        leaving = await_request(client, client.leave("s9"), RequestState.WAITING)
        client.confirm(leaving.id)
        await_status(client, lambda status: len(status.shuttles) == 8, "s9 to be gone")
        await_rest(client)  # A port or a cell is refused while a shuttle passes through it.
        client.join("fresh", "P1", "towed")
        await_request(client, client.retrieve("towed"))
        await_rest(client)

        bumper = topics.SAFETY_STOP.of("s1").publisher(client.node)

        def press(is_set):
            bumper.publish(topics.SAFETY_STOP.type(data=is_set))

        press(True)
        await_shuttle(client, "s1", ShuttleState.FAULTED, "safety_stop")
        poses = {}
        topics.PROGRESS.subscribe(
            client.node, lambda batch: poses.update({it.shuttle: it.pose for it in batch.progress})
        )
        client.locate("s1", (4, 0))
        eventually(lambda: "s1" in poses and BRISK.nearest_cell(poses["s1"]) == (4, 0), "the move")
        # The simulator moves a base only once it is located, and its executor may see that jump.
        client.locate("s1", (4, 0))
        press(False)
        await_request(client, client.retrieve("car1"))

        press(True)
        await_shuttle(client, "s1", ShuttleState.FAULTED, "safety_stop")
        client.remove("s1")
        await_request(client, client.retrieve("car5"))
        assert {it.id for it in client.status().shuttles} == {
            "fresh",
            *(f"s{n}" for n in range(2, 9)),
        }
        assert_no_contact(client)


def test_two_garages_run_side_by_side_each_with_its_own_clock(tmp_path):
    with (
        LiveGarage(tmp_path / "fast", filled(5, 9)) as fast,
        LiveGarage(tmp_path / "slow", filled(4, 3), speed=0.5) as slow,
    ):
        slow.client.emergency_stop()
        waiting = slow.client.retrieve("car1")
        done = await_request(fast.client, fast.client.retrieve("car1"))
        assert slow.client.request(waiting).state is RequestState.QUEUED
        assert slow.client.vehicle("car1").shuttle == "s1"
        assert slow.client.status().time < done.ended
