"""Simulated drivers who make requests of a running garage, for the demo and the benchmarks."""

import math
import random
from collections import deque
from typing import TYPE_CHECKING

from garage_fleet.model.errors import InputError
from garage_fleet.protocol.requests import ErrorCode, RefusedError, Request
from garage_fleet.protocol.status import Status

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client

_LETTERS = "ABCDEFGHKLMNPRSTVWXZ"


class DemoDrivers:
    """Makes `count` requests, retrievals and parkings in turn, `gap` garage seconds apart.

    A driver who finds the garage full waits for room. Somebody else must confirm.
    """

    def __init__(self, client: "Client", count: int, *, gap: float = 0.0, seed: int = 0) -> None:
        self.requests: dict[str, Request] = {}
        """The requests made so far, in their latest known state."""
        self._client = client
        self._gap = gap
        self._last = -math.inf
        rng, wanted = random.Random(seed), (count + 1) // 2
        parked = sorted(vehicle.id for vehicle in client.status().vehicles)
        if len(parked) < wanted:
            raise InputError(f"{count} requests need {wanted} parked vehicles, not {len(parked)}")
        self._leaving = deque(rng.sample(parked, wanted))
        numbers = rng.sample(range(10, 100 + 10 * count), count - wanted)
        self._arriving = deque(f"{rng.choice(_LETTERS)}-{number}" for number in numbers)

    @property
    def are_served(self) -> bool:
        """Tell whether every request has been made, and has ended."""
        any_open = any(request.state.is_open for request in self.requests.values())
        return not (self._leaving or self._arriving or any_open)

    def follow(self, status: Status) -> None:
        """Update the requests from a status, and make the new ones that are due."""
        shown = {request.id: request for request in status.requests}
        for request in self.requests.values():
            if request.state.is_open:
                self.requests[request.id] = shown.get(request.id) or self._client.request(
                    request.id
                )
        while status.time - self._last >= self._gap and (request_id := self._ask()):
            self.requests[request_id] = self._client.request(request_id)
            self._last = status.time

    def _ask(self) -> str | None:
        if len(self._arriving) > len(self._leaving):
            try:
                request_id = self._client.park(self._arriving[0])
            except RefusedError as error:
                if error.code is not ErrorCode.GARAGE_FULL:
                    raise
            else:
                self._arriving.popleft()
                return request_id
        return self._client.retrieve(self._leaving.popleft()) if self._leaving else None
