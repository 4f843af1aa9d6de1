"""Draws the running garage in a terminal. Ids are never interpreted as markup."""

from collections import Counter
from collections.abc import Iterable, Mapping

from rich.cells import cell_len, set_cell_size
from rich.console import Group, RenderableType
from rich.text import Text

from garage_fleet.model.floor import Cell, Floor, show
from garage_fleet.model.plurals import counted
from garage_fleet.protocol.messages import ShuttleReport, ShuttleState
from garage_fleet.protocol.requests import Request, RequestKind, RequestState
from garage_fleet.protocol.status import Status

_WIDEST_CELL = 6
_DOWN = (ShuttleState.FAULTED, ShuttleState.SILENT)
_CAR, _EMPTY, _BROKEN = "grey85 on grey27", "grey62 on grey15", "bold white on red3"
_SERVED = {RequestKind.PARK: "bold black on green3", RequestKind.RETRIEVE: "bold black on gold1"}
_STATES = {RequestState.WAITING: "bold", RequestState.DONE: "dim", RequestState.FAILED: "red"}


def overview(floor: Floor, status: Status, width: int) -> RenderableType:
    """Return all that `garage-fleet status` shows. Print it with `soft_wrap`, to break no id."""
    parts: list[RenderableType] = [headline(status), ""]
    if floor.cols * 2 <= width:
        parts += [picture(floor, status, width), ""]
        if names := _full_names(status, _label_width(floor, width)):
            parts += [*names, ""]
    if requests := [request for request in status.requests if request.state.is_open]:
        parts += [request_table(requests, status.time), ""]
    return Group(*parts, *troubles(status))


def headline(status: Status) -> Text:
    states = Counter(shuttle.state for shuttle in status.shuttles)
    fleet = ", ".join(f"{count} {state}" for state, count in sorted(states.items()))
    vehicles = counted(len(status.vehicles), "vehicle")
    counts = f": {vehicles} on {counted(len(status.shuttles), 'shuttle')} ({fleet})"
    return Text.assemble((status.mode.capitalize(), "bold"), counts)


def troubles(status: Status) -> list[Text]:
    lines = [Text(f"Warning: {warning}", "yellow") for warning in status.warnings]
    lines += [
        Text(f"{shuttle.id} at {show(shuttle.cell)} is {shuttle.state}: {shuttle.reason}", "red")
        for shuttle in status.shuttles
        if shuttle.state in _DOWN
    ]
    if status.closed:
        lines.append(Text(f"Closed: {', '.join(map(show, status.closed))}"))
    return lines


def picture(
    floor: Floor, status: Status, width: int, cells: Mapping[str, Cell] | None = None
) -> Text:
    """Draw the floor in up to `width` columns. `cells` overrides the shuttles' positions."""
    room = _label_width(floor, width)
    marks = {cell: ("·" if floor.is_spot(cell) else "", "grey50") for cell in floor.cells}
    marks |= {cell: (name, "bold cyan") for cell, name in floor.port_names.items()}
    marks |= dict.fromkeys(floor.blocked, ("#" * room, "grey50"))
    marks |= dict.fromkeys(status.closed, ("x" * room, "red"))
    vehicles = {vehicle.shuttle: vehicle.id for vehicle in status.vehicles}
    serving = {it.shuttle: it.kind for it in status.requests if it.state.is_open}
    for shuttle in status.shuttles:
        cell = (cells or {}).get(shuttle.id, shuttle.cell)
        marks[cell] = _mark(shuttle, vehicles.get(shuttle.id, ""), serving.get(shuttle.id), room)
    text = Text(no_wrap=True)
    for row in range(floor.rows):
        for col in range(floor.cols):
            mark = Text(*marks[row, col], overflow="crop")
            mark.align("center", room)
            text.append(mark)
            text.append(" " if col < floor.cols - 1 else "\n")
    text.right_crop()
    return text


def legend() -> Text:
    keys = {
        "parked": _CAR,
        "[ ] empty shuttle": _EMPTY,
        "coming in": _SERVED[RequestKind.PARK],
        "going out": _SERVED[RequestKind.RETRIEVE],
    }
    return Text("  ").join(Text(f" {word} ", style) for word, style in keys.items())


def request_table(requests: Iterable[Request], now: float) -> Text:
    """Return a line for each request. A column is as wide as its longest entry."""
    rows = [("request", "", "vehicle", "port", "state", "")]
    styles = ["bold"]
    for request in requests:
        note = request.reason
        if request.kind is RequestKind.SHUFFLE and request.state is RequestState.MOVING:
            note = note or f"{request.progress:.0%}"
        elif request.state is RequestState.WAITING:
            note = "for the driver"
        elif request.eta is not None and not note:
            goal = "on a spot" if request.confirmed else "at the port"
            note = f"{goal} in {max(request.eta - now, 0):.0f} s"
        subject = request.vehicle or request.shuttle
        rows.append((request.id, request.kind, subject, request.port, request.state, note))
        styles.append(_STATES.get(request.state, ""))
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(set_cell_size, row, widths)).rstrip() for row in rows)
    return Text("\n").join(map(Text, lines, styles))


def _label_width(floor: Floor, width: int) -> int:
    """Return the columns that the picture has for the label of a cell."""
    return max(min(width // floor.cols, _WIDEST_CELL) - 1, 1)


def _full_names(status: Status, room: int) -> list[Text]:
    """List the full ids of the vehicles whose labels in the picture are cut short or hidden."""
    down = {shuttle.id for shuttle in status.shuttles if shuttle.state in _DOWN}
    return [
        Text(f"{show(vehicle.cell)} {vehicle.id}")
        for vehicle in sorted(status.vehicles, key=lambda it: it.cell)
        if cell_len(vehicle.id) > room or vehicle.shuttle in down
    ]


def _mark(
    shuttle: ShuttleReport, vehicle: str, serving: RequestKind | None, room: int
) -> tuple[str, str]:
    # Ids differ most at their ends.
    label = vehicle[-room:] if vehicle else "[ ]" if room >= 3 else "o"
    if shuttle.state in _DOWN:
        return f"!{shuttle.id}", _BROKEN
    if serving in _SERVED:
        return label, _SERVED[serving]
    return label, _CAR if vehicle else _EMPTY
