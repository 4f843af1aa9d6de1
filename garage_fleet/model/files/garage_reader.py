"""Interprets the keys of a garage file, and checks that they agree with each other."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from garage_fleet.model.files.entry import Entry
from garage_fleet.model.files.garage_size import Outline, SizeCheck
from garage_fleet.model.floor import FIRST_SPOT_ROW, Cell, Floor, show
from garage_fleet.model.garage import Garage, Placement, Retrieval
from garage_fleet.model.geometry import Drive, Geometry, ShuttleSpec
from garage_fleet.model.ids import check_shuttle_id, clean_id, id_key
from garage_fleet.model.limits import MAX_SIDE, MEASURES, MIN_SIDE

Fields = Mapping[str, Entry]

KEYS = (
    *("version", "ports", "blocked", "pitch", "shuttle", "port_clearance"),
    *("parked", "empty", "park", "retrieve", "goal"),
)
"""All but `rows` and `cols`, which are required."""

_SHUTTLE_NUMBERS = {
    "max_speed": (*MEASURES, "metres a second"),
    "max_accel": (*MEASURES, "metres a second squared"),
    "command_timeout": (0.01, 60.0, "seconds"),
    "lag": (0.0, 60.0, "seconds"),
    "pose_error": (0.0, MEASURES[1], "metres"),
    "min_speed": (0.0, MEASURES[1], "metres a second"),
    "min_turn_rate": (0.0, MEASURES[1], "radians a second"),
}
_NAMES = ("vehicle", "shuttle")
_CURLY_QUOTES = tuple("\u201c\u201d\u201e\u2018\u2019\u201a")


def read_garage(fields: Fields, root: Entry, check: SizeCheck | None = None) -> Garage:
    floor = _floor(fields)
    if check:
        with root.blamed():
            check(Outline(floor, fields))
    shuttles = _ShuttleReader(floor)
    parked = tuple(map(shuttles.parked, _items(fields, "parked")))
    empty = tuple(map(shuttles.empty, _items(fields, "empty")))
    park = tuple(map(shuttles.arriving, _items(fields, "park")))
    retrieve = tuple(map(shuttles.leaving, _items(fields, "retrieve")))
    if len(retrieve) > len(floor.ports):
        raise fields["retrieve"].error(
            f"{len(retrieve)} vehicles cannot all end on {len(floor.ports)} ports; split the batch"
        )
    if (staying := len(parked) + len(empty) + len(park)) > floor.spot_count:
        raise fields["park"].error(
            f"{staying} shuttles would have to end on {floor.spot_count} spots; park fewer"
        )
    clearance = fields.get("port_clearance")
    return Garage(
        floor=floor,
        geometry=_geometry(fields, root),
        parked=parked,
        empty=empty if "empty" in fields else None,
        park=park,
        retrieve=retrieve,
        goal=_goal(fields["goal"], floor, len(parked)) if "goal" in fields else None,
        port_clearance=clearance.whole(0, MAX_SIDE) if clearance else 0,
    )


def _items(fields: Fields, key: str) -> Iterator[Entry]:
    return fields[key].items() if key in fields else iter(())


class _Claims:
    """Checks that no cell, port or id is used twice."""

    def __init__(self) -> None:
        self._places: dict[object, str] = {}

    def add(self, key: object, entry: Entry, what: str, *values: object) -> None:
        """Claim `key`. For speed, `what` is formatted with `values` only if there is an error."""
        if key in self._places:
            taken = f"{what.format(*values)} is already taken by {self._places[key]}"
            raise entry.error(f"{taken}; change one of them")
        self._places[key] = entry.path

    def cell(self, cell: Cell, entry: Entry) -> Cell:
        self.add(cell, entry, "cell [{}, {}]", *cell)
        return cell

    def __len__(self) -> int:
        return len(self._places)


def _floor(fields: Fields) -> Floor:
    rows, cols = (fields[key].whole(MIN_SIDE, MAX_SIDE) for key in ("rows", "cols"))
    floor, taken = Floor.standard(rows, cols), _Claims()
    pillars = [taken.cell(_open_cell(entry, floor), entry) for entry in _items(fields, "blocked")]
    shut = set(pillars)
    ports = [] if "ports" in fields else [port for port in floor.ports if port not in shut]
    for entry in _items(fields, "ports"):
        ports.append(taken.cell(_open_cell(entry, floor), entry))
        if ports[-1][0] != 0:
            raise entry.error(f"cell {show(ports[-1])} cannot be a port; ports lie on row 0")
    if not ports:
        culprit = fields["ports" if "ports" in fields else "blocked"]
        raise culprit.error("no port is left; a garage needs at least one, on row 0")
    floor = replace(floor.without(pillars), ports=tuple(ports))
    if not floor.spot_count:
        raise fields["blocked"].error("no spot is left; a garage needs at least one")
    return floor


def _open_cell(entry: Entry, floor: Floor) -> Cell:
    cell = entry.cell()
    if not floor.contains(cell):
        extent = f"rows 0-{floor.rows - 1}, columns 0-{floor.cols - 1}"
        raise entry.error(f"cell {show(cell)} is off the floor, which has {extent}")
    if cell in floor.blocked:
        raise entry.error(f"cell {show(cell)} is a pillar; choose another, or unblock it")
    return cell


def _spot(entry: Entry, floor: Floor) -> Cell:
    cell = entry.cell()
    if not floor.is_spot(cell):
        _open_cell(entry, floor)
        kind = "port" if cell in floor.ports else "lane"
        extent = f"rows {FIRST_SPOT_ROW}-{floor.rows - 1}, columns 1-{floor.cols - 2}"
        raise entry.error(f"cell {show(cell)} is a {kind}; spots are {extent}")
    return cell


def _port(entry: Entry, floor: Floor) -> Cell:
    """Read a port, by its cell or its name."""
    wanted = entry.text().upper() if isinstance(entry.tree, str) else entry.cell()
    for cell, name in floor.port_names.items():
        if wanted in (cell, name):
            return cell
    listed = [f"{name} at {show(cell)}" for cell, name in floor.port_names.items()]
    ports = ", ".join(listed if len(listed) <= 6 else [*listed[:3], "...", listed[-1]])
    written = repr(wanted[:20]) if isinstance(wanted, str) else f"cell {show(wanted)}"
    raise entry.error(f"{written} is no port; the ports are {ports}")


def _geometry(fields: Fields, root: Entry) -> Geometry:
    spec: dict[str, Any] = {}
    if "shuttle" in fields:
        given = fields["shuttle"].fields((), ("footprint", "drive", "reverse", *_SHUTTLE_NUMBERS))
        for key, entry in given.items():
            if key == "footprint":
                spec[key] = _lengths(entry)
            elif key == "drive":
                spec[key] = Drive(entry.choice([drive.value for drive in Drive]))
            elif key == "reverse":
                spec[key] = entry.flag()
            else:
                spec[key] = entry.number(*_SHUTTLE_NUMBERS[key])
    pitch = _lengths(fields["pitch"]) if "pitch" in fields else Geometry().pitch
    with fields.get("shuttle", fields.get("pitch", root)).blamed():
        return Geometry(pitch, ShuttleSpec(**spec))


def _lengths(entry: Entry) -> tuple[float, float]:
    x, y = entry.pair("two lengths, as in [2.6, 5.6]")
    return x.number(*MEASURES, "metres"), y.number(*MEASURES, "metres")


def _goal(entry: Entry, floor: Floor, parked: int) -> tuple[Cell, ...]:
    taken = _Claims()
    goal = tuple(taken.cell(_spot(item, floor), item) for item in entry.items())
    if len(goal) != parked:
        raise entry.error(f"{len(goal)} cells for {parked} vehicles; give one for each of `parked`")
    return goal


class _ShuttleReader:
    """Places and names the shuttles. They are numbered in the order of the calls."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._cells, self._ports = _Claims(), _Claims()
        self._shuttles, self._vehicles = _Claims(), _Claims()

    def parked(self, entry: Entry) -> Placement:
        fields = _fields_of(entry, "at", *_NAMES)
        return self._place(entry, fields, _spot(fields["at"], self._floor))

    def empty(self, entry: Entry) -> Placement:
        fields = _fields_of(entry, "at", "shuttle")
        return self._place(entry, fields, _spot(fields["at"], self._floor), loaded=False)

    def arriving(self, entry: Entry) -> Placement:
        fields = _fields_of(entry, "at", *_NAMES)
        return self._place(entry, fields, _port(fields["at"], self._floor))

    def leaving(self, entry: Entry) -> Retrieval:
        fields = _fields_of(entry, "from", "port", *_NAMES)
        placement = self._place(entry, fields, _spot(fields["from"], self._floor))
        if "port" not in fields:
            return Retrieval(placement)
        port = _port(fields["port"], self._floor)
        self._ports.add(port, entry, "port [{}, {}]", *port)
        return Retrieval(placement, port)

    def _place(self, entry: Entry, fields: Fields, cell: Cell, loaded: bool = True) -> Placement:
        self._cells.cell(cell, entry)
        shuttle, vehicle = f"s{len(self._shuttles) + 1}", f"car{len(self._vehicles) + 1}"
        if "shuttle" in fields:
            shuttle = _id(fields["shuttle"], "shuttle id")
            with fields["shuttle"].blamed():
                check_shuttle_id(shuttle)
        self._shuttles.add(id_key(shuttle), entry, "the shuttle id {}", shuttle)
        if not loaded:
            return Placement(shuttle, cell)
        if "vehicle" in fields:
            vehicle = _id(fields["vehicle"], "vehicle id")
        self._vehicles.add(id_key(vehicle), entry, "the vehicle id {!r}", vehicle)
        return Placement(shuttle, cell, vehicle)


def _fields_of(entry: Entry, where: str, *optional: str) -> Fields:
    """Return the fields of an entry. A plain cell is short for a mapping with only that cell."""
    if not entry.is_mapping:
        return {where: entry}
    return entry.fields((where,), optional, never_blank=_NAMES)  # NULL can be a number plate.


def _id(entry: Entry, what: str) -> str:
    text = entry.text()
    if text.startswith(_CURLY_QUOTES):
        raise entry.error(f'curly quotes would become part of the {what}; use straight ones (")')
    with entry.blamed():
        return clean_id(text, what)
