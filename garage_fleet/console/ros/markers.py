"""Publishes `markers`, the garage for RViz in the frame `map`, while it has subscribers.

A message holds only what has changed. A new subscriber gets everything, and so does everybody
every few seconds, in case RViz was reset.
"""

import math
import time
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from geometry_msgs.msg import Point
from rclpy.qos import QoSProfile
from visualization_msgs.msg import Marker, MarkerArray

from garage_fleet.console.ros.observer import Observer, Snapshot
from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.protocol.requests import RequestKind
from garage_fleet.protocol.status import Status
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.rate_limit import RateLimit
from garage_fleet.ros.topics import Topic

_FEW = QoSProfile(depth=10)
MARKERS = Topic("markers", MarkerArray, _FEW, _FEW)

_PERIOD = 0.1
_REFRESH = 5.0
_LANE, _SPOT, _PORT, _PILLAR, _CLOSED = 0x2B313A, 0x3A424E, 0x2F5FA8, 0x8A919C, 0x8C2F2F
_SHUTTLE, _VEHICLE, _DOWN, _TEXT = 0x6C7686, 0x93A3B8, 0xE5484D, 0xFFFFFF
_SERVED = {RequestKind.PARK: 0x2FB88A, RequestKind.RETRIEVE: 0xF2A93B}

_Key = tuple[str, str]
"""The marker's namespace, and what it shows."""


class _Shape(NamedTuple):
    type: int
    colour: int
    scale: tuple[float, float, float]
    pose: Pose = Pose()
    z: float = 0.0
    text: str = ""
    points: tuple[Pose, ...] = ()


class Markers:
    def __init__(self, node: GarageNode, observer: Observer) -> None:
        self._observer = observer
        self._out = MARKERS.publisher(node)
        self._listeners = 0
        self._refresh_at = 0.0
        self._shown: dict[_Key, _Shape] = {}
        self._numbers: dict[_Key, int] = {}
        self._rate_limit = RateLimit(self._publish, at_most=0.0, at_least=0.0)
        node.every(_PERIOD, self._tick)

    def _tick(self) -> None:
        before, self._listeners = self._listeners, self._out.get_subscription_count()
        if self._listeners > before:
            self._refresh_at = 0.0
        if self._listeners:
            self._rate_limit.offer(time.monotonic(), None)

    def _publish(self) -> None:
        garage, status = self._observer.garage.get(), self._observer.status.get()
        if garage is None or status is None:
            return
        shapes = dict(_floor(garage, status))
        shapes.update(_fleet(garage, status, self._observer.poses()))
        if time.monotonic() >= self._refresh_at:
            self._refresh_at, self._shown = time.monotonic() + _REFRESH, {}
            markers = [Marker(action=Marker.DELETEALL)]
        else:
            markers = [self._marker(key, None) for key in self._shown.keys() - shapes.keys()]
        markers += [self._marker(k, it) for k, it in shapes.items() if self._shown.get(k) != it]
        self._shown = shapes
        if markers:
            self._out.publish(MarkerArray(markers=markers))

    def _marker(self, key: _Key, shape: _Shape | None) -> Any:
        # With no stamp, RViz shows it whatever its own clock says.
        marker = Marker(ns=key[0], id=self._numbers.setdefault(key, len(self._numbers)))
        marker.header.frame_id = "map"
        if shape is None:
            marker.action = Marker.DELETE
            return marker
        marker.type, marker.text = shape.type, shape.text
        position, turn, colour = marker.pose.position, marker.pose.orientation, marker.color
        position.x, position.y, position.z = float(shape.pose.x), float(shape.pose.y), shape.z
        turn.z, turn.w = math.sin(shape.pose.yaw / 2), math.cos(shape.pose.yaw / 2)
        marker.scale.x, marker.scale.y, marker.scale.z = map(float, shape.scale)
        colour.r, colour.g, colour.b = (byte / 255 for byte in shape.colour.to_bytes(3))
        colour.a = 1.0
        marker.points = [Point(x=float(point.x), y=float(point.y)) for point in shape.points]
        return marker


def _floor(garage: Garage, status: Status) -> Iterator[tuple[_Key, _Shape]]:
    floor, geometry = garage.floor, garage.geometry
    unit = min(geometry.shuttle.footprint)
    width, length = (pitch - geometry.gap / 2 for pitch in geometry.pitch)
    others = set(floor.cells) - set(status.closed)
    kinds: dict[str, tuple[Iterable[Cell], int, float]] = {
        "lanes": (others - {*floor.spots, *floor.ports}, _LANE, unit / 100),
        "spots": (others.intersection(floor.spots), _SPOT, unit / 100),
        "ports": (others.intersection(floor.ports), _PORT, unit / 100),
        "closed": (status.closed, _CLOSED, unit / 100),
        "pillars": (floor.blocked, _PILLAR, unit),
    }
    for name, (cells, colour, height) in kinds.items():
        if points := tuple(map(geometry.centre, sorted(cells))):
            tiles = _Shape(Marker.CUBE_LIST, colour, (width, length, height), points=points)
            yield ("floor", name), tiles._replace(z=height / 2)
    for cell, name in floor.port_names.items():
        yield ("ports", name), _label(name, geometry.centre((cell[0] - 1, cell[1])), unit)


def _fleet(
    garage: Garage, status: Status, poses: dict[str, Snapshot]
) -> Iterator[tuple[_Key, _Shape]]:
    geometry = garage.geometry
    width, length = geometry.shuttle.footprint
    unit = min(width, length)
    vehicles = {vehicle.shuttle: vehicle.id for vehicle in status.vehicles}
    served = {it.shuttle: _SERVED.get(it.kind) for it in status.requests if it.state.is_open}
    for shuttle in status.shuttles:
        name, vehicle = shuttle.id, vehicles.get(shuttle.id)
        pose = poses[name].pose if name in poses else geometry.centre(shuttle.cell)
        is_down = shuttle.state in (ShuttleState.FAULTED, ShuttleState.SILENT)
        colour = _DOWN if is_down else served.get(name)
        base = (width, length, unit / 10)
        yield ("shuttles", name), _Shape(Marker.CUBE, colour or _SHUTTLE, base, pose, unit / 20)
        if vehicle:
            body = (0.8 * width, 0.85 * length, unit / 2)
            yield ("vehicles", name), _Shape(Marker.CUBE, colour or _VEHICLE, body, pose, unit / 3)
        if text := f"{name} {shuttle.state}" if is_down else vehicle:
            yield ("labels", name), _label(text, pose, unit)
        if colour and shuttle.route:
            points = tuple(map(geometry.centre, (shuttle.cell, *shuttle.route)))
            line = _Shape(Marker.LINE_STRIP, colour, (unit / 15, 0, 0), z=0.7 * unit, points=points)
            yield ("routes", name), line


def _label(text: str, pose: Pose, unit: float) -> _Shape:
    # RViz takes x as the width of a space. Left at 0, that does not shrink with the letters.
    height = unit / 3
    scale = (height / 3, height, height)
    return _Shape(Marker.TEXT_VIEW_FACING, _TEXT, scale, pose, 0.9 * unit, text)
