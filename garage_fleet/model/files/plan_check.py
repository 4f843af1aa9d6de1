"""Checks a plan file against its garage, with the validator that checks every planner."""

import math
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter
from statistics import fmean

from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.files.plan_file import MergedMoves, PlanFile, Track
from garage_fleet.model.floor import Cell, Floor, show
from garage_fleet.model.garage import Garage
from garage_fleet.model.metrics import Metrics, measure
from garage_fleet.model.plan import Assignment, Plan
from garage_fleet.model.progress import tracked
from garage_fleet.model.rules import Replay, validate


@dataclass(frozen=True)
class ShuffleMetrics:
    makespan: int
    moves: int
    vehicles: int


@dataclass(frozen=True)
class TraceMetrics:
    makespan: int
    moves: int
    retrieval_times: tuple[int, ...]
    """Steps from each request to the vehicle's arrival on its port."""
    parking_times: tuple[int, ...]
    """Steps from each vehicle's appearance to its first spot."""

    @property
    def mean_retrieval(self) -> float | None:
        return fmean(self.retrieval_times) if self.retrieval_times else None

    @property
    def mean_parking(self) -> float | None:
        return fmean(self.parking_times) if self.parking_times else None


def audit(garage: Garage, file: PlanFile) -> Metrics | ShuffleMetrics | TraceMetrics:
    """Return the metrics of a valid batch, shuffle or trace. Raise InvalidPlanError otherwise.

    A file that is not a trace is a batch if the garage has `park` or `retrieve`, and otherwise a
    shuffle.
    """
    tracks = match_tracks(garage, file)
    plan = Plan(MergedMoves(tracks))
    if file.is_trace:
        if garage.has_batch:
            raise InvalidPlanError(
                "this is a trace, but the garage has a batch; "
                "the plan of a batch has no `appears`, `port` or `requested`"
            )
        return _trace(garage.floor, tracks, plan)
    problem = garage.problem()
    served = {
        bring.task: Assignment(shuttle, tracks[shuttle].end)
        for bring in problem.brings
        for shuttle in bring.shuttles
    }
    plan = Plan(plan.moves, served)
    validate(problem, plan)
    if garage.has_batch:
        return measure(problem, plan)
    for placed, goal in zip(garage.parked, garage.goal or (), strict=False):
        if (end := tracks[placed.shuttle].end) != goal:
            raise InvalidPlanError(f"{placed.shuttle} ends on {show(end)}, not on {show(goal)}")
    return ShuffleMetrics(plan.makespan, len(plan.moves), len(garage.parked))


def match_tracks(garage: Garage, file: PlanFile) -> dict[str, Track]:
    """Return a track for each shuttle of the garage, and for each vehicle that arrives later."""
    shuttles = {placed.cell: placed.shuttle for placed in garage.placements}
    tracks: dict[str, Track] = {}
    for index, track in enumerate(file.tracks):
        place = f"vehicles[{index}]"
        shuttle = shuttles.get(track.start) if track.appears is None else place
        if shuttle is None:
            cause = "the garage has no shuttle there; is this the plan of another garage file?"
            raise InvalidPlanError(f"{place} starts on {show(track.start)}, but {cause}")
        if shuttle in tracks:
            raise InvalidPlanError(f"{place} is the second to start on {show(track.start)}")
        tracks[shuttle] = track
    return {shuttle: Track(cell) for cell, shuttle in shuttles.items()} | tracks


def _trace(floor: Floor, tracks: Mapping[str, Track], plan: Plan) -> TraceMetrics:
    _replay_with_traffic(floor, tracks, plan)
    retrievals, parkings = [], []
    uses: dict[Cell, list[tuple[int, int, str]]] = defaultdict(list)
    for shuttle, track in tracks.items():
        if track.leaves is None or track.requested is None:
            if not floor.is_spot(track.end):
                raise InvalidPlanError(f"{shuttle} ends on {show(track.end)}, which is no spot")
        elif track.end != track.port or track.end not in floor.ports:
            raise InvalidPlanError(f"{shuttle} ends on {show(track.end)}, which is not its port")
        elif not (track.appears or 0) <= track.requested < track.leaves:
            raise InvalidPlanError(f"step {track.requested}: {shuttle} is not there to request")
        else:
            retrievals.append(track.leaves - 1 - track.requested)
            uses[track.end].append((track.requested, track.leaves, shuttle))
        if track.appears is not None:
            parkings.append(_parking_time(floor, shuttle, track))
            sets_off = next(track.timed_moves(shuttle)).step
            uses[track.start].append((track.appears, sets_off + 1, shuttle))
    for port, spans in uses.items():
        for (_, until, first), (since, _, second) in pairwise(sorted(spans)):
            if since < until:
                raise InvalidPlanError(
                    f"step {since}: port {show(port)} serves both {first} and {second}"
                )
    return TraceMetrics(plan.makespan, len(plan.moves), tuple(retrievals), tuple(parkings))


def _replay_with_traffic(floor: Floor, tracks: Mapping[str, Track], plan: Plan) -> None:
    """Replay the moves, and between the steps let vehicles come and go."""
    comes: dict[int, list[str]] = defaultdict(list)
    goes: dict[int, list[str]] = defaultdict(list)
    for shuttle, track in tracks.items():
        if track.appears is not None:
            comes[track.appears].append(shuttle)
        if track.leaves is not None:
            goes[track.leaves].append(shuttle)
    replay = Replay(floor, {name: it.start for name, it in tracks.items() if it.appears is None})
    pending = deque(sorted({*comes, *goes}))

    def change_until(last: float) -> None:
        while pending and pending[0] <= last:
            step = pending.popleft()
            for shuttle in goes.get(step, ()):
                del replay.occupants[replay.cells.pop(shuttle)]
            for shuttle in comes.get(step, ()):
                port = tracks[shuttle].start
                if port not in floor.port_names or port in replay.occupants:
                    raise InvalidPlanError(
                        f"step {step}: {shuttle} appears on {show(port)}, which is no free port"
                    )
                replay.cells[shuttle], replay.occupants[port] = port, shuttle

    for step, together in groupby(tracked(plan.moves, "checking moves"), attrgetter("step")):
        change_until(step)
        replay.make(together)
    change_until(math.inf)


def _parking_time(floor: Floor, shuttle: str, track: Track) -> int:
    cell = track.start
    for step, _, direction in track.timed_moves(shuttle):
        cell = direction.of(cell)
        if floor.is_spot(cell):
            return step + 1 - (track.appears or 0)
    raise InvalidPlanError(f"{shuttle} arrives, but is never parked")
