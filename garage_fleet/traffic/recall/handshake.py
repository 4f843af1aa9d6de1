"""Takes shuttles out of the plan when they cannot be trusted, and back in when they can.

1. A shuttle is *recalled*, and with it all that wait on its moves. Each holds every cell that
   it could have reached, until it has braked and answered with its pose.
2. When all have answered or been given up on, and the others have finished their moves, the
   holds of the silent ones are narrowed to what the answers leave possible.
3. A sound shuttle on one cell is admitted again. One between two cells first *settles* into
   one where `CellClaims` finds room, so a convoy behind a dead leader backs out tail first.

No step relies on a time-out for safety: giving up on a shuttle only makes it hold more.
"""

from collections.abc import Collection, Iterable

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.messages import Fault, Member, Progress
from garage_fleet.traffic.recall.settling import CellClaims
from garage_fleet.traffic.recall.silent_shuttles import Witness, reach
from garage_fleet.traffic.reservations import Reservations
from garage_fleet.traffic.settings import TrafficSettings
from garage_fleet.traffic.shuttle_state import TrackedShuttle, Visit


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

    def follow(self, now: float, members: Iterable[Member]) -> None:
        """Bring the fleet into line with the manager's word."""
        reservations, gone = self._reservations, dict(self._reservations.tracks)
        for member in members:
            track = gone.pop(member.shuttle, None) or reservations.add(member.shuttle, member.cell)
            if member.placed > track.placed:
                self._put_down(now, track, member)
            if member.restored > track.restored:
                track.restored = member.restored
                reservations.send(track)
                if track.holds:
                    self.recall(now, [track])
        for track in gone.values():
            if track.pending:
                self.recall(now, [track])
            reservations.remove(track)
        if not self._started:
            self._started = True
            for track in reservations.tracks.values():
                track.awaited_until = now + self._startup_timeout

    def hear(self, now: float, track: TrackedShuttle, progress: Progress) -> None:
        last = track.link.progress
        if not track.link.hear(now, progress):
            return
        in_step = progress.epoch == track.epoch and progress.done <= track.numbered
        if last is None:
            self._reservations.send(track)
        elif last.session != progress.session or (track.answered and not in_step):
            track.link.note_dropout(now)
            self.recall(now, [track])
        elif in_step:
            has_finished = track.pending and track.pending[0].number <= progress.done
            if has_finished or (track.pending and progress.fault is Fault.NONE):
                self._reservations.note_driving(track)
            while track.pending and track.pending[0].number <= progress.done:
                self._reservations.finish(track)
            pose = track.link.progress and track.link.progress.pose
            if track.holds and not track.pending and pose:
                self._take_answer(now, track, pose)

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
            if track.pending or not track.holds:
                self._recalling = True
                if not track.link.is_silent(now):
                    track.awaited_until = now + self._answer_timeout
            reservations.recall(track)

    def keep_out(self, now: float, cells: Collection[Cell]) -> None:
        """Recall the shuttles that have a released move into one of `cells`."""
        reservations = self._reservations
        coming = [move.shuttle for move in reservations.pending.values() if move.target in cells]
        self.recall(now, [reservations.tracks[shuttle] for shuttle in coming])

    def watch(self, now: float) -> None:
        """Recall the shuttles that have failed, and send again what may have been lost."""
        tracks = self._reservations.tracks.values()
        trusted = (track for track in tracks if track.pending or not track.holds)
        failed = [track for track in trusted if track.link.has_failed(now)]
        for track in failed:
            track.link.note_dropout(now)
        self.recall(now, failed)
        for track in tracks:
            if track.link.wants_resend(now, is_busy=bool(track.pending)):
                self._reservations.send(track)

    def recover(
        self, now: float, closed: Collection[Cell], guarded: Collection[Cell], may_move: bool
    ) -> None:
        """Do as much of steps 2 and 3 as can be done now.

        Nothing settles further into a `closed` cell, or moves at all on a `guarded` one.
        """
        reservations = self._reservations
        out = [track for track in reservations.tracks.values() if track.holds]
        if self._recalling:
            if reservations.pending or any(now < track.awaited_until for track in out):
                return
            self._narrow(out)
            self._recalling = False
        sound = [track for track in out if not track.pending and self._is_sound(now, track)]
        if sound:
            self._return_to_plan(sound, closed, guarded, may_move)
        self._settling = any(track.holds and track.pending for track in out)

    def _put_down(self, now: float, track: TrackedShuttle, member: Member) -> None:
        """Take the operator's word for where a shuttle stands, unless it may have driven since."""
        track.placed = member.placed
        if track.driven > member.seen_report:
            self._put_down_late(now, track, member.cell)
            return
        self.recall(now, [track])
        track.put_down, track.misplaced, track.late_locate = member.cell, False, None
        track.trail, track.believed = [Visit(member.cell)], frozenset([member.cell])
        self._hold(now, track, track.believed)

    def _put_down_late(self, now: float, track: TrackedShuttle, cell: Cell) -> None:
        """Hold the named cell as well: a late word neither frees a cell nor anchors odometry.

        If the shuttle last answered from that cell, the two agree, and its next answer settles
        the matter. If not, one of them is wrong, and only the operator can tell which.
        """
        agrees = track.rest is not None and self._geometry.cells_under(track.rest) == (cell,)
        self.recall(now, [track])
        track.believed = track.believed | {cell} if agrees else frozenset([cell])
        track.misplaced, track.late_locate = True, cell
        self._hold(now, track, track.holds | {cell})

    def _take_answer(self, now: float, track: TrackedShuttle, pose: Pose) -> None:
        geometry, rest = self._geometry, track.rest
        track.answered, track.awaited_until = True, now
        if rest is not None and geometry.shift(rest, pose) <= geometry.tolerance:
            return  # Only noise.
        track.rest = pose
        under = geometry.cells_under(pose)
        # A base whose executor died may have used all its leeway, and then seem to be beyond it.
        surely_under = geometry.cells_under(pose, allowance=geometry.pose_error)
        track.misplaced = not track.believed.issuperset(surely_under)
        track.late_locate = track.late_locate if track.misplaced else None
        self._hold(now, track, track.believed.union(under) if track.misplaced else under)
        if not self._recalling:
            self._forget_trail(track)

    def _hold(self, now: float, track: TrackedShuttle, cells: Iterable[Cell]) -> None:
        """Change a shuttle's holds, and stop whoever is on the way into the new ones."""
        before = track.holds
        self._reservations.hold(track, cells)
        self.keep_out(now, track.holds - before if track.rest else track.holds)

    def _narrow(self, out: list[TrackedShuttle]) -> None:
        geometry, tracks = self._geometry, self._reservations.tracks.values()
        silent = [t for t in out if not (t.answered or t.misplaced) and len(t.trail) > 1]
        witnesses = [
            Witness((track.holds and track.rest) or geometry.centre(track.cell), track.trail)
            for track in (tracks if silent else ())
            if not track.holds or (track.answered and not track.misplaced)
            if not track.put_down  # A locate does not say who was on the cell before.
        ]
        for track in silent:
            track.trail = reach(track.trail, witnesses, geometry)
            possible = track.holds.intersection(visit.cell for visit in track.trail)
            self._reservations.hold(track, possible or track.holds)
        for track in out:
            self._forget_trail(track)

    def _forget_trail(self, track: TrackedShuttle) -> None:
        """The order of old visits says nothing once new moves are released."""
        nearest = self._geometry.nearest_cell(track.rest) if track.rest else track.cell
        track.trail = [Visit(nearest if self._floor.contains(nearest) else track.cell)]
        self._reservations.save(track)

    def _is_sound(self, now: float, track: TrackedShuttle) -> bool:
        link = track.link
        healthy = link.fault(now) is Fault.NONE and not link.has_failed(now)
        return healthy and track.answered and not (track.misplaced or link.is_flapping(now))

    def _return_to_plan(
        self,
        sound: list[TrackedShuttle],
        closed: Collection[Cell],
        guarded: Collection[Cell],
        may_move: bool,
    ) -> None:
        reservations = self._reservations
        claims = CellClaims(reservations.tracks.values(), self._geometry)
        driven = {cell for t in reservations.tracks.values() if not t.holds for cell in t.cells}
        for track in sound:
            if len(track.holds) == 1 and track.cell not in driven:
                driven.add(track.cell)
                reservations.admit(track, track.cell)
            elif len(track.holds) == 2 and may_move and track.holds.isdisjoint(guarded):
                own = [cell for cell in claims.room_for(track) if cell not in closed]
                if own:
                    target = min(own, key=lambda cell: cell != track.cell)
                    (origin,) = track.holds - {target}
                    reservations.release(track, origin, Direction.between(origin, target))
