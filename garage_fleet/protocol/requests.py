"""A request, and the reasons for which one is refused."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from garage_fleet.model.errors import GarageError


class RequestKind(StrEnum):
    PARK = "park"
    RETRIEVE = "retrieve"
    SHUFFLE = "shuffle"
    LEAVE = "leave"
    """Brings a shuttle to a port, where it leaves the fleet."""


class RequestState(StrEnum):
    QUEUED = "queued"
    MOVING = "moving"
    WAITING = "waiting"
    """The shuttle is at the port, and waits for the driver."""
    DONE = "done"
    CANCELLED = "cancelled"
    FAILED = "failed"

    @property
    def is_open(self) -> bool:
        return self in (RequestState.QUEUED, RequestState.MOVING, RequestState.WAITING)


@dataclass(frozen=True)
class Request:
    """Times are seconds on the garage's clock."""

    id: str
    kind: RequestKind
    requested: float
    vehicle: str = ""
    state: RequestState = RequestState.QUEUED
    asked_port: str = ""
    """The port that the client named, if any."""
    port: str = ""
    shuttle: str = ""
    priority: bool = False
    departure: float | None = None
    method: str = ""
    """The method of a shuffle."""
    arrived: float | None = None
    """When the shuttle reached the port."""
    confirmed: bool = False
    ended: float | None = None
    reason: str = ""
    """Why it waits, or how it ended."""
    eta: float | None = None
    """When the shuttle should reach the port or, after a parking is confirmed, a spot."""
    progress: float = 0.0
    """The progress of a shuffle, from 0 to 1."""


@dataclass(frozen=True)
class StatedDeparture:
    """The departure that came with a call to park. Both are seconds since 1970."""

    time: float | None
    stated: float
    """When the call came."""


class ErrorCode(IntEnum):
    """The services' `error_code`."""

    OK = 0
    BAD_REQUEST = 1
    UNKNOWN_VEHICLE = 2
    DUPLICATE_VEHICLE = 3
    UNKNOWN_PORT = 4
    GARAGE_FULL = 5
    ALREADY_REQUESTED = 6
    UNKNOWN_REQUEST = 7
    WRONG_STATE = 8
    UNKNOWN_SHUTTLE = 9
    DUPLICATE_SHUTTLE = 10
    PORT_UNAVAILABLE = 11
    TOO_MANY_REQUESTS = 12
    JOURNAL_FAILED = 13


class RefusedError(GarageError):
    """The garage will not do what it was asked, and has changed nothing."""

    def __init__(self, code: ErrorCode, message: str) -> None:
        super().__init__(message)
        self.code = code
