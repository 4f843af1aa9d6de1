import math
import re
import typing
from enum import Enum
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import support.live  # noqa: F401

# isort: split
from rclpy.serialization import deserialize_message, serialize_message

from garage_fleet import msg
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Drive, Geometry, Pose, ShuttleSpec
from garage_fleet.protocol import messages
from garage_fleet.protocol.requests import ErrorCode
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.protocol.status import Status
from garage_fleet.ros.convert import from_msg, layout_from_msg, layout_to_msg, to_msg

ROOT = Path(__file__).parents[2]
PLAIN = {
    bool: st.booleans(),
    int: st.integers(0, 2**31 - 1),
    float: st.floats(allow_nan=False, allow_infinity=False),
    str: st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=5),
}


def values(hint):
    """Draw any value of a type, with none of its fields left at their defaults."""
    arguments = typing.get_args(hint)
    if hint in PLAIN:
        return PLAIN[hint]
    if type(None) in arguments:
        return st.none() | values(arguments[0])
    if ... in arguments:
        return st.lists(values(arguments[0]), max_size=2).map(tuple)
    if arguments:
        return st.tuples(*map(values, arguments))
    if issubclass(hint, Enum):
        return st.sampled_from(hint)
    return st.builds(hint, **{name: values(it) for name, it in typing.get_type_hints(hint).items()})


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


@pytest.mark.parametrize(
    "kind",
    [messages.Orders, messages.Halt, messages.Report, messages.Route, messages.Progress, Status],
)
@settings(derandomize=True, max_examples=30, deadline=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_every_message_comes_back_as_it_was_sent(kind, data):
    value = data.draw(values(kind))
    assert from_msg(kind, over_the_wire(to_msg(value))) == value


def test_serials_keep_all_their_64_bits():
    halt = messages.Halt(2**64 - 1, stopped=True, founded=3)
    assert from_msg(messages.Halt, over_the_wire(to_msg(halt))) == halt


def test_the_error_codes_are_those_of_the_manager():
    assert {code.name: getattr(msg.ErrorCode, code.name) for code in ErrorCode} == {
        code.name: code.value for code in ErrorCode
    }


@pytest.mark.parametrize("number", [math.nan, math.inf])
def test_a_number_that_is_not_finite_is_refused(number):
    progress = to_msg(messages.Progress("s1", 1, 1, pose=Pose(0.0, number)))
    with pytest.raises(InputError, match=r"PlanarPose\.y"):
        from_msg(messages.Progress, progress)


def test_an_unknown_constant_is_refused():
    with pytest.raises(InputError, match=r"Progress\.fault"):
        from_msg(messages.Progress, msg.Progress(fault=200))


def test_the_layout_gives_a_client_the_same_site():
    spec = ShuttleSpec((0.2, 0.25), 0.3, 0.4, Drive.DIFFERENTIAL, command_timeout=0.2, lag=0.05)
    floor = Floor(6, 7, ((0, 4), (0, 2)), frozenset({(3, 3)}))
    garage = Garage(floor, Geometry((0.5, 0.6), spec))
    heard = layout_from_msg(over_the_wire(layout_to_msg(garage)))
    assert (heard.floor, site_of(heard)) == (floor, site_of(garage))


def test_every_field_of_every_interface_has_a_comment():
    files = [path for kind in ("msg", "srv", "action") for path in (ROOT / kind).iterdir()]
    lines = [line for path in files for line in path.read_text().splitlines()]
    fields = [line for line in lines if re.match(r"\w\S* [a-z]", line)]
    assert len(fields) > len(files)
    assert [field for field in fields if "  # " not in field] == []
