"""Files that a release wrote open whole. Never change them: give a new format a migration.

The journals in state/ are those of `up garage.yaml -p odom_frame:=odom`, killed under an emergency
stop that had caught two shuttles on their way. status.json and history.csv are what it last showed,
and positions.json is where each base then was: by its own odometry, and in truth.
"""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from released import garage
from released.surface import PROGRAM

STORED = Path(__file__).parent / "87ab590"
CHANGING = ("reason", "eta", "progress")


def figures(text):
    return {tuple(line.split()) for line in text.splitlines()}


def test_a_stored_plan_is_valid_for_its_stored_garage_file_with_the_same_figures():
    command = [*PROGRAM, "check", STORED / "batch.yaml", STORED / "plan.json"]
    printed = subprocess.check_output(command, text=True)
    assert figures(printed) >= figures((STORED / "plan.txt").read_text())


def assert_all_kept(stored, found):
    """Each stored entry is there, by its id, and has the fields that it had."""
    by_id = {entry["id"]: entry for entry in found}
    assert sorted(by_id) == sorted(entry["id"] for entry in stored)
    for entry in stored:
        lasting = {key: value for key, value in entry.items() if key not in CHANGING}
        assert {key: by_id[entry["id"]][key] for key in lasting} == lasting


def rows(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.ros
def test_stored_journals_open_whole_and_their_requests_are_served(tmp_path):
    pytest.importorskip("rclpy")
    stored = json.loads((STORED / "status.json").read_text(encoding="utf-8"))
    state = shutil.copytree(STORED / "state", tmp_path / "state")
    with garage.running(STORED / "garage.yaml", state, "--speed", "20") as live:
        client = live.client

        def places(shuttles):
            return {it["id"]: (it["cell"], it["state"], it["holds"]) for it in shuttles}

        status = {}

        def has_all_shuttles():
            status.update(json.loads(live.run("status", "--json")))
            return places(status["shuttles"]) == places(stored["shuttles"])

        assert garage.eventually(has_all_shuttles), status["shuttles"]
        assert (status["mode"], status["closed"]) == (stored["mode"], stored["closed"])
        assert_all_kept(stored["vehicles"], status["vehicles"])
        open_requests = [it for it in stored["requests"] if it["ended"] is None]
        assert_all_kept(open_requests, [it for it in status["requests"] if it["ended"] is None])
        history = (STORED / "history.csv").read_text(encoding="utf-8-sig")
        assert_all_kept(rows(history), rows(live.run("history").removeprefix("\ufeff")))

        client.resume()
        for request in ("collected", "arriving", "on-its-way", "queued"):
            assert client.wait(request).state == "waiting"
            client.confirm(request)
        for request in open_requests:
            assert client.wait(request["id"]).state == "done"
        parked = {"Ü-東 7", "007", "car2", "car5", "car6", "car8"}
        assert garage.eventually(lambda: {it.id for it in client.status().vehicles} == parked)
        assert client.contacts().count == 0


@pytest.mark.ros
def test_bases_with_odometry_alone_are_found_again_by_their_stored_anchors(tmp_path):
    pytest.importorskip("rclpy")
    from nav_msgs.msg import Odometry

    from garage_fleet.msg import ProgressArray

    positions = json.loads((STORED / "positions.json").read_text())
    real = shutil.ignore_patterns("simulator.*")
    state = shutil.copytree(STORED / "state", tmp_path / "state", ignore=real)
    with garage.running(STORED / "garage.yaml", state, "--sim", "none") as live:
        node, found = live.client.node, {}
        bases = {name: node.create_publisher(Odometry, f"{name}/odom", 1) for name in positions}

        def hear(batch):
            found.update({it.shuttle: it.pose for it in batch.progress if it.has_pose})

        def are_all_found():
            for name, publisher in bases.items():
                odometry = Odometry()
                odometry.header.frame_id = f"{name}/odom"
                odometry.header.stamp = node.get_clock().now().to_msg()
                point = odometry.pose.pose.position
                point.x, point.y = positions[name]["odom"]
                publisher.publish(odometry)
            return found.keys() == positions.keys()

        node.create_subscription(ProgressArray, "progress", hear, 100)
        assert garage.eventually(are_all_found), found
    for name, pose in found.items():
        assert [pose.x, pose.y] == pytest.approx(positions[name]["map"], abs=0.001), name
