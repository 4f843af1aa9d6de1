"""Keeps the machines away from drivers, who stand beside the ports.

- A port is *announced* only when no other shuttle is on it, and no released or planned move
  crosses it. From then on every plan has it as reserved.
- With a port clearance, the cells around a port are *guarded* once its shuttle rests on it, and
  those that were passing have had a moment to get out. No move that touches a guarded cell is
  released, and the driver is called when the earlier ones have ended.

Both follow from the bindings and the ledger, so they hold across a restart without a record.
"""

import math
from collections.abc import Container
from dataclasses import dataclass

from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.traffic.port_clearance import Clearance
from garage_fleet.traffic.release_queue import Agenda
from garage_fleet.traffic.reservations import Ledger
from garage_fleet.traffic.shuttle_state import Track
from garage_fleet.traffic.task_allocator import Binding, Bindings

_PASSING_MOVES = 3
"""A driver is kept waiting for shuttles that pass the port, for the time of so many moves."""


@dataclass
class _Stay:
    """A shuttle rests on its port, and the driver has yet to be called."""

    since: float
    quiet_since: float = math.inf


class PortSafety:
    def __init__(self, garage: Garage, ledger: Ledger, bindings: Bindings) -> None:
        self.announced: dict[str, Cell] = {}
        """By task, the port that its driver may be told."""
        self.delayed: dict[str, str] = {}
        """By task, why its driver is not called although its shuttle is on the port."""
        self.clearance = Clearance(garage)
        self._geometry = garage.geometry
        self._ledger = ledger
        self._bindings = bindings
        spec = garage.geometry.shuttle
        move = max(garage.geometry.pitch) / spec.max_speed + spec.max_speed / spec.max_accel
        self._patience = _PASSING_MOVES * move
        # A move counts as finished at a crawl, so the base rolls on for a moment.
        self._run_out = spec.lag + spec.command_timeout
        self._now = 0.0
        self._stays: dict[str, _Stay] = {}

    def is_docked(self, binding: Binding, agenda: Agenda) -> bool:
        """Tell whether a shuttle needs no move to its port beyond those that are released."""
        track = self._ledger.tracks[binding.shuttle]
        on_port = not track.holds and track.end == binding.port
        return binding.arrived or (on_port and not agenda.has_moves_for(binding.shuttle))

    def guarded(self, agenda: Agenda) -> dict[Cell, str]:
        """Return the cells on which nothing may move, each with the reason."""
        cells: dict[Cell, str] = {}
        for task, binding in self._bindings.bound.items():
            track = self._ledger.tracks[binding.shuttle]
            # A shuttle that was pushed off its port may still have its driver beside it.
            is_pushed = track.misplaced and binding.port in track.holds
            if binding.arrived or is_pushed or self._is_due(task, agenda):
                cells |= self.clearance.around(binding.port)
        return cells

    def announce(self, agenda: Agenda) -> None:
        """Bring `announced` up to date. Call it only while `agenda` is the plan that counts."""
        bound = self._bindings.bound
        owners = {binding.port: binding.shuttle for binding in bound.values()}
        in_use = {
            cell
            for track in (self._ledger.tracks.values() if bound else ())
            if track.holds or track.pending or track.cell in owners
            for cell in track.cells
            if owners.get(cell) != track.shuttle
        }
        self.announced = {
            task: binding.port
            for task, binding in bound.items()
            if binding.port not in in_use and not agenda.leaves(binding.port)
        }

    def call_drivers(
        self, now: float, agenda: Agenda, guarded: Container[Cell], may_arrive: bool
    ) -> None:
        """Mark the bindings whose driver may step up to the shuttle as arrived, and no others.

        `guarded` are the cells that `agenda` was planned round.
        """
        stays, self._stays, self.delayed = self._stays, {}, {}
        for task, binding in list(self._bindings.bound.items()):
            track = self._ledger.tracks[binding.shuttle]
            if binding.arrived:
                self._bindings.set_arrived(task, self._is_on(binding.port, track))
            elif track.pending or not self.is_docked(binding, agenda):
                continue
            elif not self.clearance.cells:
                self._bindings.set_arrived(task, may_arrive)
            else:
                stay = self._stays[task] = stays.get(task) or _Stay(now)
                mover = self._mover_near(binding.port)
                if mover or binding.port not in guarded:
                    self.delayed[task] = f"{mover or 'a shuttle'} may still move near its port"
                    stay.quiet_since = math.inf
                else:
                    stay.quiet_since = min(stay.quiet_since, now)
                self._bindings.set_arrived(task, now - stay.quiet_since >= self._run_out)
        self._now = now

    def _is_due(self, task: str, agenda: Agenda) -> bool:
        """Tell whether it is time to stop the traffic around a task's port."""
        stay, binding = self._stays.get(task), self._bindings.bound[task]
        if stay is None or not self.is_docked(binding, agenda):
            return False
        near = map(self._ledger.occupants.get, self.clearance.around(binding.port))
        is_passed = not any(map(agenda.has_moves_for, filter(None, near)))
        return is_passed or self._now - stay.since >= self._patience

    def _is_on(self, port: Cell, track: Track) -> bool:
        geometry = self._geometry
        if track.holds and track.rest is not None:
            return geometry.cells_under(track.rest, allowance=geometry.pose_error) == (port,)
        return port in track.cells

    def _mover_near(self, port: Cell) -> str:
        near = self.clearance.around(port).keys()
        movers = (t for t in self._ledger.tracks.values() if t.pending or t.is_unaccounted_for)
        return next((track.shuttle for track in movers if not near.isdisjoint(track.cells)), "")
