"""The clients' requests. Each method returns once its effect is in the journal, or refuses."""

import math
from dataclasses import replace

from garage_fleet.manager.capacity import Capacity
from garage_fleet.manager.duplicate_requests import (
    ROUNDING,
    departure_differences,
    differences,
    summary,
)
from garage_fleet.manager.state import ManagerState
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell
from garage_fleet.model.ids import clean_id, id_key
from garage_fleet.model.limits import MAX_OPEN_REQUESTS
from garage_fleet.model.times import past_warning, show_time
from garage_fleet.planning.shuffle import METHODS
from garage_fleet.protocol.messages import Member
from garage_fleet.protocol.requests import (
    ErrorCode,
    RefusedError,
    Request,
    RequestKind,
    RequestState,
    StatedDeparture,
)


class RequestHandler:
    """Accepts requests. A retry, with the same `request_id`, returns the same request again."""

    def __init__(self, state: ManagerState, capacity: Capacity) -> None:
        self._state = state
        self._capacity = capacity

    def park(
        self,
        now: float,
        vehicle: str,
        *,
        port: str = "",
        request_id: str = "",
        departure: float | None = None,
        priority: bool = False,
        wall_time: float | None = None,
    ) -> Request:
        """Fetch an empty shuttle to a port, and stow the vehicle once its driver confirms.

        Give `wall_time` if the garage's clock is a simulated one: departures are wall times.
        """
        with self._state.change() as state:
            vehicle = clean_id(vehicle, "vehicle id")
            stated = StatedDeparture(_finite(departure), now if wall_time is None else wall_time)
            request = Request(request_id, RequestKind.PARK, now, vehicle, priority=priority)
            request = _with_port(port, replace(request, departure=stated.time))
            if repeat := self._repeat(request, stated):
                return repeat
            if state.carrier(vehicle):
                raise RefusedError(ErrorCode.DUPLICATE_VEHICLE, f"{vehicle} is already parked here")
            self._check_not_requested(vehicle)
            if cause := self._capacity.why_full(self._open_port(port)):
                raise RefusedError(ErrorCode.GARAGE_FULL, f"the garage is full: {cause}")
            state.put_stated(request := self._accept(request), stated)
            return request

    def park_warning(self, request: Request, departure: float | None, wall_time: float) -> str:
        """Return the warnings for a call of `park` that gave `departure` and got `request`."""
        warnings = [past_warning(request.departure, wall_time)]
        if abs((departure or 0) - (kept := request.departure or 0)) > ROUNDING:
            when = show_time(kept) if kept else "unknown"
            warnings.append(f"this repeats request {request.id}, whose departure stays {when}")
        alike = self._state.near_vehicles.alike(request.vehicle)
        if others := [it for it in alike if id_key(it) != id_key(request.vehicle)]:
            warnings.append(f"{request.vehicle} is easily mistaken for {others[0]}, which is here")
        return "; ".join(filter(None, warnings))

    def retrieve(
        self,
        now: float,
        vehicle: str,
        *,
        port: str = "",
        request_id: str = "",
        priority: bool = False,
    ) -> Request:
        """Bring a vehicle to a port."""
        with self._state.change():
            vehicle = clean_id(vehicle, "vehicle id")
            request = Request(request_id, RequestKind.RETRIEVE, now, vehicle, priority=priority)
            if repeat := self._repeat(request := _with_port(port, request)):
                return repeat
            self._check_not_requested(vehicle)
            return self._bring(request, self._state.parked(vehicle), port)

    def shuffle(self, now: float, *, method: str = "", request_id: str = "") -> Request:
        """Reorder the vehicles by departure, whenever no other request needs the floor."""
        with self._state.change():
            request = Request(request_id, RequestKind.SHUFFLE, now, method=method.strip().lower())
            if repeat := self._repeat(request):
                return repeat
            if (method := request.method or METHODS[0]) not in METHODS:
                raise InputError(f"no such shuffle method; choose from {', '.join(METHODS)}")
            if other := self._state.shuffle:
                message = f"a shuffle is under way: request {other}"
                raise RefusedError(ErrorCode.ALREADY_REQUESTED, message)
            return self._accept(replace(request, method=method))

    def leave(self, now: float, shuttle: str, *, port: str = "", request_id: str = "") -> Request:
        """Bring a shuttle to a port. When confirmed it leaves the fleet, with what it carries."""
        with self._state.change() as state:
            request = Request(request_id, RequestKind.LEAVE, now, shuttle=shuttle.strip())
            if repeat := self._repeat(request := _with_port(port, request)):
                return repeat
            member = state.member(shuttle)
            if other := state.served_by(member.shuttle):
                message = f"{member.shuttle} is serving request {other.id}"
                raise RefusedError(ErrorCode.ALREADY_REQUESTED, message)
            is_wanted = not member.vehicle and state.parkings.total()
            if is_wanted and self._capacity.spare_shuttles() <= 0:
                message = "the garage is full: every empty shuttle is promised to a vehicle"
                raise RefusedError(ErrorCode.GARAGE_FULL, message)
            return self._bring(request, member, port)

    def confirm(self, now: float, reference: str) -> Request:
        """Record that the driver is done, and clear of the port."""
        with self._state.change() as state:
            request = self.find(reference)
            if request.confirmed:
                return request
            if request.state is not RequestState.WAITING:
                message = f"request {request.id} is {request.state}, not waiting at a port"
                raise RefusedError(ErrorCode.WRONG_STATE, message)
            request = replace(request, confirmed=True)
            member = state.members[request.shuttle]
            if request.kind is RequestKind.PARK:
                loaded = replace(member, vehicle=request.vehicle, departure=request.departure)
                state.put_member(loaded)
                return state.put_request(replace(request, state=RequestState.MOVING))
            if request.kind is RequestKind.LEAVE:
                state.drop_member(member.shuttle)
            else:
                state.put_member(replace(member, vehicle="", departure=None, rank=0))
            return state.end(request, RequestState.DONE, now)

    def cancel(self, now: float, reference: str) -> Request:
        """End an open request. Each vehicle stays on the shuttle where it was last confirmed."""
        with self._state.change():
            request = self.find(reference)
            if request.state is RequestState.CANCELLED:
                return request
            if not request.state.is_open:
                message = f"request {request.id} has already ended: it is {request.state}"
                raise RefusedError(ErrorCode.WRONG_STATE, message)
            reason = ""
            if request.confirmed:
                reason = f"{request.vehicle} is already on {request.shuttle}; retrieve it"
            elif request.state is RequestState.WAITING:
                load = self._state.members[request.shuttle].vehicle or "no vehicle"
                reason = f"{request.shuttle} is taken to carry {load}, and is stowed"
            return self._state.end(request, RequestState.CANCELLED, now, reason)

    def set_departure(self, vehicle: str, departure: float | None) -> None:
        """Set when a vehicle, parked or on its way in, is expected to leave. None: unknown."""
        with self._state.change() as state:
            vehicle, departure = clean_id(vehicle, "vehicle id"), _finite(departure)
            request = state.open_for(vehicle)
            if request and request.kind is RequestKind.PARK and not request.confirmed:
                state.put_request(replace(request, departure=departure))
            else:
                state.put_member(replace(state.parked(vehicle), departure=departure, rank=0))

    def find(self, reference: str) -> Request:
        """Look a request up by its id, or an open one by its vehicle or its leaving shuttle."""
        with self._state.change() as state:
            reference = clean_id(reference, "request or vehicle id")
            request = (
                state.open.get(reference)
                or state.open_for(reference)
                or state.request(reference)
                or state.leaving(reference)
            )
        if request is None:
            message = f"{reference} is neither a request nor a vehicle with an open request"
            hint = "" if state.carrier(reference) else state.near_requests.hint(reference)
            raise RefusedError(ErrorCode.UNKNOWN_REQUEST, message + hint)
        return request

    def _repeat(self, again: Request, departure: StatedDeparture | None = None) -> Request | None:
        """Return the request that `again` is a retry of. Refuse if only its id is the same."""
        state = self._state
        first = state.request(clean_id(again.id, "request id")) if again.id.strip() else None
        if first is None:
            return None
        found = list(differences(first, again))
        if departure and first.kind is RequestKind.PARK and (stated := state.stated(first)):
            found += departure_differences(stated, departure)
        if found:
            raise InputError(
                f"request id {first.id} was already used for: {summary(first)}, "
                f"{', and '.join(found)}; repeat the call as it was, or give it a new id"
            )
        return first

    def _bring(self, request: Request, member: Member, port: str) -> Request:
        if self._capacity.is_walled_in(member, self._open_port(port)):
            message = (
                f"pillars leave {member.vehicle or member.shuttle} no way to "
                f"{request.port or 'any port'}; check `blocked` in the garage file"
            )
            raise RefusedError(ErrorCode.PORT_UNAVAILABLE, message)
        return self._accept(replace(request, vehicle=member.vehicle, shuttle=member.shuttle))

    def _open_port(self, name: str) -> Cell | None:
        """Find the port that a client has asked for, if any, or refuse."""
        state = self._state
        cell = state.port(name) if name.strip() else None
        if cell and cell in state.settings.closed:
            message = f"port {state.floor.port_names[cell]} is closed"
            raise RefusedError(ErrorCode.PORT_UNAVAILABLE, message)
        return cell

    def _accept(self, request: Request) -> Request:
        state = self._state
        if len(state.open) >= MAX_OPEN_REQUESTS:
            message = f"{MAX_OPEN_REQUESTS} requests are open, which is the limit; try later"
            raise RefusedError(ErrorCode.TOO_MANY_REQUESTS, message)
        return state.put_request(replace(request, id=request.id.strip() or self._new_id()))

    def _new_id(self) -> str:
        state = self._state
        while True:
            state.set(numbered=state.settings.numbered + 1)
            if state.request(request_id := f"req-{state.settings.numbered}") is None:
                return request_id

    def _check_not_requested(self, vehicle: str) -> None:
        if other := self._state.open_for(vehicle):
            message = f"{other.vehicle} already has an open request: {other.id} ({other.kind})"
            raise RefusedError(ErrorCode.ALREADY_REQUESTED, message)


def _with_port(port: str, request: Request) -> Request:
    port = clean_id(port, "port").upper() if port.strip() else ""
    return replace(request, asked_port=port, port=port)


def _finite(departure: float | None) -> float | None:
    if departure is not None and not math.isfinite(departure):
        raise InputError(f"a departure must be a time, not {departure}")
    return departure
