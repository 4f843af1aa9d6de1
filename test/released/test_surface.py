"""All that a release offered is still there. Each release has a folder beside this file."""

import json
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path

import pytest

from released import garage, surface

HERE = Path(__file__).parent


@pytest.fixture(params=sorted(HERE.glob("*/surface.json")), ids=lambda path: path.parent.name)
def promised(request):
    return json.loads(request.param.read_text())


@pytest.mark.parametrize("part", surface.PARTS)
def test_nothing_that_was_released_is_gone(promised, part):
    if part in ("client", "interfaces"):
        pytest.importorskip("rclpy")
    if part in ("commands", "parameters") and not entry_points(name="garage-fleet"):
        pytest.skip("only pip registers the command")
    assert list(surface.broken(promised[part], getattr(surface, part)())) == []


def test_the_launch_files_take_the_arguments_that_they_took(promised):
    pytest.importorskip("launch_ros", reason="launch comes only with an install of ROS 2")
    found = surface.launch_files(HERE.parents[1] / "launch")
    assert list(surface.broken(promised["launch files"], found)) == []


@pytest.mark.ros
def test_a_garage_has_the_released_routes_json_keys_services_and_topics(promised, tmp_path):
    node_module = pytest.importorskip("rclpy.node")
    with garage.running("testbed", tmp_path) as testbed:
        assert list(surface.broken(promised["answers"], garage.answers(testbed))) == []

        def missing():
            return list(surface.broken(promised["graph"], garage.graph(testbed)))

        def is_whole():
            with suppress(node_module.NodeNameNonExistentError):
                return not missing()

        assert garage.eventually(is_whole), missing()


@pytest.mark.parametrize(
    ("before", "after", "is_kept"),
    [
        ({"takes": {"--a": {}}}, {"takes": {"--a": {}, "--b": {}}}, True),
        ({"takes": {"--a": {}}}, {"takes": {"--b": {}}}, False),
        ({"choices": ["a", "b"]}, {"choices": ["b"]}, False),
        ({"OK": 0}, {"OK": 1}, False),
        ({"required": ["a"]}, {"required": []}, True),
        ({"required": []}, {"required": ["a"]}, False),
        ({"in order": ["a"]}, {"in order": ["a", "b"]}, True),
        ({"in order": ["a"]}, {"in order": ["b", "a"]}, False),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(before, after, is_kept):
    assert (list(surface.broken(before, after)) == []) is is_kept
