"""The planner's promises: every released move, and the order of visits to each cell."""

from collections.abc import Iterable, Iterator

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Route
from garage_fleet.traffic.executor_link import ExecutorLink
from garage_fleet.traffic.shuttle_state import ReleasedMove, TrackedShuttle, Visit


class Reservations:
    """Keeps the tracks. Call `stage`, and commit the journal, before sending `routes`."""

    def __init__(
        self, journal: Journal, serials: Iterator[int], site: str, silence_timeout: float
    ) -> None:
        self.tracks = {
            shuttle: TrackedShuttle.from_record(
                shuttle, ExecutorLink(silence_timeout), record, next(serials)
            )
            for shuttle, record in journal.load("track").items()
        }
        self.pending: dict[int, ReleasedMove] = {}
        """The unfinished moves of all shuttles, in the order of their release."""
        self.occupants: dict[Cell, str] = {}
        """Who stands where at the end of the released moves, of those in the plan."""
        self.revision = 0
        """Grows when the floor changes otherwise than by a move, which voids any plan."""
        self._journal = journal
        self._serials = serials
        self._site = site
        self._silence_timeout = silence_timeout
        self._last_out: dict[Cell, ReleasedMove] = {}
        self._unsaved: dict[str, TrackedShuttle] = {}
        self._unsent: dict[str, TrackedShuttle] = {}

    def add(self, shuttle: str, cell: Cell) -> TrackedShuttle:
        track = self.tracks[shuttle] = TrackedShuttle(
            shuttle, ExecutorLink(self._silence_timeout), [Visit(cell)], 0
        )
        return track

    def remove(self, track: TrackedShuttle) -> None:
        self._take_out(track)
        for known in (self.tracks, self._unsaved, self._unsent):
            known.pop(track.shuttle, None)
        self._journal.drop("track", track.shuttle)

    def release(self, track: TrackedShuttle, origin: Cell, direction: Direction) -> ReleasedMove:
        """Promise a move. A shuttle out of the plan gets one only between cells that it holds."""
        target = direction.of(origin)
        track.numbered += 1
        after = None if track.holds else self._last_out.get(target)
        order = next(self._serials)
        move = ReleasedMove(
            track.shuttle, track.epoch, track.numbered, order, origin, direction, after
        )
        self.pending[order] = move
        track.pending.append(move)
        track.put_down, track.driven = None, order
        if not track.holds:
            track.trail.append(Visit(target, order))
            self._last_out[origin] = move
            self.occupants[target] = self.occupants.pop(origin)
        self.save(track)
        self.send(track)
        return move

    def last_out(self, cell: Cell) -> ReleasedMove | None:
        """Return the move that a further visitor of `cell` would have to wait for."""
        move = self._last_out.get(cell)
        return None if move is None or move.finished else move

    def note_driving(self, track: TrackedShuttle) -> None:
        """Note that a shuttle with moves may be driving now. Their end saves this."""
        track.driven = next(self._serials)

    def finish(self, track: TrackedShuttle) -> None:
        """Count a shuttle's first pending move as done."""
        move = track.pending.popleft()
        move.finished, move.after = True, None
        del self.pending[move.order]
        if track.holds:
            self.admit(track, move.target)
        else:
            del track.trail[0]
            self.save(track)

    def recall(self, track: TrackedShuttle) -> None:
        """Take a shuttle out of the plan, and ask it where it stands."""
        if not track.holds:
            self._take_out(track)
            track.holds = track.believed = track.cells
        self._take_back_moves(track)
        track.epoch, track.numbered = next(self._serials), 0
        track.answered, track.rest = False, None
        self.save(track)
        self.send(track)

    def hold(self, track: TrackedShuttle, cells: Iterable[Cell]) -> None:
        """Change what a shuttle out of the plan holds."""
        cells = frozenset(cells)
        self.revision += cells != track.holds
        track.holds = cells
        self.save(track)

    def admit(self, track: TrackedShuttle, cell: Cell) -> None:
        """Take a shuttle that stands on `cell` into the plan."""
        track.holds = track.believed = frozenset()
        track.trail = [Visit(cell)]
        self.occupants[cell] = track.shuttle
        self.revision += 1
        self.save(track)

    def save(self, track: TrackedShuttle) -> None:
        self._unsaved[track.shuttle] = track

    def send(self, track: TrackedShuttle) -> None:
        self._unsent[track.shuttle] = track

    def stage(self) -> None:
        for shuttle, track in self._unsaved.items():
            self._journal.put("track", shuttle, track.record())
        self._unsaved.clear()

    def routes(self, now: float) -> list[Route]:
        """Return the routes that are due, but for those whose executor has never been heard."""
        routes = []
        for track in self._unsent.values():
            if track.link.progress is None:
                continue
            route = Route(
                shuttle=track.shuttle,
                serial=next(self._serials),
                site=self._site,
                session=track.link.progress.session,
                epoch=track.epoch,
                cell=track.put_down or track.cell,
                placed=track.placed if track.put_down else 0,
                restored=track.restored,
                moves=tuple(move.for_route() for move in track.pending),
            )
            track.link.note_sent(now, route.serial)
            routes.append(route)
        self._unsent.clear()
        return routes

    def _take_out(self, track: TrackedShuttle) -> None:
        self.revision += 1
        self._take_back_moves(track)
        if self.occupants.get(track.end) == track.shuttle:
            del self.occupants[track.end]

    def _take_back_moves(self, track: TrackedShuttle) -> None:
        for move in track.pending:
            del self.pending[move.order]
            if self._last_out.get(move.origin) is move:
                del self._last_out[move.origin]
        track.pending.clear()
