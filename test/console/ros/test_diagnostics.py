"""What `/diagnostics` says of a real garage."""

import pytest

from support.console import garage_with_console, trip_safety_stop
from support.live import eventually

# isort: split
from garage_fleet.console.ros.diagnostics import DIAGNOSTICS, ERROR, OK, STALE, WARN

pytestmark = pytest.mark.ros

NODES = ("manager", "planner", "executor", "simulator")


def test_each_node_and_shuttle_is_reported_in_health_and_in_trouble(tmp_path):
    entries = {}

    def take(array):
        ours = (it for it in array.status if it.hardware_id == live.namespace)
        entries.update({it.name.partition(": ")[2]: it for it in ours})

    def await_levels(wanted):
        def are_reached():
            return all(name in entries and entries[name].level == wanted[name] for name in wanted)

        eventually(are_reached, wanted)

    with garage_with_console(tmp_path) as live:
        DIAGNOSTICS.subscribe(live.client.node, take)
        names = [*NODES, "console", *(f"shuttle s{number}" for number in range(1, 17))]
        await_levels(dict.fromkeys(names, OK))
        assert entries.keys() == set(names)
        facts = {pair.key: pair.value for pair in entries["shuttle s1"].values}
        assert (facts["cell"], facts["vehicle"]) == ("[4, 2]", "car1")

        live.client.pause()
        trip_safety_stop(live, "s3")
        await_levels({"manager": WARN, "shuttle s3": ERROR, "shuttle s4": OK})
        assert entries["shuttle s3"].message == "faulted: its safety_stop input is set"

        live.kill(*NODES)
        await_levels(dict.fromkeys(NODES, ERROR) | {"console": OK, "shuttle s4": STALE})
