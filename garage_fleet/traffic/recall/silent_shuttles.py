"""Works out where a silent shuttle can be.

It is somewhere along its trail, and it keeps the order of visits even while it is silent. So
another shuttle that is found on a cell of that trail cuts the trail in two. If the silent shuttle
was to visit the cell first, it is past the cell. Otherwise it has not reached the cell.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.geometry import Geometry, Pose
from garage_fleet.traffic.shuttle_state import Visit


class Witness(NamedTuple):
    """A shuttle at rest at a known pose, and the visits that were released to it."""

    pose: Pose
    trail: Sequence[Visit]


def reach(trail: Sequence[Visit], witnesses: Iterable[Witness], geometry: Geometry) -> list[Visit]:
    """Return the stretch of `trail` on which a silent shuttle may be."""
    first, last = 0, len(trail) - 1
    for pose, visits in witnesses:
        cell = geometry.nearest_cell(pose)
        orders = [visit.order for visit in visits if visit.cell == cell]
        for index, visit in enumerate(trail if orders else ()):
            if visit.cell != cell:
                continue
            # In a convoy the two may share the cell, each with one end in it.
            if index < len(trail) - 1 and min(orders) > visit.order:
                shared = _leans_away(pose, cell, trail[index + 1].cell, geometry)
                first = max(first, index if shared else index + 1)
            elif index > 0 and max(orders) < visit.order:
                shared = _leans_away(pose, cell, trail[index - 1].cell, geometry)
                last = min(last, index if shared else index - 1)
    return list(trail[first : last + 1] or trail)  # Witnesses that disagree prove nothing.


def _leans_away(pose: Pose, cell: Cell, neighbour: Cell, geometry: Geometry) -> bool:
    """Tell whether `pose` is off the centre of `cell`, on the side away from `neighbour`."""
    way, centre = Direction.between(neighbour, cell), geometry.centre(cell)
    return (pose.x - centre.x) * way.d_col - (pose.y - centre.y) * way.d_row > geometry.tolerance
