"""What a subscriber to `markers` ends up showing, if it keeps markers as RViz does."""

from pathlib import Path

import pytest
import yaml

from garage_fleet.protocol.requests import RequestState
from support.console import garage_with_console, trip_safety_stop
from support.live import eventually
from support.scenarios import await_request

# isort: split
from visualization_msgs.msg import Marker

from garage_fleet.console.ros.markers import MARKERS
from garage_fleet.ros.namespaces import DEFAULT_NAMESPACE


class Display:
    def __init__(self, node):
        self.markers = {}
        self.sizes = []
        MARKERS.subscribe(node, self._take)

    def _take(self, array):
        markers = dict(self.markers)
        for marker in array.markers:
            if marker.action == Marker.DELETEALL:
                markers.clear()
            elif marker.action == Marker.DELETE:
                markers.pop((marker.ns, marker.id), None)
            else:
                markers[marker.ns, marker.id] = marker
        self.sizes.append(len(array.markers))
        self.markers = markers

    def of(self, namespace):
        return [marker for (ns, _), marker in self.markers.items() if ns == namespace]

    def labels(self):
        return {it.text: (it.pose.position.x, it.pose.position.y) for it in self.of("labels")}


@pytest.mark.ros
def test_markers_follow_the_garage(tmp_path):
    with garage_with_console(tmp_path, auto_confirm=False) as live:
        display = Display(live.client.node)
        eventually(lambda: display.of("floor"), "the whole picture")
        assert [len(display.of(it)) for it in ("shuttles", "vehicles", "ports")] == [16, 12, 4]
        assert sum(len(tiles.points) for tiles in display.of("floor")) == 36
        assert {marker.header.frame_id for marker in display.markers.values()} == {"map"}
        assert display.labels()["car1"] == pytest.approx((0.6, -1.2), abs=0.02)
        texts = [it.scale for it in (*display.of("labels"), *display.of("ports"))]
        assert all(0 < scale.x < scale.z for scale in texts), "a space is narrower than a letter"

        request = live.client.retrieve("car1", port="P4")
        await_request(live.client, request, RequestState.WAITING)
        at_port = pytest.approx((1.2, 0.0), abs=0.02)
        eventually(lambda: display.labels()["car1"] == at_port, "car1 at its port")
        live.client.confirm(request)
        eventually(lambda: len(display.of("vehicles")) == 11, "car1 to go")
        trip_safety_stop(live, "s2")
        eventually(lambda: "s2 faulted" in display.labels(), "the fault")
        assert min(display.sizes) < len(display.markers), "unchanged markers are left out"


def test_the_rviz_configuration_shows_the_markers_topic():
    text = (Path(__file__).parents[3] / "config" / "garage.rviz").read_text()
    manager = yaml.safe_load(text)["Visualization Manager"]
    [display] = manager["Displays"]
    assert display["Topic"]["Value"] == f"{DEFAULT_NAMESPACE}/{MARKERS.name}"
    assert manager["Global Options"]["Fixed Frame"] == "map"
