"""The commands at POST /api/<name>. Their names and fields are those of the garage's services."""

import inspect
import json
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, get_args

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.entry import suggest
from garage_fleet.model.floor import Cell
from garage_fleet.model.times import read_departure, show_time

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client

Answer = dict[str, object]

_KINDS: dict[object, str] = {str: "text", bool: "true or false", float: "a number", Cell: "a cell"}


class Commands:
    """Each method is a command, and its arguments are the fields. All of them block."""

    def __init__(self, client: "Client") -> None:
        self._client = client

    def park(
        self,
        vehicle_id: str,
        port: str = "",
        request_id: str = "",
        departure: float | str = 0.0,
        priority: bool = False,
    ) -> Answer:
        leaves, reading = _departure(departure)
        request_id = self._client.park(
            vehicle_id,
            port=port,
            request_id=request_id,
            departure=leaves,
            priority=priority,
        )
        warning = "; ".join(filter(None, (reading, self._client.last_warning)))
        kept = self._client.request(request_id).departure if leaves else None
        return {"request_id": request_id, "warning": warning, "leaves_at": kept and show_time(kept)}

    def retrieve(
        self, vehicle_id: str, port: str = "", request_id: str = "", priority: bool = False
    ) -> Answer:
        request_id = self._client.retrieve(
            vehicle_id, port=port, request_id=request_id, priority=priority
        )
        return {"request_id": request_id}

    def shuffle(self, method: str = "", request_id: str = "") -> Answer:
        return {"request_id": self._client.shuffle(method, request_id=request_id)}

    def confirm(self, id: str) -> Answer:
        return {"request": self._client.confirm(id)}

    def cancel(self, id: str) -> Answer:
        return {"request": self._client.cancel(id)}

    def pause(self) -> None:
        self._client.pause()

    def emergency_stop(self) -> None:
        self._client.emergency_stop()

    def resume(self) -> None:
        self._client.resume()

    def set_closed(self, closed: bool, cell: Cell | None = None, port: str = "") -> Answer:
        self._client.set_closed(_place(cell, port), closed)
        return {"warning": self._client.last_warning}

    def locate(self, shuttle_id: str, cell: Cell | None = None, port: str = "") -> None:
        self._client.locate(shuttle_id, _place(cell, port))

    def restore(self, shuttle_id: str) -> Answer:
        self._client.restore(shuttle_id)
        return {"warning": self._client.last_warning}

    def remove(self, shuttle_id: str) -> Answer:
        return {"vehicle_id": self._client.remove(shuttle_id)}


NAMES = tuple(name for name in vars(Commands) if not name.startswith("_"))


def read_fields(command: Callable[..., object], body: bytes) -> dict[str, Any]:
    """Return a command's arguments from a JSON object, or raise InputError."""
    try:
        given = json.loads(body or b"{}")
    except (ValueError, RecursionError) as error:
        raise InputError(f"the body is not JSON: {error}") from None
    if not isinstance(given, dict):
        raise InputError('the body must be a JSON object, such as {"vehicle_id": "car7"}')
    fields = inspect.signature(command).parameters
    for name in given.keys() - fields.keys():
        way_out = suggest(name, fields) if fields else "it takes none"
        raise InputError(f"{command.__name__} has no field {name!r}; {way_out}")
    for name, field in fields.items():
        if field.default is field.empty and given.get(name) is None:
            raise InputError(f"{command.__name__} needs the field {name}")
    return {
        name: _checked(name, value, fields[name].annotation)
        for name, value in given.items()
        if value is not None
    }


def _checked(name: str, value: Any, annotation: Any) -> object:
    kinds = [kind for kind in get_args(annotation) or [annotation] if kind in _KINDS]
    match value:
        case str() | bool() if type(value) in kinds:
            return value
        case bool():
            pass
        case int() | float() if float in kinds and abs(value) <= sys.float_info.max:
            return float(value)
        case [row, col] if Cell in kinds and type(row) is type(col) is int:
            return row, col
    wanted = " or ".join(_KINDS[kind] for kind in kinds)
    raise InputError(f"{name} must be {wanted}" + (", as [row, column]" if Cell in kinds else ""))


def _departure(departure: float | str) -> tuple[float, str]:
    """Return the seconds since 1970, or 0, and any warning about how text was read."""
    if isinstance(departure, str):
        return read_departure(departure, time.time()) if departure.strip() else (0.0, "")
    return departure, ""


def _place(cell: Cell | None, port: str) -> Cell | str:
    if bool(cell) == bool(port.strip()):
        raise InputError("give either a cell, as [row, column], or a port")
    return cell or port
