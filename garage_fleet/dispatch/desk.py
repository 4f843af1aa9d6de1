"""What clients may ask. Each method returns once its effect is in the journal, or refuses."""

import math
from dataclasses import replace

from garage_fleet.dispatch.messages import Member
from garage_fleet.dispatch.register import Register
from garage_fleet.dispatch.requests import (
    ErrorCode,
    RefusedError,
    Request,
    RequestKind,
    RequestState,
)
from garage_fleet.model.errors import InputError
from garage_fleet.model.ids import clean_id, id_key
from garage_fleet.model.limits import MAX_OPEN_REQUESTS
from garage_fleet.planning.shuffle import METHODS


class Desk:
    """Takes requests. With a `request_id` that it knows, it returns that request again."""

    def __init__(self, register: Register) -> None:
        self._register = register

    def park(
        self,
        now: float,
        vehicle: str,
        *,
        port: str = "",
        request_id: str = "",
        departure: float | None = None,
        priority: bool = False,
    ) -> Request:
        """Fetch an empty shuttle to a port, and stow the vehicle once its driver confirms."""
        with self._register.change():
            vehicle = clean_id(vehicle, "vehicle id")
            if repeat := self._repeat(request_id, RequestKind.PARK, vehicle):
                return repeat
            if self._register.carrier(vehicle):
                raise RefusedError(ErrorCode.DUPLICATE_VEHICLE, f"{vehicle} is already parked here")
            self._check_not_requested(vehicle)
            self._check_room()
            request = Request(request_id, RequestKind.PARK, now, vehicle, priority=priority)
            return self._accept(replace(request, departure=_finite(departure)), port)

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
        with self._register.change():
            vehicle = clean_id(vehicle, "vehicle id")
            if repeat := self._repeat(request_id, RequestKind.RETRIEVE, vehicle):
                return repeat
            self._check_not_requested(vehicle)
            member = self._carrier(vehicle)
            request = Request(request_id, RequestKind.RETRIEVE, now, member.vehicle)
            return self._accept(replace(request, shuttle=member.shuttle, priority=priority), port)

    def shuffle(self, now: float, *, method: str = "", request_id: str = "") -> Request:
        """Reorder the vehicles by departure, whenever no other request needs the floor."""
        with self._register.change():
            if repeat := self._repeat(request_id, RequestKind.SHUFFLE):
                return repeat
            method = method.strip().lower() or METHODS[0]
            if method not in METHODS:
                raise InputError(f"no such shuffle method; choose from {', '.join(METHODS)}")
            for other in self._register.open.values():
                if other.kind is RequestKind.SHUFFLE:
                    message = f"a shuffle is under way: request {other.id}"
                    raise RefusedError(ErrorCode.ALREADY_REQUESTED, message)
            return self._accept(Request(request_id, RequestKind.SHUFFLE, now, method=method))

    def leave(self, now: float, shuttle: str, *, port: str = "", request_id: str = "") -> Request:
        """Bring a shuttle to a port. When confirmed it leaves the fleet, with what it carries."""
        with self._register.change():
            if repeat := self._repeat(request_id, RequestKind.LEAVE):
                if repeat.shuttle != shuttle.strip():
                    raise InputError(
                        f"request id {repeat.id} was already used for {repeat.shuttle}"
                    )
                return repeat
            member = self._register.member(shuttle)
            for other in self._register.open.values():
                if other.shuttle == member.shuttle:
                    message = f"{member.shuttle} is serving request {other.id}"
                    raise RefusedError(ErrorCode.ALREADY_REQUESTED, message)
            if not member.vehicle:
                self._check_room()
            request = Request(request_id, RequestKind.LEAVE, now, member.vehicle)
            return self._accept(replace(request, shuttle=member.shuttle), port)

    def confirm(self, now: float, reference: str) -> Request:
        """Say that the driver is done, and clear of the port."""
        register = self._register
        with register.change():
            request = self.find(reference)
            if request.confirmed:
                return request
            if request.state is not RequestState.WAITING:
                message = f"request {request.id} is {request.state}, not waiting at a port"
                raise RefusedError(ErrorCode.WRONG_STATE, message)
            request = replace(request, confirmed=True)
            member = register.members[request.shuttle]
            if request.kind is RequestKind.PARK:
                loaded = replace(member, vehicle=request.vehicle, departure=request.departure)
                register.put_member(loaded)
                return register.put_request(replace(request, state=RequestState.MOVING))
            if request.kind is RequestKind.LEAVE:
                register.drop_member(member.shuttle)
            else:
                register.put_member(replace(member, vehicle="", departure=None, rank=0))
            return register.end(request, RequestState.DONE, now)

    def cancel(self, now: float, reference: str) -> Request:
        """End an open request. Who is on which shuttle stays as it was last confirmed."""
        with self._register.change():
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
                load = self._register.members[request.shuttle].vehicle or "no vehicle"
                reason = f"{request.shuttle} is taken to carry {load}, and is stowed"
            return self._register.end(request, RequestState.CANCELLED, now, reason)

    def set_departure(self, vehicle: str, departure: float | None) -> None:
        """Say when a vehicle, parked or on its way in, is expected to leave. None: unknown."""
        register = self._register
        with register.change():
            vehicle, departure = clean_id(vehicle, "vehicle id"), _finite(departure)
            request = register.open_for(vehicle)
            if request and request.kind is RequestKind.PARK and not request.confirmed:
                register.put_request(replace(request, departure=departure))
            else:
                register.put_member(replace(self._carrier(vehicle), departure=departure, rank=0))

    def find(self, reference: str) -> Request:
        """Look a request up by its id, or an open one by its vehicle or its leaving shuttle."""
        register = self._register
        with register.change():
            reference = clean_id(reference, "request or vehicle id")
            request = (
                register.open.get(reference)
                or register.open_for(reference)
                or register.request(reference)
                or self._leaving(reference)
            )
        if request is None:
            message = f"{reference} is neither a request nor a vehicle with an open request"
            raise RefusedError(ErrorCode.UNKNOWN_REQUEST, message)
        return request

    def _leaving(self, shuttle: str) -> Request | None:
        leaves = (r for r in self._register.open.values() if r.kind is RequestKind.LEAVE)
        return next((request for request in leaves if request.shuttle == shuttle), None)

    def _repeat(self, request_id: str, kind: RequestKind, vehicle: str = "") -> Request | None:
        if not request_id.strip():
            return None
        known = self._register.request(clean_id(request_id, "request id"))
        if known and (
            known.kind is not kind or (vehicle and id_key(known.vehicle) != id_key(vehicle))
        ):
            what = f"{known.kind} {known.vehicle}".strip()
            raise InputError(f"request id {known.id} was already used for: {what}")
        return known

    def _accept(self, request: Request, port: str = "") -> Request:
        register = self._register
        if len(register.open) >= MAX_OPEN_REQUESTS:
            message = f"{MAX_OPEN_REQUESTS} requests are open, which is the limit; try later"
            raise RefusedError(ErrorCode.TOO_MANY_REQUESTS, message)
        if port.strip():
            cell = register.port(port)
            port = register.floor.port_names[cell]
            if cell in register.settings.closed:
                raise RefusedError(ErrorCode.PORT_UNAVAILABLE, f"port {port} is closed")
            request = replace(request, asked_port=port, port=port)
        return register.put_request(replace(request, id=request.id.strip() or self._new_id()))

    def _new_id(self) -> str:
        register = self._register
        while True:
            register.set(numbered=register.settings.numbered + 1)
            if register.request(request_id := f"req-{register.settings.numbered}") is None:
                return request_id

    def _carrier(self, vehicle: str) -> Member:
        member = self._register.carrier(vehicle)
        if member is None:
            raise RefusedError(ErrorCode.UNKNOWN_VEHICLE, f"{vehicle} is not in the garage")
        return member

    def _check_not_requested(self, vehicle: str) -> None:
        if other := self._register.open_for(vehicle):
            message = f"{other.vehicle} already has an open request: {other.id} ({other.kind})"
            raise RefusedError(ErrorCode.ALREADY_REQUESTED, message)

    def _check_room(self) -> None:
        if self._register.room() <= 0:
            message = "the garage is full: every shuttle carries a vehicle, or is promised to one"
            raise RefusedError(ErrorCode.GARAGE_FULL, message)


def _finite(departure: float | None) -> float | None:
    if departure is not None and not math.isfinite(departure):
        raise InputError(f"a departure must be a time, not {departure}")
    return departure
