"""The plan file, in JSON: each vehicle's start, and a letter for each of its steps.

Reading checks only the format. `audit` checks whether a plan fits a garage.
"""

import heapq
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.entry import Entry
from garage_fleet.model.files.storage import check_size, read_text, write_text
from garage_fleet.model.files.syntax import Pairs, parse_json
from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.limits import MAX_PLAN_BYTES, MAX_PLAN_MOVES, MAX_PLAN_VALUES, MAX_STEP
from garage_fleet.model.plan import Move, Plan
from garage_fleet.model.progress import tracked

VERSION = 1
WAIT = "."

_WAITS = re.compile(r"\.+")
_WITHOUT_LETTERS = str.maketrans("", "", "UDLRudlr.")
_DIRECTIONS = {direction.letter: direction for direction in Direction}


@dataclass(frozen=True)
class Track:
    """One vehicle of a plan file. Only a trace uses the last three fields."""

    start: Cell
    moves: str = ""
    appears: int | None = None
    """The step at which an arriving vehicle stands on its port, and from which its moves count."""
    port: Cell | None = None
    """The port on which a retrieved vehicle's moves end. It is gone one step later."""
    requested: int | None = None
    """The step from which that port is reserved for it."""

    @property
    def end(self) -> Cell:
        (row, col), count = self.start, self.moves.count
        return row + count("D") - count("U"), col + count("R") - count("L")

    @property
    def leaves(self) -> int | None:
        """The first step at which a retrieved vehicle is no longer there."""
        return None if self.port is None else (self.appears or 0) + len(self.moves) + 1

    def timed_moves(self, shuttle: str) -> Iterator[Move]:
        first, letters, at = self.appears or 0, self.moves, 0
        while at < len(letters):
            if letters[at] != WAIT:
                yield Move(first + at, shuttle, _DIRECTIONS[letters[at]])
                at += 1
            elif waits := _WAITS.match(letters, at):
                at = waits.end()


@dataclass(frozen=True)
class PlanFile:
    tracks: tuple[Track, ...]
    optimal: bool | None = None

    @property
    def is_trace(self) -> bool:
        return any(track.appears is not None or track.port is not None for track in self.tracks)


class MergedMoves(Sequence[Move]):
    """The moves of these tracks in the order of a plan.

    They are read from the letters at each pass, because a list would take 100 bytes a move.
    """

    def __init__(self, tracks: Mapping[str, Track]) -> None:
        self._tracks = {shuttle: track for shuttle, track in tracks.items() if track.moves}
        self._length = sum(_count_moves(track.moves) for track in self._tracks.values())

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Move]:
        each = (track.timed_moves(shuttle) for shuttle, track in self._tracks.items())
        return iter(heapq.merge(*each, key=itemgetter(0)))

    def __getitem__(self, index: Any) -> Any:
        """Only the last move, which gives the makespan, is quick to find."""
        if index != -1 or not self._length:
            return list(self)[index]
        lasts = (
            Move((track.appears or 0) + len(letters) - 1, shuttle, _DIRECTIONS[letters[-1]])
            for shuttle, track in reversed(self._tracks.items())
            if (letters := track.moves.rstrip(WAIT))
        )
        return max(lasts, key=itemgetter(0))


def tracks_of(starts: Mapping[str, Cell], plan: Plan) -> list[Track]:
    """Return a track for each shuttle that moves, in the order of `starts`."""
    return list(_each_track(starts, plan))


def _each_track(starts: Mapping[str, Cell], plan: Plan) -> Iterator[Track]:
    """Yield one track at a time, because their waits can take more memory than the plan."""
    moves: dict[str, list[Move]] = defaultdict(list)
    for move in plan.moves:
        moves[move.shuttle].append(move)
    for shuttle, cell in tracked(starts.items(), "writing vehicles"):
        letters, ready = [], 0
        for step, _, direction in moves.get(shuttle, ()):
            letters.append(WAIT * (step - ready) + direction.letter)
            ready = step + 1
        if letters:
            yield Track(cell, "".join(letters))


def save_plan(path: Path | str, starts: Mapping[str, Cell], plan: Plan) -> None:
    save_tracks(path, _each_track(starts, plan), plan.optimal)


def save_tracks(path: Path | str, tracks: Iterable[Track], optimal: bool | None = None) -> None:
    """Write a plan file, unless `load_plan` would refuse it for its size."""

    def pieces() -> Iterator[str]:
        size = commas = moves = 0
        for piece in _pieces(tracks, optimal):
            size, commas = size + len(piece), commas + piece.count(",")
            moves += sum(map(piece.count, _DIRECTIONS))
            _check_limits(f"{path}: not written", size=size, commas=commas, moves=moves)
            yield piece

    write_text(Path(path), pieces())


def dump_tracks(tracks: Iterable[Track], optimal: bool | None = None) -> str:
    """Return the text of a plan file, with a vehicle on each line."""
    return "".join(_pieces(tracks, optimal))


def _pieces(tracks: Iterable[Track], optimal: bool | None) -> Iterator[str]:
    verdict = "" if optimal is None else f'"optimal": {json.dumps(optimal)}, '
    yield f'{{"version": {VERSION}, {verdict}"vehicles": ['
    for index, track in enumerate(tracks):
        fields = {key: value for key, value in vars(track).items() if value is not None}
        yield f"{',' if index else ''}\n  {json.dumps(fields)}"
    yield "\n]}\n"


def load_plan(path: Path | str, most_moves: int = MAX_PLAN_MOVES) -> PlanFile:
    return parse_plan(read_text(Path(path), MAX_PLAN_BYTES), str(path), most_moves)


def parse_plan(text: str, name: str = "plan", most_moves: int = MAX_PLAN_MOVES) -> PlanFile:
    """Read the text of a plan file. Errors call it `name`."""
    _check_limits(name, size=len(text), commas=text.count(","))
    root = Entry(parse_json(text, name), name)
    del text  # Up to a gibibyte.
    root.check_version(VERSION)
    fields = root.fields(("vehicles",), ("version", "optimal"))
    vehicles = list(fields["vehicles"].items())
    _check_limits(name, moves=sum(map(_moves_in, vehicles)), most_moves=most_moves)
    tracks = tuple(map(_track, tracked(vehicles, "vehicles")))
    return PlanFile(tracks, fields["optimal"].flag() if "optimal" in fields else None)


def _check_limits(
    name: str, *, size: int = 0, commas: int = 0, moves: int = 0, most_moves: int = MAX_PLAN_MOVES
) -> None:
    """Check the size. Commas are counted instead of values, because that needs no parsing."""
    check_size(size, MAX_PLAN_BYTES, name)
    for count, limit, what in ((commas, MAX_PLAN_VALUES, "values"), (moves, most_moves, "moves")):
        if count > limit:
            raise InputError(
                f"{name}: the plan passes this command's limit of {limit:,} {what}; "
                "use a smaller floor, or a shorter run"
            )


def _moves_in(vehicle: Entry) -> int:
    """Count the moves without checking the format, which takes many times as long."""
    pairs = vehicle.tree.items if isinstance(vehicle.tree, Pairs) else ()
    texts = (text for key, text in pairs if str(key).strip().lower() == "moves")
    return sum(_count_moves(text.strip()) for text in texts if isinstance(text, str))


def _count_moves(letters: str) -> int:
    return len(letters) - letters.count(WAIT)


def _track(entry: Entry) -> Track:
    fields = entry.fields(("start",), ("moves", "appears", "port", "requested"))
    moves = fields["moves"].text() if "moves" in fields else ""
    if strays := moves.translate(_WITHOUT_LETTERS):
        raise fields["moves"].error(
            f"{strays[0]!r} at step {moves.index(strays[0])} is no move; "
            "use U, D, L, R, or . to wait"
        )
    if ("port" in fields) != ("requested" in fields):
        raise entry.error("a retrieved vehicle has both port and requested; give both or neither")
    return Track(
        start=fields["start"].cell(),
        moves=moves.upper() if any(map(moves.__contains__, "udlr")) else moves,  # A copy is slow.
        appears=fields["appears"].whole(0, MAX_STEP) if "appears" in fields else None,
        port=fields["port"].cell() if "port" in fields else None,
        requested=fields["requested"].whole(0, MAX_STEP) if "requested" in fields else None,
    )
