"""Detects collisions between footprints from geometry alone, independently of plans and routes."""

import math
from collections import defaultdict
from collections.abc import Iterable

from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.geometry import Geometry, Pose

Size = tuple[float, float]


def overlap(a: Pose, a_size: Size, b: Pose, b_size: Size) -> bool:
    """Tell whether two rectangles overlap: whether none of their sides separates them."""
    for own, own_size, other, other_size in ((a, a_size, b, b_size), (b, b_size, a, a_size)):
        cos, sin = math.cos(own.yaw), math.sin(own.yaw)
        x, y = other.x - own.x, other.y - own.y
        width, length = _extent(other_size, other.yaw - own.yaw)
        if 2 * abs(cos * x + sin * y) >= own_size[0] + width:
            return False
        if 2 * abs(cos * y - sin * x) >= own_size[1] + length:
            return False
    return True


def _extent(size: Size, yaw: float) -> Size:
    cos, sin = abs(math.cos(yaw)), abs(math.sin(yaw))
    return size[0] * cos + size[1] * sin, size[0] * sin + size[1] * cos


class ContactFinder:
    """Indexes each footprint by the cells that it covers, and compares those that share a cell."""

    def __init__(self, floor: Floor, geometry: Geometry) -> None:
        self._floor = floor
        self._geometry = geometry
        self._poses: dict[str, Pose] = {}
        self._cells: dict[str, list[Cell]] = {}
        self._by_cell: defaultdict[Cell, list[str]] = defaultdict(list)
        self._touching: set[tuple[str, str]] = set()

    def put(self, shuttle: str, pose: Pose) -> None:
        self._poses[shuttle] = pose
        width, length = _extent(self._geometry.shuttle.footprint, pose.yaw)
        across, down = self._geometry.pitch
        rows = range(round((-pose.y - length / 2) / down), round((-pose.y + length / 2) / down) + 1)
        cols = range(round((pose.x - width / 2) / across), round((pose.x + width / 2) / across) + 1)
        self._index(shuttle, [(row, col) for row in rows for col in cols])

    def remove(self, shuttle: str) -> None:
        self._index(shuttle, [])
        del self._poses[shuttle], self._cells[shuttle]

    def new_contacts(self, moved: Iterable[str]) -> list[tuple[str, str]]:
        """Return the pairs that have begun to touch. `moved` lists every shuttle that moved."""
        moved = set(moved)
        touching = {pair for pair in self._touching if moved.isdisjoint(pair)}
        for shuttle in moved:
            touching.update(self._touches(shuttle))
        new_contacts, self._touching = touching - self._touching, touching
        return sorted(new_contacts)

    def _index(self, shuttle: str, cells: list[Cell]) -> None:
        if cells != (old := self._cells.get(shuttle, [])):
            for cell in old:
                self._by_cell[cell].remove(shuttle)
            for cell in cells:
                self._by_cell[cell].append(shuttle)
            self._cells[shuttle] = cells

    def _touches(self, shuttle: str) -> Iterable[tuple[str, str]]:
        geometry, pose = self._geometry, self._poses[shuttle]
        size = geometry.shuttle.footprint
        for cell in self._cells[shuttle]:
            if not self._floor.is_open(cell) and overlap(
                pose, size, geometry.centre(cell), geometry.pitch
            ):
                yield shuttle, "pillar" if self._floor.contains(cell) else "wall"
            for other in self._by_cell[cell]:
                if other != shuttle and overlap(pose, size, self._poses[other], size):
                    yield min(shuttle, other), max(shuttle, other)
