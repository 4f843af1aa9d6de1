"""Flawed bases, SIGKILL, twins and lost packets, over DDS. The benchmarks run these at length."""

import pytest

from support.live import LiveGarage

# isort: split
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Drive, Geometry, ShuttleSpec
from garage_fleet.protocol.messages import Fault, ShuttleState
from garage_fleet.ros import topics
from garage_fleet.ros.motion import read_twist
from support.hosts import why_no_hosts
from support.lossy_garage import serve_under_loss
from support.processes import eventually
from support.scenarios import assert_no_contact, await_request, await_shuttle
from support.trials import NODES, drive_flawed_bases, survive_kills

pytestmark = pytest.mark.ros


def brisk(drive):
    """Return quick shuttles with a wide gap. The lag allows for DDS on a busy machine."""
    side = 0.5 if drive is Drive.HOLONOMIC else 0.35
    return Geometry((1.0, 1.0), ShuttleSpec((side, side), 2.0, 4.0, drive, lag=0.2))


@pytest.mark.parametrize(
    ("drive", "own_odometry"), [(Drive.HOLONOMIC, False), (Drive.DIFFERENTIAL, True)]
)
def test_flawed_bases_serve_a_request_though_a_follower_s_executor_is_killed(
    tmp_path, drive, own_odometry
):
    geometry = brisk(drive)
    worst = drive_flawed_bases(tmp_path, geometry, own_odometry=own_odometry, requests=1)
    assert worst <= geometry.tolerance + geometry.pose_error


def test_killing_each_node_and_then_all_of_them_loses_nothing(tmp_path):
    assert survive_kills(tmp_path, [*((node,) for node in NODES), NODES]) >= 3


@pytest.mark.timeout(600)  # Longer than its own deadline, which says what was waited for.
def test_eight_executors_on_hosts_of_their_own_serve_requests_under_packet_loss(tmp_path):
    if reason := why_no_hosts():
        pytest.skip(reason)
    packets = serve_under_loss(tmp_path, brisk(Drive.HOLONOMIC), requests=2)
    for arrived, dropped in packets:
        assert arrived > 500
        assert 0.03 < dropped / arrived < 0.2


def test_two_executors_with_one_id_both_stop_until_one_is_ended(tmp_path):
    garage = Garage(Floor.standard(16, 4), parked=(Placement("s1", (15, 1), "car1"),), empty=())
    with LiveGarage(tmp_path, garage, speed=1.0, silence_timeout=3.0, driver_time=0.0) as live:
        speeds = []
        topics.ODOM.of("s1").subscribe(
            live.client.node, lambda odom: speeds.append(any(read_twist(odom.twist.twist)))
        )
        request_id = live.client.retrieve("car1")
        eventually(lambda: any(speeds), "the shuttle to drive")
        live.add("executor", "twin", shuttle="s1", lock_step=True)
        await_shuttle(live.client, "s1", ShuttleState.FAULTED, Fault.TWIN.reason)
        eventually(lambda: not any(speeds[-3:]), "it to stand still")
        assert live.client.request(request_id).state.is_open
        live.kill("twin", "simulator")
        live.add("simulator", speed=200.0, lock_step=True)
        await_request(live.client, request_id)
        assert_no_contact(live.client)
