"""Converts the garage's dataclasses to the ROS messages of the same names, and back.

A message has the same fields as its dataclass. An optional field `x` has a flag `has_x` beside it,
and the members of an enumeration are the constants `X_<MEMBER>`. Incoming messages are checked: a
number that is not finite, or an unknown constant, raises InputError.
"""

import math
from collections.abc import Callable
from enum import Enum
from functools import cache
from types import NoneType
from typing import Any, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

from garage_fleet import msg
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Drive, Geometry, Pose, ShuttleSpec
from garage_fleet.protocol.site_digest import site_of

_T = TypeVar("_T")


class _Codec(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


def to_msg(value: object) -> Any:
    kind: type = type(value)
    return _dataclass_codec(kind).write(value)


def from_msg(kind: type[_T], message: Any) -> _T:
    value: _T = _dataclass_codec(kind).read(message)  # type: ignore[arg-type]
    return value


def cell_to_msg(cell: Cell) -> Any:
    return msg.Cell(row=cell[0], col=cell[1])


def cell_from_msg(message: Any) -> Cell:
    return message.row, message.col


def layout_to_msg(garage: Garage) -> Any:
    floor, geometry, spec = garage.floor, garage.geometry, garage.geometry.shuttle
    return msg.Layout(
        site=site_of(garage),
        rows=floor.rows,
        cols=floor.cols,
        ports=list(map(cell_to_msg, floor.ports)),
        blocked=list(map(cell_to_msg, sorted(floor.blocked))),
        pitch_x=float(geometry.pitch[0]),
        pitch_y=float(geometry.pitch[1]),
        footprint_x=float(spec.footprint[0]),
        footprint_y=float(spec.footprint[1]),
        max_speed=float(spec.max_speed),
        max_accel=float(spec.max_accel),
        drive=_DRIVE.write(spec.drive),
        command_timeout=float(spec.command_timeout),
        lag=float(spec.lag),
        pose_error=float(geometry.pose_error),
        min_speed=float(spec.min_speed),
        min_turn_rate=float(spec.min_turn_rate),
        reverse=spec.reverse,
        port_clearance=garage.port_clearance,
    )


def layout_from_msg(layout: Any) -> Garage:
    """Return a garage with only the floor and the geometry. The status has the shuttles."""
    ports, blocked = map(cell_from_msg, layout.ports), map(cell_from_msg, layout.blocked)
    spec = ShuttleSpec(
        footprint=(layout.footprint_x, layout.footprint_y),
        max_speed=layout.max_speed,
        max_accel=layout.max_accel,
        drive=_DRIVE.read(layout.drive),
        command_timeout=layout.command_timeout,
        lag=layout.lag,
        pose_error=layout.pose_error,
        min_speed=layout.min_speed,
        min_turn_rate=layout.min_turn_rate,
        reverse=layout.reverse,
    )
    floor = Floor(layout.rows, layout.cols, tuple(ports), frozenset(blocked))
    geometry = Geometry((layout.pitch_x, layout.pitch_y), spec)
    return Garage(floor, geometry, port_clearance=layout.port_clearance)


@cache
def _dataclass_codec(kind: type) -> _Codec:
    message_type = msg.PlanarPose if kind is Pose else getattr(msg, kind.__name__)
    fields = []
    for name, hint in get_type_hints(kind).items():
        flag = f"has_{name}" if NoneType in get_args(hint) else ""
        codec = _field_codec(message_type, name, get_args(hint)[0] if flag else hint)
        fields.append((name, flag, *codec))

    def write(value: object) -> Any:
        message = message_type()
        for name, flag, write_field, _ in fields:
            if (field := getattr(value, name)) is not None:
                setattr(message, name, write_field(field))
                if flag:
                    setattr(message, flag, True)
        return message

    def read(message: Any) -> object:
        values = (
            None if flag and not getattr(message, flag) else read_field(getattr(message, name))
            for name, flag, _, read_field in fields
        )
        return kind(*values)

    return _Codec(write, read)


def _field_codec(message_type: type, name: str, hint: Any) -> _Codec:
    if hint == Cell:
        return _Codec(cell_to_msg, cell_from_msg)
    if get_origin(hint) is tuple:
        write, read = _field_codec(message_type, name, get_args(hint)[0])
        return _Codec(lambda items: list(map(write, items)), lambda items: tuple(map(read, items)))
    if hint in (bool, int, str):
        return _Codec(hint, hint)
    if hint is float:
        return _Codec(float, lambda number: _finite(number, message_type, name))
    if issubclass(hint, Enum):
        return _enum_codec(message_type, name, hint)
    return _dataclass_codec(hint)


def _finite(number: float, message_type: type, name: str) -> float:
    if not math.isfinite(number):
        raise InputError(f"{message_type.__name__}.{name} is {number}")
    return number


def _enum_codec(message_type: type, name: str, members: type[Enum]) -> _Codec:
    numbers = {it: getattr(message_type, f"{name.upper()}_{it.name}") for it in members}
    by_number = {number: member for member, number in numbers.items()}

    def read(number: int) -> Enum:
        if number not in by_number:
            raise InputError(f"{message_type.__name__}.{name} is none of its constants")
        return by_number[number]

    return _Codec(numbers.__getitem__, read)


_DRIVE = _enum_codec(msg.Layout, "drive", Drive)
