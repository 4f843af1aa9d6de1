"""Chooses the cell into which a shuttle that stands between two cells may move (*settle*).

It may take a cell that no other shuttle claims. There is one more case. A base that brakes by
itself can use up its leeway, and so reach slightly (*lean*) into the next cell. Shuttles that lean
toward each other, in a pair or a ring, would deadlock. So a leaning shuttle may return to its own
cell while others only lean into that cell, unless it would drive toward one of them.
"""

from collections import defaultdict
from collections.abc import Iterable

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.geometry import Geometry
from garage_fleet.traffic.shuttle_state import TrackedShuttle, TrackState


class CellClaims:
    def __init__(self, tracks: Iterable[TrackedShuttle], geometry: Geometry) -> None:
        self._geometry = geometry
        self._claimants: dict[Cell, list[TrackedShuttle]] = defaultdict(list)
        for track in tracks:
            for cell in track.cells:
                self._claimants[cell].append(track)

    def room_for(self, track: TrackedShuttle) -> list[Cell]:
        """Return those of its two cells that a shuttle may settle into."""
        return [cell for cell in sorted(track.holds & track.believed) if self._is_free(cell, track)]

    def _is_free(self, cell: Cell, track: TrackedShuttle) -> bool:
        others = [other for other in self._claimants[cell] if other is not track]
        if not others:
            return True
        (origin,) = track.holds - {cell}
        in_the_way = (None, cell, Direction.between(origin, cell).of(cell))
        return self._leans_from(track) == cell and all(
            self._leans_from(other) not in in_the_way for other in others
        )

    def _leans_from(self, track: TrackedShuttle) -> Cell | None:
        """Return the cell that a shuttle is known to rest on, within its pose error."""
        if track.state is not TrackState.ANSWERED or track.rest is None or track.misplaced:
            return None
        cell, *more = self._geometry.cells_under(track.rest, allowance=self._geometry.pose_error)
        return None if more else cell
