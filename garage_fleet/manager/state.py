"""The manager's state. Every lasting change is also written to its journal."""

import re
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Any

from garage_fleet.manager.near_matches import NearMatches
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.model.ids import clean_id, id_key
from garage_fleet.model.limits import MAX_OPEN_REQUESTS
from garage_fleet.protocol.journal import Journal, JournalError, serials
from garage_fleet.protocol.messages import Member, Mode, Report, ShuttleReport, ShuttleState
from garage_fleet.protocol.requests import (
    ErrorCode,
    RefusedError,
    Request,
    RequestKind,
    RequestState,
    StatedDeparture,
)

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
    """How many request ids the manager has generated."""
    ended: int = 0
    """How many requests have ended."""
    report: int = 0
    """The serial of the last report that changed a request."""


class ManagerState:
    """The fleet with its vehicles, the requests, and the operator's settings.

    Read the attributes freely; write only within `change`. Indexes are kept beside the records,
    so that accepting a request never scans the other requests.
    """

    settings: Settings
    members: dict[str, Member]
    open: dict[str, Request]
    recent: deque[Request]
    shuffle: str
    """The id of the open shuffle request, if there is one."""
    parkings: Counter[Cell | None]
    """The open parkings that are not yet confirmed, by the port that they asked for."""
    empty_shuttles: int
    empty_leaves: int
    """How many of the empty shuttles are leaving the fleet."""
    near_vehicles: NearMatches
    """The vehicles that are parked, or on their way in."""
    near_requests: NearMatches
    """Every id that refers to an open request: its own, a vehicle or a leaving shuttle."""

    def __init__(self, garage: Garage, journal: Journal, wall_time: float) -> None:
        self.floor = garage.floor
        self.serials = serials(journal, wall_time)
        self.revision = 0
        """Grows with every change."""
        self.fleet_revision = 0
        """Grows with every change to a member."""
        self._ports = {name: cell for cell, name in self.floor.port_names.items()}
        self._journal = journal
        if journal.get("settings", "all") is None:
            self._create(garage)
        self._load()
        self.report = Report(self.settings.report)
        """The planner's newest report. Only its serial survives a restart."""
        self.reported: dict[str, ShuttleReport] = {}
        """The shuttles in that report, by id."""

    def set_report(self, report: Report) -> None:
        self.report, self.reported = report, {shuttle.id: shuttle for shuttle in report.shuttles}

    def report_on(self, member: Member) -> ShuttleReport:
        """Return the newest report on a shuttle, or a stand-in if there is none yet."""
        known = self.reported.get(member.shuttle)
        return known or ShuttleReport(member.shuttle, member.cell, ShuttleState.STARTING)

    @contextmanager
    def change(self) -> Iterator["ManagerState"]:
        """Commit the changes within the block as one transaction, or undo them and refuse."""
        revision = self.revision
        try:
            yield self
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
        if old := self.open.get(request.id):
            self._index_request(old, -1)
        if request.state.is_open:
            self.open[request.id] = request
            self._index_request(request, 1)
            self._journal.put("open", request.id, asdict(request))
            return request
        self.open.pop(request.id, None)
        self.recent.append(request)
        self._journal.drop("open", request.id)
        self._journal.put("ended", request.id, asdict(request))
        self.set(ended=self.settings.ended + 1)
        if self.settings.ended % 100 == 0:
            self._journal.trim("ended", HISTORY)
            self._journal.trim("stated", HISTORY + MAX_OPEN_REQUESTS)
        return request

    def put_estimate(self, request: Request) -> None:
        """Update an open request's estimate, reason and progress. These need no journal write."""
        self.open[request.id] = request

    def end(self, request: Request, state: RequestState, now: float, reason: str = "") -> Request:
        return self.put_request(replace(request, state=state, ended=now, reason=reason, eta=None))

    def put_member(self, member: Member) -> None:
        self.revision += 1
        if old := self.members.get(member.shuttle):
            self._index_member(old, -1)
        self.members[member.shuttle] = member
        self._index_member(member, 1)
        self._journal.put("member", member.shuttle, asdict(member))

    def drop_member(self, shuttle: str) -> None:
        self.revision += 1
        self._index_member(self.members.pop(shuttle), -1)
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

    def put_stated(self, request: Request, departure: StatedDeparture) -> None:
        """Keep a parking's first departure, to compare retries with. It may be changed later."""
        self._journal.put("stated", request.id, asdict(departure))

    def stated(self, request: Request) -> StatedDeparture | None:
        record = self._journal.get("stated", request.id)
        return record and StatedDeparture(**record)

    def open_for(self, vehicle: str) -> Request | None:
        return self.open.get(self._by_vehicle.get(id_key(vehicle), ""))

    def leaving(self, shuttle: str) -> Request | None:
        """Find the open request that takes a shuttle out of the fleet."""
        request = self.served_by(shuttle)
        return request if request and request.kind is RequestKind.LEAVE else None

    def served_by(self, shuttle: str) -> Request | None:
        """Find an open request that uses this shuttle. A request to leave comes first."""
        requests = map(self.open.__getitem__, sorted(self._by_shuttle.get(shuttle, ())))
        return max(requests, key=lambda it: it.kind is RequestKind.LEAVE, default=None)

    def carrier(self, vehicle: str) -> Member | None:
        return self.members.get(self._carriers.get(id_key(vehicle), ""))

    def parked(self, vehicle: str) -> Member:
        """Find the shuttle that carries a vehicle, or refuse."""
        vehicle = clean_id(vehicle, "vehicle id")
        if (member := self.carrier(vehicle)) is None:
            message = f"{vehicle} is not in the garage{self.near_vehicles.hint(vehicle)}"
            raise RefusedError(ErrorCode.UNKNOWN_VEHICLE, message)
        return member

    def member(self, shuttle: str) -> Member:
        """Find a shuttle, or refuse."""
        shuttle = clean_id(shuttle, "shuttle id")
        if shuttle not in self.members:
            hint = self._near_shuttles.hint(shuttle)
            if carrier := self.carrier(shuttle):
                hint = f"; that is a vehicle, on {carrier.shuttle}"
            raise RefusedError(ErrorCode.UNKNOWN_SHUTTLE, f"there is no shuttle {shuttle}{hint}")
        return self.members[shuttle]

    def port(self, name: str) -> Cell:
        """Find a port, or refuse."""
        name = clean_id(name, "port")
        if cell := self._ports.get(name.upper()):
            return cell
        last = len(self.floor.ports)
        ports = "the only port is P1" if last == 1 else f"the ports are P1 to P{last}"
        near = f"P{int(number[1])}" if (number := re.fullmatch(r"\D*(\d+)\D*", name)) else ""
        hint = f"; did you mean {near}?" if near in self._ports else ""
        raise RefusedError(ErrorCode.UNKNOWN_PORT, f"there is no port {name}; {ports}{hint}")

    def _index_member(self, member: Member, change: int) -> None:
        """Enter a member in the indexes (1), or take it out (-1)."""
        self.fleet_revision += 1
        self._near_shuttles.count(member.shuttle, change)
        if member.vehicle:
            self._carriers[id_key(member.vehicle)] = member.shuttle
            if change < 0:
                del self._carriers[id_key(member.vehicle)]
            self.near_vehicles.count(member.vehicle, change)
        else:
            self.empty_shuttles += change

    def _index_request(self, request: Request, change: int) -> None:
        """Enter an open request in the indexes (1), or take it out (-1)."""
        self.near_requests.count(request.id, change)
        if request.vehicle:
            self._by_vehicle[id_key(request.vehicle)] = request.id
            if change < 0:
                del self._by_vehicle[id_key(request.vehicle)]
            self.near_requests.count(request.vehicle, change)
        if request.shuttle:
            served = self._by_shuttle.setdefault(request.shuttle, set())
            (served.add if change > 0 else served.discard)(request.id)
        if request.kind is RequestKind.SHUFFLE:
            self.shuffle = request.id if change > 0 else ""
        elif request.kind is RequestKind.LEAVE:
            self.near_requests.count(request.shuttle, change)
            self.empty_leaves += 0 if request.vehicle else change
        elif request.kind is RequestKind.PARK and not request.confirmed:
            self.near_vehicles.count(request.vehicle, change)
            self.parkings[self._ports.get(request.asked_port)] += change

    def _create(self, garage: Garage) -> None:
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
        self._index()

    def _index(self) -> None:
        self._carriers: dict[str, str] = {}
        self._by_vehicle: dict[str, str] = {}
        self._by_shuttle: dict[str, set[str]] = {}
        self._near_shuttles = NearMatches()
        self.near_vehicles, self.near_requests = NearMatches(), NearMatches()
        self.shuffle, self.parkings, self.empty_shuttles, self.empty_leaves = "", Counter(), 0, 0
        for member in self.members.values():
            self._index_member(member, 1)
        for request in self.open.values():
            self._index_request(request, 1)


def _request(record: dict[str, Any]) -> Request:
    stored = Request(**record)
    return replace(stored, kind=RequestKind(stored.kind), state=RequestState(stored.state))
