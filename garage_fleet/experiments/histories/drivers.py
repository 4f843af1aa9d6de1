"""Simulated customers. They see the true floor, and check that no car or request is lost."""

import random
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from garage_fleet.manager.request_handler import RequestHandler
from garage_fleet.model.errors import GarageError
from garage_fleet.planning.shuffle import METHODS
from garage_fleet.protocol.requests import RefusedError, Request, RequestKind, RequestState
from garage_fleet.sim.one_process import OneProcessGarage


class BrokenPromiseError(GarageError):
    """The garage has violated one of its guarantees."""


def expect(holds: object, message: str) -> None:
    if not holds:
        raise BrokenPromiseError(message)


class Drivers:
    """Makes and confirms random requests. Call its methods only while the manager is up."""

    def __init__(self, world: OneProcessGarage, rng: random.Random) -> None:
        self.cars = {placed.shuttle: placed.vehicle for placed in world.garage.fleet()}
        """By shuttle, the vehicle that really stands on it."""
        self.acknowledged: dict[str, Callable[[RequestHandler], Request]] = {}
        """By request id, the call that made it."""
        self.cancelled: set[str] = set()
        self._confirmed: set[str] = set()
        self._world = world
        self._random = rng
        self._calls = 0

    def park(self) -> None:
        vehicle, departure = f"guest{self._calls}", self._random.choice([None, self._calls % 3])
        self._ask(
            partial(
                RequestHandler.park, vehicle=vehicle, departure=departure, **self._random_options()
            )
        )

    def retrieve(self) -> None:
        if parked := [vehicle for vehicle in self.cars.values() if vehicle]:
            self._ask(
                partial(
                    RequestHandler.retrieve,
                    vehicle=self._random.choice(parked),
                    **self._random_options(),
                )
            )

    def shuffle(self) -> None:
        self._ask(partial(RequestHandler.shuffle, method=self._random.choice(METHODS)))

    def send_a_shuttle_away(self) -> None:
        if self.cars:
            self._ask(partial(RequestHandler.leave, shuttle=self._random.choice(list(self.cars))))

    def cancel(self) -> None:
        if self.acknowledged:
            with suppress(RefusedError):
                chosen = self._random.choice(list(self.acknowledged))
                self.cancelled.add(
                    self._world.manager.request_handler.cancel(self._world.now, chosen).id
                )

    def repeat(self) -> None:
        """Repeat an earlier call, as a client does when the answer was lost."""
        if self.acknowledged:
            chosen = self._random.choice(list(self.acknowledged))
            manager = self._world.manager
            revision = manager.revision
            again = self.acknowledged[chosen](manager.request_handler)
            expect(again.id == chosen and manager.revision == revision, f"{chosen} was doubled")

    def attend(self) -> None:
        """Check the shuttles that wait at the ports, and confirm some of their requests."""
        world = self._world
        for request in world.manager.open_requests():
            if request.state is not RequestState.WAITING:
                continue
            port = world.garage.floor.port_names.get(world.cell_of(request.shuttle) or (-1, -1))
            expect(
                port == request.port, f"{request.shuttle} is not on {request.port}, as announced"
            )
            carried = "" if request.kind is RequestKind.PARK else request.vehicle
            expect(self.cars[request.shuttle] == carried, f"{request.id} got the wrong shuttle")
            if self._random.random() < 0.5:
                self._confirm(request)

    def audit(self) -> None:
        """With everything at rest, check that no request and no car is lost or duplicated."""
        world = self._world
        ended = world.manager.history()
        expect(
            sorted(r.id for r in ended) == sorted(self.acknowledged), "the requests don't add up"
        )
        for request in ended:
            is_cancelled = request.state is RequestState.CANCELLED
            expect(is_cancelled == (request.id in self.cancelled), f"{request.id} ended wrongly")
            if request.state is RequestState.FAILED and request.kind is not RequestKind.SHUFFLE:
                expect("removed" in request.reason, f"{request.id} failed: {request.reason}")
        status = world.manager.status(world.now)
        cars = {vehicle.shuttle: vehicle.id for vehicle in status.vehicles}
        expect(cars == {s: car for s, car in self.cars.items() if car}, "the cars don't add up")
        cells = {shuttle.id: shuttle.cell for shuttle in status.shuttles}
        expect(
            cells == {s: world.cell_of(s) for s in self.cars}, "a shuttle is not where it's shown"
        )

    def _confirm(self, request: Request) -> None:
        world = self._world
        expect(request.id not in self._confirmed, f"{request.id} was served twice")
        self._confirmed.add(request.id)
        world.manager.request_handler.confirm(world.now, request.id)
        self.cars[request.shuttle] = request.vehicle if request.kind is RequestKind.PARK else ""
        if request.kind is RequestKind.LEAVE:
            del self.cars[request.shuttle]
            world.kill_executor(request.shuttle)
            world.bases.remove(request.shuttle)

    def _random_options(self) -> dict[str, Any]:
        ports = list(self._world.garage.floor.port_names.values())
        port = self._random.choice(ports) if self._random.random() < 0.3 else ""
        return {"port": port, "priority": self._random.random() < 0.1}

    def _ask(self, method: Callable[..., Request]) -> None:
        self._calls += 1
        call = partial(method, now=self._world.now, request_id=f"call{self._calls}")
        with suppress(RefusedError):
            self.acknowledged[call(self._world.manager.request_handler).id] = call
