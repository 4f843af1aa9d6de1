"""The reservations: every released move, and the order in which shuttles visit each cell."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Fault, Progress, Route
from garage_fleet.traffic.executor_link import ExecutorLink
from garage_fleet.traffic.shuttle_state import ReleasedMove, TrackedShuttle, TrackState, Visit


class Trouble(Enum):
    """What a progress message can mean for `Recovery`."""

    DROPOUT = auto()
    """The executor has restarted, or no longer follows the route that it was given."""
    AT_REST = auto()
    """A shuttle that is out of the plan has reported the pose at which it rests."""


class Reservations:
    """Owns the tracks, and makes every change to them. `commit` returns the routes to send."""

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
        """Where the shuttles that are in the plan will stand after their released moves."""
        self.revision = 0
        """Grows when anything but a planned move changes the floor. That outdates the plan."""
        self._journal = journal
        self._serials = serials
        self._site = site
        self._silence_timeout = silence_timeout
        self._last_out: dict[Cell, ReleasedMove] = {}
        self._unsaved: dict[str, TrackedShuttle] = {}
        self._unsent: dict[str, TrackedShuttle] = {}

    @property
    def out_of_plan(self) -> list[TrackedShuttle]:
        return [track for track in self.tracks.values() if not track.is_in_plan]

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
        """Release a move. A shuttle that is out of the plan may move only within its holds."""
        target = direction.of(origin)
        track.move_count += 1
        after = self._last_out.get(target) if track.is_in_plan else None
        order = next(self._serials)
        move = ReleasedMove(
            track.shuttle, track.epoch, track.move_count, order, origin, direction, after
        )
        self.pending[order] = move
        track.pending.append(move)
        track.put_down, track.driven = None, order
        if track.is_in_plan:
            track.trail.append(Visit(target, order))
            self._last_out[origin] = move
            self.occupants[target] = self.occupants.pop(origin)
        self._save(track)
        self._send(track)
        return move

    def last_out(self, cell: Cell) -> ReleasedMove | None:
        """Return the move that the next visitor of `cell` would have to wait for."""
        move = self._last_out.get(cell)
        return None if move is None or move.finished else move

    def on_progress(self, now: float, track: TrackedShuttle, progress: Progress) -> Trouble | None:
        """Record the moves that a shuttle has finished. Return what needs recovery, if anything."""
        last = track.link.progress
        if not track.link.receive(now, progress):
            return None
        if last is None:
            self._send(track)
            return None
        if last.session != progress.session:
            return Trouble.DROPOUT
        if progress.epoch != track.epoch or progress.done > track.move_count:
            return None if track.state is TrackState.RECALLED else Trouble.DROPOUT
        pending = track.pending
        if pending and (pending[0].number <= progress.done or progress.fault is Fault.NONE):
            track.driven = next(self._serials)  # This is saved when the moves end.
        while pending and pending[0].number <= progress.done:
            self._finish(track)
        return None if track.is_in_plan or pending else Trouble.AT_REST

    def recall(self, track: TrackedShuttle) -> None:
        """Take a shuttle out of the plan, and ask it where it stands."""
        if track.is_in_plan:
            self._take_out(track)
            track.holds = track.believed = track.cells
        self._take_back_moves(track)
        track.epoch, track.move_count = next(self._serials), 0
        track.rest = None
        self._save(track)
        self._send(track)

    def set_deadline(self, track: TrackedShuttle, deadline: float) -> None:
        """Set the time until which the planner waits for a recalled shuttle's answer."""
        track.answer_deadline = deadline

    def record_answer(self, track: TrackedShuttle, pose: Pose, is_misplaced: bool) -> None:
        track.rest, track.misplaced = pose, is_misplaced
        track.late_locate = track.late_locate if is_misplaced else None
        self._save(track)

    def place(self, track: TrackedShuttle, serial: int, cell: Cell) -> None:
        """Record that a recalled shuttle was put down on `cell`."""
        track.placed, track.put_down, track.misplaced, track.late_locate = serial, cell, False, None
        track.believed = frozenset([cell])
        self.set_trail(track, [Visit(cell)])

    def place_late(self, track: TrackedShuttle, serial: int, cell: Cell, agrees: bool) -> None:
        """Record a `locate` that came too late. `agrees`: the last answer was from that cell."""
        track.placed, track.misplaced, track.late_locate = serial, True, cell
        track.believed = track.believed | {cell} if agrees else frozenset([cell])
        self._save(track)

    def restore(self, track: TrackedShuttle, serial: int) -> None:
        """Pass the operator's `restore` on to the executor."""
        track.restored = serial
        self._send(track)

    def set_trail(self, track: TrackedShuttle, trail: list[Visit]) -> None:
        track.trail = trail
        self._save(track)

    def hold(self, track: TrackedShuttle, cells: Iterable[Cell]) -> None:
        """Set the cells that are reserved for a shuttle that is out of the plan."""
        cells = frozenset(cells)
        self.revision += cells != track.holds
        track.holds = cells
        self._save(track)

    def admit(self, track: TrackedShuttle, cell: Cell) -> None:
        """Take a shuttle that stands on `cell` into the plan."""
        track.holds = track.believed = frozenset()
        track.trail = [Visit(cell)]
        self.occupants[cell] = track.shuttle
        self.revision += 1
        self._save(track)

    def resend_lost_routes(self, now: float) -> None:
        for track in self.tracks.values():
            if track.link.wants_resend(now, is_busy=bool(track.pending)):
                self._send(track)

    def commit(self, now: float) -> list[Route]:
        """Commit the journal, or raise JournalError. Then return the routes that are due.

        An executor that has never reported gets no route.
        """
        for shuttle, track in self._unsaved.items():
            self._journal.put("track", shuttle, track.record())
        self._unsaved.clear()
        self._journal.commit()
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

    def _finish(self, track: TrackedShuttle) -> None:
        move = track.pending.popleft()
        move.finished, move.after = True, None
        del self.pending[move.order]
        if track.is_in_plan:
            del track.trail[0]
            self._save(track)
        else:
            self.admit(track, move.target)

    def _save(self, track: TrackedShuttle) -> None:
        self._unsaved[track.shuttle] = track

    def _send(self, track: TrackedShuttle) -> None:
        self._unsent[track.shuttle] = track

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
