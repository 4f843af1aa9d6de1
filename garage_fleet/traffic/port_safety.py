"""Keeps moving shuttles away from drivers, who stand beside the ports.

- A port is *announced* to its driver only when no other shuttle is on it, and no released or
  planned move crosses it. From then on, every plan treats it as reserved.
- With a port clearance, the cells around a port are *guarded* once its shuttle rests on it and
  passing shuttles have had time to leave. No move that touches a guarded cell is released. The
  driver is called when the moves that were already released there have ended.

Both follow from the allocations and the reservations, so they need no journal record of their own.
"""

import math
from collections.abc import Container
from dataclasses import dataclass

from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.traffic.jobs.planning_job import JobState
from garage_fleet.traffic.port_clearance import PortClearance
from garage_fleet.traffic.release_queue import ReleaseQueue
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.shuttle_state import TrackedShuttle
from garage_fleet.traffic.task_allocator import Allocation, TaskAllocator

_PASSING_MOVES = 3
"""A driver waits for shuttles that pass the port for at most the time of this many moves."""


@dataclass
class _Stay:
    """A shuttle rests on its port, and the driver has not yet been called."""

    since: float
    quiet_since: float = math.inf
    has_waited_enough: bool = False


class PortSafety:
    def __init__(
        self, garage: Garage, reservations: Reservations, allocator: TaskAllocator
    ) -> None:
        self.announced: dict[str, Cell] = {}
        """By task, the port that its driver may be told."""
        self.delayed: dict[str, str] = {}
        """By task, why its driver is not called although its shuttle is on the port."""
        self.clearance = PortClearance(garage)
        self._geometry = garage.geometry
        self._reservations = reservations
        self._allocator = allocator
        spec = garage.geometry.shuttle
        move = max(garage.geometry.pitch) / spec.max_speed + spec.max_speed / spec.max_accel
        self._patience = _PASSING_MOVES * move
        # A move counts as finished at a crawl, so the base rolls on for a moment.
        self._run_out = spec.lag + spec.command_timeout
        self._stays: dict[str, _Stay] = {}

    def is_docked(self, allocation: Allocation, release_queue: ReleaseQueue) -> bool:
        """Tell whether a shuttle is on its port, or its released moves end there."""
        track = self._reservations.tracks[allocation.shuttle]
        on_port = track.is_in_plan and track.end == allocation.port
        return allocation.arrived or (
            on_port and not release_queue.has_moves_for(allocation.shuttle)
        )

    def guarded(self, release_queue: ReleaseQueue) -> dict[Cell, str]:
        """Return the cells on which nothing may move, each with the reason."""
        cells: dict[Cell, str] = {}
        for task, allocation in self._allocator.allocated.items():
            track = self._reservations.tracks[allocation.shuttle]
            # A shuttle that was pushed off its port may still have its driver beside it.
            is_pushed = track.misplaced and allocation.port in track.holds
            if allocation.arrived or is_pushed or self._is_due(task, release_queue):
                cells |= self.clearance.around(allocation.port)
        return cells

    def update(
        self, now: float, release_queue: ReleaseQueue, guarded: Container[Cell], job: JobState
    ) -> None:
        """Announce the ports that are clear, and call the drivers whose shuttle has arrived.

        `guarded` are the cells that the moves of `release_queue` avoid.
        """
        if job is not JobState.RUNNING:  # The plan of a running job may still cross a port.
            self._announce(release_queue)
        self._call_drivers(now, release_queue, guarded, may_arrive=job is JobState.NONE)

    def _announce(self, release_queue: ReleaseQueue) -> None:
        allocated = self._allocator.allocated
        owners = {allocation.port: allocation.shuttle for allocation in allocated.values()}
        in_use = {
            cell
            for track in (self._reservations.tracks.values() if allocated else ())
            if track.holds or track.pending or track.cell in owners
            for cell in track.cells
            if owners.get(cell) != track.shuttle
        }
        self.announced = {
            task: allocation.port
            for task, allocation in allocated.items()
            if allocation.port not in in_use and not release_queue.leaves(allocation.port)
        }

    def _call_drivers(
        self, now: float, release_queue: ReleaseQueue, guarded: Container[Cell], may_arrive: bool
    ) -> None:
        """Mark an allocation as arrived exactly while its driver may step up to the shuttle."""
        stays, self._stays, self.delayed = self._stays, {}, {}
        for task, allocation in list(self._allocator.allocated.items()):
            track = self._reservations.tracks[allocation.shuttle]
            if allocation.arrived:
                self._allocator.set_arrived(task, self._is_on(allocation.port, track))
            elif track.pending or not self.is_docked(allocation, release_queue):
                continue
            elif not self.clearance.cells:
                self._allocator.set_arrived(task, may_arrive)
            else:
                stay = self._stays[task] = stays.get(task) or _Stay(now)
                stay.has_waited_enough = now - stay.since >= self._patience
                mover = self._mover_near(allocation.port)
                if mover or allocation.port not in guarded:
                    self.delayed[task] = f"{mover or 'a shuttle'} may still move near its port"
                    stay.quiet_since = math.inf
                else:
                    stay.quiet_since = min(stay.quiet_since, now)
                self._allocator.set_arrived(task, now - stay.quiet_since >= self._run_out)

    def _is_due(self, task: str, release_queue: ReleaseQueue) -> bool:
        """Tell whether it is time to stop the traffic around a task's port."""
        stay, allocation = self._stays.get(task), self._allocator.allocated[task]
        if stay is None or not self.is_docked(allocation, release_queue):
            return False
        near = map(self._reservations.occupants.get, self.clearance.around(allocation.port))
        is_passed = not any(map(release_queue.has_moves_for, filter(None, near)))
        return is_passed or stay.has_waited_enough

    def _is_on(self, port: Cell, track: TrackedShuttle) -> bool:
        geometry = self._geometry
        if not track.is_in_plan and track.rest is not None:
            return geometry.cells_under(track.rest, allowance=geometry.pose_error) == (port,)
        return port in track.cells

    def _mover_near(self, port: Cell) -> str:
        near = self.clearance.around(port).keys()
        movers = (
            t for t in self._reservations.tracks.values() if t.pending or t.is_unaccounted_for
        )
        return next((track.shuttle for track in movers if not near.isdisjoint(track.cells)), "")
