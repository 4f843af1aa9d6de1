"""Simulates the queue for the ports, to estimate when each queued request's shuttle arrives."""

import heapq
from collections.abc import Iterable, Mapping

from garage_fleet.model.floor import Cell
from garage_fleet.traffic.reports.service_times import ServiceTimes


class PortQueue:
    """`free_at` has the ports that serve, each with the seconds until it is free.

    At the ports of `retrieving`, the request that is being served leaves an empty shuttle.
    """

    def __init__(
        self, free_at: Mapping[Cell, float], retrieving: Iterable[Cell], times: ServiceTimes
    ) -> None:
        self._retrieving = dict.fromkeys(retrieving, True)
        self._free_at = dict(free_at)
        self._times = times
        self._heap = sorted((time, port) for port, time in free_at.items())

    def serve(self, start: Cell | None, port: Cell | None, awaited: Cell | None) -> float:
        """Add the next request in line, and return the seconds until its shuttle is on its port.

        `awaited` is the port of `free_at` for which it waits. None: whichever is free first.
        """
        while awaited is None:
            time, first = heapq.heappop(self._heap)
            awaited = first if time == self._free_at[first] else None
        trip = self._times.trip(start, port or awaited, self._retrieving.get(awaited, False))
        arrival, self._retrieving[awaited] = self._free_at[awaited] + trip, start is not None
        self._free_at[awaited] = arrival + self._times.dwell
        heapq.heappush(self._heap, (self._free_at[awaited], awaited))
        return arrival
