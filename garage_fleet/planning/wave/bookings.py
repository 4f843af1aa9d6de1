"""The reservation table of the route search: which cell is used in which step.

A move claims its origin and its target for its step, with its direction. Two claims on a cell are
compatible only if they have the same direction, as in a convoy. That is the whole collision rule.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

WAIT = 0
"""The offset of a shuttle that stays where it is. The board has the four other offsets."""


class Bookings:
    def __init__(self) -> None:
        self._claims: dict[tuple[int, int], int] = {}
        self._free_from: dict[int, int] = {}
        self._closed_from: dict[int, int] = {}

    def book(self, cells: Sequence[int]) -> None:
        """Claim the route of a shuttle that is on these cells at time 0, 1, ..."""
        for step, (origin, target) in enumerate(pairwise(cells)):
            for cell in (origin, target):
                self._claims[step, cell] = target - origin
                self._free_from[cell] = max(self.free_from(cell), step + 1)

    def close(self, cell: int, step: int) -> None:
        """Claim a cell permanently, from `step` on."""
        self._closed_from[cell] = step

    def free_from(self, cell: int) -> int:
        """Return the first step from which no booked route touches `cell`."""
        return self._free_from.get(cell, 0)

    def allows(self, step: int, cell: int, way: int) -> bool:
        claims = self._claims
        if way == WAIT:
            return (step, cell) not in claims
        return (
            claims.get((step, cell), way) == way
            and claims.get((step, cell + way), way) == way
            and step < self._closed_from.get(cell + way, inf)
        )
