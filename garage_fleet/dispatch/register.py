"""What the manager owns, kept in step with its journal."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Any

from garage_fleet.dispatch.journal import Journal, JournalError, serials
from garage_fleet.dispatch.messages import Member, Mode
from garage_fleet.dispatch.requests import (
    ErrorCode,
    RefusedError,
    Request,
    RequestKind,
    RequestState,
)
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.model.ids import clean_id, id_key

HISTORY = 10_000
"""Ended requests that the journal keeps, for look-ups, repeats and export."""
RECENT = 100
"""Ended requests that the status shows."""


@dataclass(frozen=True)
class Settings:
    founded: int
    mode: Mode = Mode.RUNNING
    closed: tuple[Cell, ...] = ()
    numbered: int = 0
    """How many request ids the manager has made up."""
    ended: int = 0
    """How many requests have ended."""
    report: int = 0
    """The serial of the last report that changed a request."""


class Register:
    """The fleet with its vehicles, the requests, and the operator's settings.

    Read the attributes freely; write only within `change`.
    """

    settings: Settings
    members: dict[str, Member]
    open: dict[str, Request]
    recent: deque[Request]

    def __init__(self, garage: Garage, journal: Journal, wall_time: float) -> None:
        self.floor = garage.floor
        self.serials = serials(journal, wall_time)
        self.revision = 0
        """Grows with every change."""
        self._journal = journal
        if journal.get("settings", "all") is None:
            self._found(garage)
        self._load()

    @contextmanager
    def change(self) -> Iterator[None]:
        """Make the changes within the block all at once and for good, or refuse them all."""
        revision = self.revision
        try:
            yield
            self._journal.commit()
        except BaseException as error:
            if self.revision != revision:
                self._journal.discard()
                self._load()
            if isinstance(error, JournalError):
                raise RefusedError(ErrorCode.JOURNAL_FAILED, str(error)) from error
            if isinstance(error, InputError):
                raise RefusedError(ErrorCode.BAD_REQUEST, str(error)) from error
            raise

    def put_request(self, request: Request) -> Request:
        self.revision += 1
        if request.state.is_open:
            self.open[request.id] = request
            self._journal.put("open", request.id, asdict(request))
            return request
        self.open.pop(request.id, None)
        self.recent.append(request)
        self._journal.drop("open", request.id)
        self._journal.put("ended", request.id, asdict(request))
        self.set(ended=self.settings.ended + 1)
        if self.settings.ended % 100 == 0:
            self._journal.trim("ended", HISTORY)
        return request

    def end(self, request: Request, state: RequestState, now: float, reason: str = "") -> Request:
        return self.put_request(replace(request, state=state, ended=now, reason=reason, eta=None))

    def put_member(self, member: Member) -> None:
        self.revision += 1
        self.members[member.shuttle] = member
        self._journal.put("member", member.shuttle, asdict(member))

    def drop_member(self, shuttle: str) -> None:
        self.revision += 1
        del self.members[shuttle]
        self._journal.drop("member", shuttle)

    def set(self, **changes: Any) -> None:
        self.revision += 1
        self.settings = replace(self.settings, **changes)
        self._journal.put("settings", "all", asdict(self.settings))

    def request(self, request_id: str) -> Request | None:
        """Find a request, open or ended."""
        if request_id in self.open:
            return self.open[request_id]
        record = self._journal.get("ended", request_id)
        return record and _request(record)

    def history(self, newest: int = HISTORY) -> list[Request]:
        """Return ended requests, in the order of their ending."""
        return [_request(record) for record in self._journal.load("ended", newest).values()]

    def open_for(self, vehicle: str) -> Request | None:
        key = id_key(vehicle)
        return next((r for r in self.open.values() if r.vehicle and id_key(r.vehicle) == key), None)

    def carrier(self, vehicle: str) -> Member | None:
        key = id_key(vehicle)
        members = self.members.values()
        return next((m for m in members if m.vehicle and id_key(m.vehicle) == key), None)

    def room(self) -> int:
        """Return the number of empty shuttles, less those that are promised."""
        empty = sum(not member.vehicle for member in self.members.values())
        return empty - sum(
            (request.kind is RequestKind.PARK and not request.confirmed)
            or (request.kind is RequestKind.LEAVE and not request.vehicle)
            for request in self.open.values()
        )

    def member(self, shuttle: str) -> Member:
        """Find a shuttle, or refuse."""
        shuttle = clean_id(shuttle, "shuttle id")
        if shuttle not in self.members:
            raise RefusedError(ErrorCode.UNKNOWN_SHUTTLE, f"there is no shuttle {shuttle}")
        return self.members[shuttle]

    def port(self, name: str) -> Cell:
        """Find a port, or refuse."""
        name = clean_id(name, "port")
        for cell, known in self.floor.port_names.items():
            if known == name.upper():
                return cell
        last = len(self.floor.ports)
        ports = "the only port is P1" if last == 1 else f"the ports are P1 to P{last}"
        raise RefusedError(ErrorCode.UNKNOWN_PORT, f"there is no port {name}; {ports}")

    def _found(self, garage: Garage) -> None:
        founded = next(self.serials)
        ranks = {placed.shuttle: rank for rank, placed in enumerate(garage.parked, 1)}
        self._journal.put("settings", "all", asdict(Settings(founded)))
        for placed in garage.fleet():
            rank = ranks.get(placed.shuttle, 0)
            member = Member(placed.shuttle, placed.cell, founded, vehicle=placed.vehicle, rank=rank)
            self._journal.put("member", member.shuttle, asdict(member))
        self._journal.commit()

    def _load(self) -> None:
        record = self._journal.get("settings", "all")
        closed = tuple((row, col) for row, col in record["closed"])
        self.settings = Settings(**record | {"mode": Mode(record["mode"]), "closed": closed})
        self.members = {
            shuttle: Member(**record | {"cell": tuple(record["cell"])})
            for shuttle, record in self._journal.load("member").items()
        }
        requests = map(_request, self._journal.load("open").values())
        self.open = {request.id: request for request in sorted(requests, key=lambda r: r.requested)}
        self.recent = deque(self.history(RECENT), RECENT)


def _request(record: dict[str, Any]) -> Request:
    stored = Request(**record)
    return replace(stored, kind=RequestKind(stored.kind), state=RequestState(stored.state))
