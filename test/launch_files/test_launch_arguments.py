"""What the launch files take, and what they refuse before anything starts."""

import pytest

from garage_fleet.model.errors import InputError
from support.launched import FOLDER, include, source

# isort: split
from launch import LaunchContext, LaunchDescription, LaunchService
from launch.utilities import visit_all_entities_and_collect_futures

from support.live import new_namespace

NAMES = sorted(path.name.split(".")[0] for path in FOLDER.glob("*.launch.py"))


def arguments_of(name):
    description = source(name).get_launch_description(LaunchContext())
    return {argument.name: argument for argument in description.get_launch_arguments()}


@pytest.mark.parametrize("name", NAMES)
def test_every_argument_is_described(name):
    arguments = arguments_of(name)
    assert {"namespace", "garage"} < arguments.keys()
    assert not any(it.description.startswith("no description") for it in arguments.values())


def test_a_description_gives_the_bounds():
    assert "from 0.01 to 1000" in arguments_of("simulation")["speed"].description


@pytest.mark.parametrize(
    ("name", "arguments", "complaint"),
    [
        ("simulation", {"speed": "0"}, "parameter speed: 0.0 is not a number from"),
        ("simulation", {"auto_confirm": "please"}, "parameter auto_confirm"),
        ("simulation", {"namespace": "my garage"}, "'my garage' is no namespace"),
        ("garage", {"garage": "testbed", "planner": "best"}, "parameter planner"),
        ("garage", {"garage": "nowhere.yaml"}, "nowhere.yaml"),
        ("shuttle", {"garage": "testbed", "shuttle": ""}, "shuttle id is empty"),
        ("shuttle", {"garage": "testbed", "shuttle": "s-1"}, "shuttle id 's-1'"),
        ("gazebo", {"period": "nan"}, "parameter period"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        visit_all_entities_and_collect_futures(include(name, **arguments), LaunchContext())


@pytest.mark.parametrize("name", ["garage", "shuttle"])
def test_real_shuttles_get_no_default_garage(name):
    with pytest.raises(RuntimeError, match="missing required argument 'garage'"):
        visit_all_entities_and_collect_futures(include(name, shuttle="s1"), LaunchContext())


@pytest.mark.ros
def test_a_node_that_refuses_to_start_fails_the_launch(tmp_path):
    too_slow = {"garage": "testbed", "shuttle": "s1", "period": 0.9, "state": tmp_path}
    service = LaunchService()
    launch = include("shuttle", namespace=new_namespace(), **too_slow)
    service.include_launch_description(LaunchDescription([launch]))
    assert service.run() == 1
