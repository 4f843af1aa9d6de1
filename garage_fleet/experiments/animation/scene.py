"""The content of an animation, in any file format. Lengths are in cells, and times in steps."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from garage_fleet.model.files.plan_check import match_tracks
from garage_fleet.model.files.plan_file import WAIT, PlanFile, Track
from garage_fleet.model.floor import Cell, Direction, Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.progress import tracked

# Colour-blind readers can tell the vehicles' colours apart.
LANE, SPOT, PORT, PILLAR, INK = "#ffffff", "#e9ecef", "#fff0bf", "#30343a", "#16181b"
PARKED, EMPTY, PARKING, LEAVING = "#9aa5b1", "#d3d9df", "#56b4e9", "#e69f00"
FIRST_TO_LAST = ("#fde725", "#c2df23", "#86d549", "#52c569", "#2ab07f", "#1e9b8a", "#3b86a0")

MARGIN = 0.1
"""Between a vehicle and the edge of its cell."""
REST = 1.0
"""Seconds for which the end is shown before an animation starts again."""

_RUN = re.compile(r"U+|D+|L+|R+|\.+")


class Waypoint(NamedTuple):
    step: int
    cell: Cell


@dataclass(frozen=True)
class Sprite:
    """A shuttle that drives at an even pace from each waypoint to the next."""

    waypoints: tuple[Waypoint, ...]
    colour: str
    label: str = ""
    requested: int = 0
    """The step before which it looks like any parked vehicle."""
    leaves: int | None = None

    def is_there(self, time: float) -> bool:
        return self.waypoints[0].step <= time and (self.leaves is None or time < self.leaves)

    def position(self, time: float) -> tuple[float, float]:
        """Return the row and the column at a time when it is there."""
        passed = bisect_right(self.waypoints, time, key=lambda waypoint: waypoint.step)
        if passed == len(self.waypoints):
            return self.waypoints[-1].cell
        (start, (row, col)), (end, (to_row, to_col)) = self.waypoints[passed - 1 : passed + 1]
        share = (time - start) / (end - start)
        return row + share * (to_row - row), col + share * (to_col - col)


@dataclass(frozen=True)
class Scene:
    floor: Floor
    sprites: tuple[Sprite, ...]
    legend: tuple[tuple[str, str], ...]
    """Colours, each with its meaning."""

    @classmethod
    def of(cls, garage: Garage, file: PlanFile) -> "Scene":
        """Colour the vehicles that park or leave. In a shuffle, show each one's departure rank."""
        tracks, names = match_tracks(garage, file), garage.floor.port_names
        looks = {placed.shuttle: (EMPTY, "") for placed in garage.empty or ()}
        if file.is_trace or garage.has_batch:
            legend = (LEAVING, "to retrieve"), (PARKING, "to park")
            looks |= {placed.shuttle: (PARKING, "") for placed in garage.park}
            wanted = {retrieval.placement.shuttle for retrieval in garage.retrieve}
            for shuttle, track in tracks.items():
                if track.port or shuttle in wanted:
                    looks[shuttle] = LEAVING, names.get(track.end, "")
                elif track.appears is not None:
                    looks[shuttle] = PARKING, ""
        else:
            legend = (FIRST_TO_LAST[0], "leaves first"), (FIRST_TO_LAST[-1], "leaves last")
            for rank, placed in enumerate(garage.parked):
                shade = round(rank * (len(FIRST_TO_LAST) - 1) / max(len(garage.parked) - 1, 1))
                looks[placed.shuttle] = FIRST_TO_LAST[shade], str(rank + 1)
        sprites = (
            Sprite(
                tuple(_waypoints(track)),
                *looks.get(shuttle, (PARKED, "")),
                requested=track.requested or 0,
                leaves=track.leaves,
            )
            for shuttle, track in tracked(tracks.items(), "laying out vehicles")
        )
        return cls(garage.floor, tuple(sprites), legend)

    @property
    def steps(self) -> int:
        ends = (sprite.leaves or sprite.waypoints[-1].step for sprite in self.sprites)
        return max(ends, default=0)

    def tiles(self) -> Iterator[tuple[Cell, str, str]]:
        """Yield the cell, colour and label of every spot, port and pillar."""
        yield from ((cell, SPOT, "") for cell in self.floor.spots)
        yield from ((cell, PORT, name) for cell, name in self.floor.port_names.items())
        yield from ((cell, PILLAR, "") for cell in sorted(self.floor.blocked))


def _waypoints(track: Track) -> Iterator[Waypoint]:
    step, (row, col) = track.appears or 0, track.start
    yield Waypoint(step, track.start)
    for run in _RUN.findall(track.moves.rstrip(WAIT)):
        step += len(run)
        if run[0] != WAIT:
            direction = Direction(run[0])
            row, col = row + len(run) * direction.d_row, col + len(run) * direction.d_col
        yield Waypoint(step, (row, col))
