"""Finds what blocks a request, so that the request shows a reason instead of an estimate."""

from collections.abc import Collection

from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.geometry import Drive, Geometry
from garage_fleet.protocol.messages import Fault
from garage_fleet.traffic.reservations import Reservations

_STANDSTILL = 3.0  # Seconds without progress, although its way is clear, that count as a jam.
_TURN = 4.0  # Extra seconds for a shuttle that turns on the spot.


class JamDetector:
    """Notices a shuttle that does not drive, well before it is taken out of the plan."""

    def __init__(self, geometry: Geometry, reservations: Reservations) -> None:
        self._reservations = reservations
        self._step = min(geometry.pitch) / 50
        self._patience = _STANDSTILL + _TURN * (geometry.shuttle.drive is not Drive.HOLONOMIC)
        self._positions: dict[str, tuple[tuple[int, int], float]] = {}
        """By shuttle, its move, its distance into that move, and since when it has been there."""

    def find(self, now: float) -> dict[str, str]:
        """Return the shuttles that cannot drive, each with the reason shown to those behind it."""
        last, self._positions, jams = self._positions, {}, {}
        for shuttle, track in self._reservations.tracks.items():
            if track.pending and not (move := track.pending[0]).awaits:
                place = move.order, round(track.gone_in(move) / self._step)
                known, since = last.get(shuttle, (place, now))
                self._positions[shuttle] = place, (since := since if known == place else now)
                if now - since > self._patience:
                    jams[shuttle] = f"blocked by {shuttle}, which is not moving"
            if (fault := track.link.fault(now)) is not Fault.NONE:
                jams[shuttle] = f"blocked by {shuttle}: {fault.reason}"
        return jams


def reachable_from(floor: Floor, ports: Collection[Cell], barred: Collection[Cell]) -> set[Cell]:
    """Return the cells from which a shuttle can get to `ports`. It may start on a barred cell."""
    found, frontier = set(ports), list(ports)
    for cell in frontier:
        new = [beside for beside in floor.neighbours(cell) if beside not in found]
        found.update(new)
        frontier += [beside for beside in new if beside not in barred]
    return found
