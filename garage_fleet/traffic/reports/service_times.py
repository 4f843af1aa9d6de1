"""Measures how long a request occupies a port: its shuttle's trip, then its driver's stay.

Only the latest requests count, so the figures follow the time of day. They are not journalled.
"""

import math
from collections import deque
from collections.abc import Container, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from statistics import fmean, median

from garage_fleet.model.floor import FIRST_SPOT_ROW, Cell
from garage_fleet.model.geometry import Geometry
from garage_fleet.traffic.task_allocator import Allocation

_SAMPLES = 24
_FIRST_DELAY = 1.5  # A trip's assumed delay in traffic, in moves, until one has been measured.
_OUTLIER = 4.0  # Samples are capped at this multiple of the median.
_OVERDUE = 1.5, 3.0  # A driver is overdue after this multiple of the longest stay, plus seconds.


class Trip(Enum):
    """The kinds of trip, which are measured separately."""

    RETRIEVAL = auto()
    PARKING = auto()
    TURNAROUND = auto()
    """A parking that follows a retrieval at its port, and so finds an empty shuttle there."""

    @classmethod
    def of(cls, start: Cell | None, follows_retrieval: bool) -> "Trip":
        return cls.RETRIEVAL if start else cls.TURNAROUND if follows_retrieval else cls.PARKING


@dataclass
class _Service:
    trip: Trip
    port: Cell
    started: float
    free_run: float | None
    """The trip time without traffic. None if the trip was blocked, or its start was missed."""
    arrived: float | None = None


class ServiceTimes:
    """All times are seconds. A parking is a request that takes any empty shuttle."""

    def __init__(self, geometry: Geometry, first_dwell: float) -> None:
        self.dwell = first_dwell
        """A driver's mean time at the port."""
        self._geometry = geometry
        spec = geometry.shuttle
        self._stop = spec.max_speed / spec.max_accel + 2 * spec.lag
        first = _FIRST_DELAY * (max(geometry.pitch) / spec.max_speed + self._stop)
        self._delay = {Trip.RETRIEVAL: first, Trip.PARKING: first, Trip.TURNAROUND: 0.0}
        """The mean time that a trip takes beyond its free run."""
        self._delays = {trip: deque([delay], _SAMPLES) for trip, delay in self._delay.items()}
        self._retrieved: dict[Cell, float] = {}
        """By port, when its last retrieval ended."""
        self._dwells: deque[float] = deque(maxlen=_SAMPLES)
        self._open: dict[str, _Service] = {}

    def observe(
        self,
        now: float,
        allocated: Mapping[str, Allocation],
        starts: Mapping[str, Cell | None],
        held_up: Container[str],
    ) -> None:
        """Follow the tasks that have a port. `starts` has each one's shuttle's cell, or None."""
        for task in self._open.keys() - allocated.keys():
            service = self._open.pop(task)
            if service.arrived is not None:
                self._dwells.append(now - service.arrived)
                self.dwell = fmean(self._usual_dwells())
                if service.trip is Trip.RETRIEVAL:
                    self._retrieved[service.port] = now
        for task, allocation in allocated.items():
            if task not in self._open:
                start, port = starts[task], allocation.port
                trip = Trip.of(start, now - self._retrieved.get(port, -math.inf) < self._stop + 1)
                free_run = None if allocation.arrived else self._free_run(trip, start, port)
                self._open[task] = _Service(trip, port, now, free_run)
            service = self._open[task]
            if task in held_up:
                service.free_run = None
            if allocation.arrived and service.arrived is None:
                service.arrived = now
                if service.free_run is not None:
                    delays = self._delays[service.trip]
                    delays.append(now - service.started - service.free_run)
                    self._delay[service.trip] = fmean(delays)

    def trip(self, start: Cell | None, port: Cell, follows_retrieval: bool = False) -> float:
        """Return how long a shuttle takes to a port, from `start`. None: any empty one."""
        trip = Trip.of(start, follows_retrieval)
        free_run = self._free_run(trip, start, port)
        return max(free_run + self._delay[trip], free_run / 2)

    def rest_of_stay(self, now: float, task: str) -> float | None:
        """Return how much longer the driver of an arrived task should take. None: overdue."""
        service = self._open.get(task)
        stayed = now - service.arrived if service and service.arrived is not None else 0.0
        dwells = self._usual_dwells()
        if longer := [dwell - stayed for dwell in dwells if dwell > stayed]:
            return fmean(longer)
        factor, margin = _OVERDUE
        return None if stayed > factor * max(dwells) + margin else (stayed - max(dwells)) / 2

    def _usual_dwells(self) -> list[float]:
        dwells = self._dwells or [self.dwell]
        most = _OUTLIER * median(dwells)
        return [min(dwell, most) for dwell in dwells]

    def _free_run(self, trip: Trip, start: Cell | None, port: Cell) -> float:
        if trip is Trip.TURNAROUND:
            return 0.0
        row, col = start or (FIRST_SPOT_ROW, port[1])
        across, down = self._geometry.pitch
        metres = abs(col - port[1]) * across + abs(row - port[0]) * down
        return metres / self._geometry.shuttle.max_speed + self._stop
