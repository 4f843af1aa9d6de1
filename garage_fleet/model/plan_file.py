"""The plan file, in JSON: each vehicle's start, and a letter for each of its steps.

Reading checks only the form. Whether a plan fits a garage is for `audit` to say.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from garage_fleet.model.entry import Entry
from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.limits import MAX_PLAN_BYTES, MAX_STEP
from garage_fleet.model.plan import Move, Plan
from garage_fleet.model.storage import check_size, read_text, write_text
from garage_fleet.model.syntax import parse_json

VERSION = 1
WAIT = "."

_MOVE = re.compile("[UDLR]")
_NO_LETTER = re.compile("[^UDLRudlr.]")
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
        for found in _MOVE.finditer(self.moves):
            yield Move((self.appears or 0) + found.start(), shuttle, _DIRECTIONS[found[0]])


@dataclass(frozen=True)
class PlanFile:
    tracks: tuple[Track, ...]
    optimal: bool | None = None

    @property
    def is_trace(self) -> bool:
        return any(track.appears is not None or track.port is not None for track in self.tracks)


def tracks_of(starts: Mapping[str, Cell], plan: Plan) -> list[Track]:
    """Return a track for each shuttle that moves, in the order of `starts`."""
    letters: dict[str, list[str]] = defaultdict(list)
    ready: dict[str, int] = defaultdict(int)
    for step, shuttle, direction in plan.moves:
        letters[shuttle].append(WAIT * (step - ready[shuttle]) + direction.letter)
        ready[shuttle] = step + 1
    return [Track(cell, "".join(letters[name])) for name, cell in starts.items() if name in letters]


def save_plan(path: Path | str, starts: Mapping[str, Cell], plan: Plan) -> None:
    save_tracks(path, tracks_of(starts, plan), plan.optimal)


def save_tracks(path: Path | str, tracks: Iterable[Track], optimal: bool | None = None) -> None:
    write_text(Path(path), dump_tracks(tracks, optimal))


def dump_tracks(tracks: Iterable[Track], optimal: bool | None = None) -> str:
    """Return the text of a plan file, with a vehicle on each line."""
    given = ({k: v for k, v in vars(track).items() if v is not None} for track in tracks)
    vehicles = ",".join(f"\n  {json.dumps(fields)}" for fields in given)
    verdict = "" if optimal is None else f'"optimal": {json.dumps(optimal)}, '
    return f'{{"version": {VERSION}, {verdict}"vehicles": [{vehicles}\n]}}\n'


def load_plan(path: Path | str) -> PlanFile:
    return parse_plan(read_text(Path(path), MAX_PLAN_BYTES), str(path))


def parse_plan(text: str, name: str = "plan") -> PlanFile:
    """Read the text of a plan file. Errors call it `name`."""
    check_size(len(text), MAX_PLAN_BYTES, name)
    root = Entry(parse_json(text, name), name)
    root.check_version(VERSION)
    fields = root.fields(("vehicles",), ("version", "optimal"))
    tracks = tuple(map(_track, fields["vehicles"].items()))
    return PlanFile(tracks, fields["optimal"].flag() if "optimal" in fields else None)


def _track(entry: Entry) -> Track:
    fields = entry.fields(("start",), ("moves", "appears", "port", "requested"))
    moves = fields["moves"].text() if "moves" in fields else ""
    if stray := _NO_LETTER.search(moves):
        raise fields["moves"].error(
            f"{stray[0]!r} at step {stray.start()} is no move; use U, D, L, R, or . to wait"
        )
    if ("port" in fields) != ("requested" in fields):
        raise entry.error("a retrieved vehicle has both port and requested; give both or neither")
    return Track(
        start=fields["start"].cell(),
        moves=moves.upper(),
        appears=fields["appears"].whole(0, MAX_STEP) if "appears" in fields else None,
        port=fields["port"].cell() if "port" in fields else None,
        requested=fields["requested"].whole(0, MAX_STEP) if "requested" in fields else None,
    )
