"""The part of the plan that is not yet released, and the choice of what to release next."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.plan import Move
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.shuttle_state import ReleasedMove

_WINDOW = 8  # How many horizons one part of the floor may run ahead of a delayed part.


class ReleaseQueue:
    """`moves` are in the order of their steps, and within a step a leader precedes its follower.

    `starts` are the cells from which the shuttles make them.
    """

    def __init__(
        self, moves: Iterable[Move] = (), starts: Mapping[str, Cell] | None = None
    ) -> None:
        self.moves = deque(moves)
        self.released = 0
        self._left = Counter(move.shuttle for move in self.moves)
        self._exits: Counter[Cell] = Counter()
        cells = dict(starts or {})
        for _, shuttle, direction in self.moves:
            self._exits[cells[shuttle]] += 1
            cells[shuttle] = direction.of(cells[shuttle])

    def has_moves_for(self, shuttle: str) -> bool:
        return self._left[shuttle] > 0

    def leaves(self, cell: Cell) -> bool:
        """Tell whether any of the moves starts on `cell`."""
        return self._exits[cell] > 0

    def release(self, reservations: Reservations, horizon: int) -> None:
        """Release each move whose chain of unfinished moves, itself included, fits in `horizon`.

        The chain has the moves that it really waits for, whatever their steps. So a delay stops
        only the shuttles that are behind it.
        """
        if not self.moves:
            return
        depths: dict[ReleasedMove, int] = {}
        last: dict[str, int] = {}

        def depth(shuttle: str, direction: Direction, before: ReleasedMove | None) -> int:
            behind = depths[before] + (before.direction is not direction) if before else 0
            return max(last.get(shuttle, 0) + 1, behind)

        for old in reservations.pending.values():
            depths[old] = last[old.shuttle] = depth(old.shuttle, old.direction, old.awaits)
        kept: list[Move] = []
        kept_back: dict[str, Cell] = {}  # By shuttle, where its unreleased moves lead.
        claimed: set[Cell] = set()
        last_step = self.moves[0].step + _WINDOW * horizon
        while self.moves and self.moves[0].step <= last_step:
            _, shuttle, direction = move = self.moves.popleft()
            track = reservations.tracks[shuttle]
            target = direction.of(kept_back.get(shuttle, track.end))
            is_next = not (
                shuttle in kept_back or target in claimed or target in reservations.occupants
            )
            if (
                is_next
                and (deep := depth(shuttle, direction, reservations.last_out(target))) <= horizon
            ):
                self._exits[track.end] -= 1
                depths[reservations.release(track, track.end, direction)] = last[shuttle] = deep
                self._left[shuttle] -= 1
                self.released += 1
            else:
                kept.append(move)
                kept_back[shuttle] = target
                claimed.add(target)
        self.moves.extendleft(reversed(kept))
