"""Plays the queue for the ports forward, to tell when each queued request's shuttle arrives."""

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

    def serve(self, start: Cell | None, port: Cell | None, turn: Cell | None) -> float:
        """Add the next request in line, and return the seconds until its shuttle is on its port.

        `turn` is the port of `free_at` for which it waits. None: whichever is free first.
        """
        while turn is None:
            time, first = heapq.heappop(self._heap)
            turn = first if time == self._free_at[first] else None
        trip = self._times.trip(start, port or turn, self._retrieving.get(turn, False))
        arrival, self._retrieving[turn] = self._free_at[turn] + trip, start is not None
        self._free_at[turn] = arrival + self._times.dwell
        heapq.heappush(self._heap, (self._free_at[turn], turn))
        return arrival
