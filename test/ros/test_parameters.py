import dataclasses
import math

import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.ros.parameters import PARAMETERS, parse_assignment, resolve
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.base import Flaws
from garage_fleet.traffic.settings import TrafficSettings


@pytest.mark.parametrize("node", PARAMETERS)
def test_each_node_accepts_its_own_defaults(node):
    assert resolve(node, {}) == {it.name: it.default for it in PARAMETERS[node]}


def test_a_name_means_the_same_to_every_node():
    rows = {row for table in PARAMETERS.values() for row in table}
    assert len(rows) == len({row.name for row in rows})


@pytest.mark.parametrize(
    ("node", "settings"),
    [("planner", TrafficSettings), ("executor", ExecutorSettings), ("simulator", Flaws)],
)
def test_every_setting_is_a_parameter(node, settings):
    assert {field.name for field in dataclasses.fields(settings)} <= set(resolve(node, {}))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("speed", 0.0),
        ("speed", math.nan),
        ("speed", "fast"),
        ("speed", True),
        ("seed", 1.5),
        ("lock_step", 1),
        ("engine", "ode"),
        ("garage", ["a"]),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"parameter {name}: .* is not "):
        resolve("simulator", {name: value})


def test_a_whole_number_serves_as_a_number():
    assert repr(resolve("simulator", {"speed": 2})["speed"]) == "2.0"


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean speed"):
        resolve("simulator", {"sped": 2})


def test_parameters_of_other_nodes_and_of_ros_are_passed_over():
    assert resolve("manager", {"speed": 2, "use_sim_time": True}) == resolve("manager", {})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("stall_rate:=0.5", ("stall_rate", 0.5)),
        ("lock_step=False", ("lock_step", False)),
        ("state:=007", ("state", "007")),
    ],
)
def test_an_assignment_is_read_in_its_parameters_type(text, expected):
    assert parse_assignment(text) == expected


@pytest.mark.parametrize("text", ["speed", "speed:=x", "sped:=2", ""])
def test_a_bad_assignment_is_refused(text):
    with pytest.raises(InputError, match="parameter"):
        parse_assignment(text)
