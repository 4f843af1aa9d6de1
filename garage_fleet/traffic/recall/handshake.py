"""Takes a shuttle out of the plan when its position is uncertain, and back in when it is known.

1. The shuttle is *recalled*, together with all shuttles that wait for its moves. Each *holds*
   every cell that it could have reached, until it has braked and answered with its pose.
2. The planner waits until all have answered or timed out, and the others have finished their
   moves. Then it reduces the holds of the silent ones to the cells that the answers leave possible.
3. A healthy shuttle on one cell returns to the plan. One between two cells first *settles* into
   a cell where `CellClaims` finds room, so a convoy behind a failed leader backs out tail first.

No step relies on a timeout for safety: a shuttle that times out only holds more cells.
"""

from collections.abc import Collection, Iterable

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.messages import Fault, Member
from garage_fleet.traffic.recall.settling import CellClaims
from garage_fleet.traffic.recall.silent_shuttles import Witness, reach
from garage_fleet.traffic.reservations import Reservations, Trouble
from garage_fleet.traffic.settings import TrafficSettings
from garage_fleet.traffic.shuttle_state import TrackedShuttle, TrackState, Visit

_DRIVING = (TrackState.IN_PLAN, TrackState.SETTLING)


class Recovery:
    def __init__(
        self, garage: Garage, reservations: Reservations, settings: TrafficSettings
    ) -> None:
        self._floor, self._geometry = garage.floor, garage.geometry
        self._reservations = reservations
        self._startup_timeout = settings.startup_timeout
        spec = garage.geometry.shuttle
        self._answer_timeout = settings.silence_timeout + spec.max_speed / spec.max_accel
        self._recalling = True
        self._started = False
        self._settling = False
        for track in reservations.tracks.values():
            reservations.recall(track)

    @property
    def is_steady(self) -> bool:
        """Tell whether the floor is known well enough to plan on."""
        return not (self._recalling or self._settling)

    def on_members(self, now: float, members: Iterable[Member]) -> None:
        """Apply the manager's fleet list: add, locate, restore and remove shuttles."""
        reservations, gone = self._reservations, dict(self._reservations.tracks)
        for member in members:
            track = gone.pop(member.shuttle, None) or reservations.add(member.shuttle, member.cell)
            if member.placed > track.placed:
                self._put_down(now, track, member)
            if member.restored > track.restored:
                reservations.restore(track, member.restored)
                if not track.is_in_plan:
                    self.recall(now, [track])
        for track in gone.values():
            if track.pending:
                self.recall(now, [track])
            reservations.remove(track)
        if not self._started:
            self._started = True
            for track in reservations.tracks.values():
                reservations.set_deadline(track, now + self._startup_timeout)

    def on_trouble(self, now: float, track: TrackedShuttle, trouble: Trouble) -> None:
        if trouble is Trouble.DROPOUT:
            self._drop_out(now, [track])
        else:
            self._take_answer(now, track)

    def recall(self, now: float, tracks: Iterable[TrackedShuttle]) -> None:
        """Take back the moves of these shuttles, and every move that depends on them."""
        reservations = self._reservations
        recalled = {track.shuttle: track for track in tracks}
        while waiting := {
            move.shuttle: reservations.tracks[move.shuttle]
            for move in reservations.pending.values()
            if move.awaits and move.awaits.shuttle in recalled and move.shuttle not in recalled
        }:
            recalled |= waiting
        for track in recalled.values():
            if track.state in _DRIVING:
                self._recalling = True
                if not track.link.is_silent(now):
                    reservations.set_deadline(track, now + self._answer_timeout)
            reservations.recall(track)

    def keep_out(self, now: float, cells: Collection[Cell]) -> None:
        """Recall the shuttles that have a released move into one of `cells`."""
        reservations = self._reservations
        coming = [move.shuttle for move in reservations.pending.values() if move.target in cells]
        self.recall(now, [reservations.tracks[shuttle] for shuttle in coming])

    def recall_failed(self, now: float) -> None:
        """Recall the shuttles that have been silent or faulted for too long. This is a watchdog."""
        tracks = self._reservations.tracks.values()
        self._drop_out(now, [t for t in tracks if t.state in _DRIVING and t.link.has_failed(now)])

    def recover(
        self, now: float, closed: Collection[Cell], guarded: Collection[Cell], may_move: bool
    ) -> None:
        """Do as much of steps 2 and 3 as can be done now.

        Nothing settles further into a `closed` cell, or moves at all on a `guarded` one.
        """
        reservations = self._reservations
        out = reservations.out_of_plan
        if self._recalling:
            if reservations.pending or any(now < track.answer_deadline for track in out):
                return
            self._narrow(out)
            self._recalling = False
        healthy = [track for track in out if self._is_healthy(now, track)]
        if healthy:
            self._return_to_plan(healthy, closed, guarded, may_move)
        self._settling = any(track.state is TrackState.SETTLING for track in out)

    def _drop_out(self, now: float, tracks: list[TrackedShuttle]) -> None:
        for track in tracks:
            track.link.note_dropout(now)
        self.recall(now, tracks)

    def _put_down(self, now: float, track: TrackedShuttle, member: Member) -> None:
        """Accept the cell that the operator names, unless the shuttle may have driven since.

        A late `locate` frees no cell and anchors no odometry: the named cell is held as well.
        If the shuttle last answered from that cell, its next answer decides. If not, one of the
        two is wrong, and only the operator can tell which.
        """
        cell, is_late = member.cell, track.driven > member.seen_report
        agrees = track.rest is not None and self._geometry.cells_under(track.rest) == (cell,)
        self.recall(now, [track])
        if is_late:
            self._reservations.place_late(track, member.placed, cell, agrees)
        else:
            self._reservations.place(track, member.placed, cell)
        self._hold(now, track, track.holds | {cell} if is_late else [cell])

    def _take_answer(self, now: float, track: TrackedShuttle) -> None:
        geometry, progress = self._geometry, track.link.progress
        if progress is None or (pose := progress.pose) is None:
            return
        self._reservations.set_deadline(track, now)
        if track.rest is not None and geometry.shift(track.rest, pose) <= geometry.tolerance:
            return  # The pose has changed only by noise.
        under = geometry.cells_under(pose)
        # A base whose executor died may have used all its leeway, and then seem to be beyond it.
        surely_under = geometry.cells_under(pose, allowance=geometry.pose_error)
        self._reservations.record_answer(track, pose, not track.believed.issuperset(surely_under))
        self._hold(now, track, track.believed.union(under) if track.misplaced else under)
        if not self._recalling:
            self._forget_trail(track)

    def _hold(self, now: float, track: TrackedShuttle, cells: Iterable[Cell]) -> None:
        """Change a shuttle's holds, and recall the shuttles that are on their way into them."""
        before = track.holds
        self._reservations.hold(track, cells)
        self.keep_out(now, track.holds - before if track.rest else track.holds)

    def _narrow(self, out: list[TrackedShuttle]) -> None:
        geometry, tracks = self._geometry, self._reservations.tracks.values()
        recalled = (track for track in out if track.state is TrackState.RECALLED)
        silent = [track for track in recalled if not track.misplaced and len(track.trail) > 1]
        witnesses = [
            Witness((track.holds and track.rest) or geometry.centre(track.cell), track.trail)
            for track in (tracks if silent else ())
            if track.state is not TrackState.RECALLED and not track.misplaced
            if not track.put_down  # A locate does not say who was on the cell before.
        ]
        for track in silent:
            self._reservations.set_trail(track, reach(track.trail, witnesses, geometry))
            possible = track.holds.intersection(visit.cell for visit in track.trail)
            self._reservations.hold(track, possible or track.holds)
        for track in out:
            self._forget_trail(track)

    def _forget_trail(self, track: TrackedShuttle) -> None:
        """Cut the trail to one cell: old visits prove nothing once new moves are released."""
        nearest = self._geometry.nearest_cell(track.rest) if track.rest else track.cell
        cell = nearest if self._floor.contains(nearest) else track.cell
        self._reservations.set_trail(track, [Visit(cell)])

    def _is_healthy(self, now: float, track: TrackedShuttle) -> bool:
        link = track.link
        if track.state is not TrackState.ANSWERED or track.misplaced:
            return False
        return link.fault(now) is Fault.NONE and not (link.has_failed(now) or link.is_flapping(now))

    def _return_to_plan(
        self,
        healthy: list[TrackedShuttle],
        closed: Collection[Cell],
        guarded: Collection[Cell],
        may_move: bool,
    ) -> None:
        reservations = self._reservations
        claims = CellClaims(reservations.tracks.values(), self._geometry)
        driven = {cell for t in reservations.tracks.values() if t.is_in_plan for cell in t.cells}
        for track in healthy:
            if len(track.holds) == 1 and track.cell not in driven:
                driven.add(track.cell)
                reservations.admit(track, track.cell)
            elif len(track.holds) == 2 and may_move and track.holds.isdisjoint(guarded):
                own = [cell for cell in claims.room_for(track) if cell not in closed]
                if own:
                    target = min(own, key=lambda cell: cell != track.cell)
                    (origin,) = track.holds - {target}
                    reservations.release(track, origin, Direction.between(origin, target))
