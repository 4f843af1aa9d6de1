"""A snapshot of the whole garage, as the status topic, the commands and the console show it."""

from dataclasses import asdict, dataclass
from typing import Any

from garage_fleet.model.floor import Cell
from garage_fleet.protocol.messages import Mode, ShuttleReport
from garage_fleet.protocol.requests import Request


@dataclass(frozen=True)
class Vehicle:
    id: str
    shuttle: str
    cell: Cell
    departure: float | None = None
    """Seconds since 1970."""


@dataclass(frozen=True)
class Status:
    serial: int
    time: float
    """Seconds on the garage's clock."""
    mode: Mode
    vehicles: tuple[Vehicle, ...]
    shuttles: tuple[ShuttleReport, ...]
    requests: tuple[Request, ...]
    """The recently ended requests, then the open ones."""
    closed: tuple[Cell, ...] = ()
    warnings: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        """Return what `json.dumps` needs."""
        return asdict(self)
