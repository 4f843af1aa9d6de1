"""Records a continuous simulation: each vehicle's track, and how long it waited."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from garage_fleet.model.files.plan_check import TraceMetrics
from garage_fleet.model.files.plan_file import WAIT, Track
from garage_fleet.model.floor import Cell, Direction


@dataclass(frozen=True)
class Run(TraceMetrics):
    """A trace, with the metrics that `audit` would find in it."""

    tracks: tuple[Track, ...]


class Recorder:
    """Takes events in the order of their steps. A vehicle has its shuttle's name."""

    def __init__(self, starts: Mapping[str, Cell]) -> None:
        self._tracks = {name: Track(cell) for name, cell in starts.items()}
        self._retrieval_times: list[int] = []
        self._parking_times: list[int] = []

    def appear(self, step: int, port: Cell) -> str:
        """Add a vehicle that stands on a port, and return its name."""
        name = f"arrival {len(self._tracks)}"
        self._tracks[name] = Track(port, appears=step)
        return name

    def move(self, step: int, name: str, direction: Direction) -> None:
        moves = self._moves_until(step, name) + direction.letter
        self._tracks[name] = replace(self._tracks[name], moves=moves)

    def park(self, name: str) -> None:
        """Note that the last move has taken an arriving vehicle to its first spot."""
        self._parking_times.append(len(self._tracks[name].moves))

    def request(self, step: int, name: str) -> None:
        self._tracks[name] = replace(self._tracks[name], requested=step)

    def deliver(self, step: int, name: str, port: Cell) -> None:
        track = self._tracks[name]
        self._tracks[name] = replace(track, moves=self._moves_until(step, name), port=port)
        self._retrieval_times.append(step - (track.requested or 0))

    def run(self) -> Run:
        tracks = tuple(track for track in self._tracks.values() if track.moves)
        return Run(
            makespan=max(((track.appears or 0) + len(track.moves) for track in tracks), default=0),
            moves=sum(len(track.moves) - track.moves.count(WAIT) for track in tracks),
            retrieval_times=tuple(self._retrieval_times),
            parking_times=tuple(self._parking_times),
            tracks=tracks,
        )

    def _moves_until(self, step: int, name: str) -> str:
        track = self._tracks[name]
        return track.moves.ljust(step - (track.appears or 0), WAIT)
