"""Plug-in planners in the one-process garage."""

import pytest

from garage_fleet.model import limits
from garage_fleet.traffic.jobs.planner_fallback import FIRST_SUSPENSION
from garage_fleet.traffic.settings import TrafficSettings
from support.plugins import install_example, install_planner
from support.world import World


def serve(world, *vehicles):
    """Retrieve the vehicles one by one, and return the garage's warnings."""
    for vehicle in vehicles:
        request = world.retrieve(vehicle)
        world.finish()
        assert world.request(request).state == "done"
    return " ".join(world.manager.status(world.now).warnings)


def test_the_example_drives_a_garage(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(install_example(tmp_path))
    world = World(traffic=TrafficSettings(planner="sliding"))
    requests = [world.park("new"), world.retrieve("car6", port="P4")]
    assert serve(world, "car14") == ""
    assert [world.request(request).state for request in requests] == ["done"] * 2


@pytest.mark.parametrize(
    ("name", "body", "why"),
    [
        ("mine", "time.sleep(3600)", "took over"),
        ("mine", "return Plan() if problem.brings else good", "invalid plan"),
        ("wave", "return good", "used by the package acme and by a built-in planner"),
    ],
)
def test_a_garage_with_a_faulty_plugin_warns_and_goes_on(tmp_path, monkeypatch, name, body, why):
    if "sleep" in body:
        monkeypatch.setattr(limits, "MAX_PLUGIN_OVERRUN", 0.2)
    monkeypatch.syspath_prepend(install_planner(tmp_path, body, name))
    warnings = serve(World(traffic=TrafficSettings(planner=name)), "car6")
    assert why in warnings
    assert "`wave` plans instead" in warnings


def test_a_plugin_that_failed_is_left_alone_for_longer_each_time(tmp_path, monkeypatch):
    calls = tmp_path / "calls"
    body = f"open({str(calls)!r}, 'a').write('x'); assert os.path.getsize({str(calls)!r}) > 2"
    monkeypatch.syspath_prepend(install_planner(tmp_path, f"{body}; return good"))
    world = World(traffic=TrafficSettings(planner="mine"))
    assert "at least 60 s" in serve(world, "car1", "car2")
    assert calls.read_text() == "x"
    world.run(FIRST_SUSPENSION)
    assert "at least 120 s" in serve(world, "car3")
    assert calls.read_text() == "xx"
    world.run(2 * FIRST_SUSPENSION)
    assert serve(world, "car4") == ""
