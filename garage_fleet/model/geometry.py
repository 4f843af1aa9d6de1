"""The floor and the shuttles in metres, and the error budget that follows from them."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell, Direction


class Drive(Enum):
    HOLONOMIC = "holonomic"
    DIFFERENTIAL = "differential"


class Pose(NamedTuple):
    """Metres and radians, in the `map` frame unless said otherwise."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0


class Velocity(NamedTuple):
    """Metres and radians a second, in the base's own frame."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0


@dataclass(frozen=True)
class ShuttleSpec:
    """What every shuttle of a garage can do: the garage file's `shuttle`."""

    footprint: tuple[float, float] = (2.3, 5.3)
    """Metres along x and y, at yaw 0, with its load."""
    max_speed: float = 1.0
    """Metres a second."""
    max_accel: float = 0.5
    """Metres a second squared, for speeding up and for braking."""
    drive: Drive = Drive.HOLONOMIC
    command_timeout: float = 0.25
    """Seconds without a command after which the base brakes by itself."""
    lag: float = 0.1
    """The most seconds from a pose being true to the base acting on the command it led to."""
    pose_error: float | None = None
    """The most metres by which a reported pose is wrong. By default a tenth of the gap."""
    min_speed: float = 0.0
    """Metres a second. The base ignores a slower command: this is its dead band."""
    min_turn_rate: float = 0.0
    """Radians a second. The base ignores a command to turn more slowly."""
    reverse: bool = True
    """Whether the base will drive backwards."""


@dataclass(frozen=True)
class Geometry:
    """Turns cells into metres, and shares out the gap between footprints.

    Each of two neighbours owns half the gap. From its half come its pose error and a small
    reserve, and the rest is its `leeway`. Raises InputError if no leeway is left.
    """

    pitch: tuple[float, float] = (2.6, 5.6)
    """Metres from column to column, and from row to row."""
    shuttle: ShuttleSpec = ShuttleSpec()

    def __post_init__(self) -> None:
        size = f"{self.shuttle.footprint[0]:g} x {self.shuttle.footprint[1]:g} m"
        cell = f"{self.pitch[0]:g} x {self.pitch[1]:g} m"
        if self.gap <= 0 and self.shuttle.drive is Drive.DIFFERENTIAL:
            raise InputError(
                f"a footprint of {size} cannot turn within a cell of {cell}; a differential "
                f"drive needs a pitch above {math.hypot(*self.shuttle.footprint):.3g} m both ways"
            )
        if self.gap <= 0:
            raise InputError(f"a footprint of {size} leaves no gap in a cell of {cell}")
        if self.leeway < self.pose_error:
            raise InputError(
                f"the gap of {self.gap:.3g} m between footprints cannot absorb a pose error of "
                f"{self.pose_error:g} m; widen the pitch, or bring the error down to "
                f"{self.gap * (0.5 - _RESERVE) / 2:.3g} m"
            )

    @cached_property
    def gap(self) -> float:
        """Metres between the footprints of neighbours, however they may be turned."""
        footprint = self.shuttle.footprint
        if self.shuttle.drive is Drive.DIFFERENTIAL:
            return min(self.pitch) - math.hypot(*footprint)
        return min(self.pitch[0] - footprint[0], self.pitch[1] - footprint[1])

    @cached_property
    def pose_error(self) -> float:
        return self.gap / 10 if self.shuttle.pose_error is None else self.shuttle.pose_error

    @cached_property
    def leeway(self) -> float:
        """Metres by which a shuttle may stray from its line, overshoot, or close on a leader."""
        return self.gap * (0.5 - _RESERVE) - self.pose_error

    @cached_property
    def tolerance(self) -> float:
        """Metres from a cell's centre within which a shuttle, by its own pose, has arrived."""
        return self.leeway / 3

    def centre(self, cell: Cell) -> Pose:
        return Pose(cell[1] * self.pitch[0], -cell[0] * self.pitch[1])

    def nearest_cell(self, pose: Pose) -> Cell:
        return round(-pose.y / self.pitch[1]), round(pose.x / self.pitch[0])

    def length(self, direction: Direction) -> float:
        """Return the metres of one move."""
        return self.pitch[0] if direction.d_col else self.pitch[1]

    def shift(self, a: Pose, b: Pose) -> float:
        """Return a bound on how far any corner of a footprint goes from one pose to another."""
        turn = abs(math.remainder(b.yaw - a.yaw, math.tau))
        return math.hypot(b.x - a.x, b.y - a.y) + turn * math.hypot(*self.shuttle.footprint) / 2

    def swell(self, yaw: float) -> tuple[float, float]:
        """Return how much further, along x and y, a footprint reaches when it is turned."""
        if self.shuttle.drive is Drive.DIFFERENTIAL:
            return 0.0, 0.0  # The gap already allows for any yaw.
        width, length = self.shuttle.footprint
        cos, sin = abs(math.cos(yaw)), abs(math.sin(yaw))
        return (width * cos + length * sin - width) / 2, (length * cos + width * sin - length) / 2

    def straying(self, pose: Pose, cell: Cell) -> tuple[float, float]:
        """Return how far, along x and y, a footprint sticks out of its place on `cell`."""
        centre, (swell_x, swell_y) = self.centre(cell), self.swell(pose.yaw)
        return abs(pose.x - centre.x) + swell_x, abs(pose.y - centre.y) + swell_y

    def cells_under(self, pose: Pose, allowance: float = 0.0) -> tuple[Cell, ...]:
        """Return the cells that a shuttle at `pose` takes up, the nearest first.

        That is one when it stands on a cell, two when it is on its way between them, and more
        when it is askew. It may stick out of a cell by its leeway, and `allowance` metres more.
        """
        row, col = cell = self.nearest_cell(pose)
        centre = self.centre(cell)
        out_x, out_y = self.straying(pose, cell)
        off_x, off_y = pose.x - centre.x, centre.y - pose.y
        return tuple(
            (row + d_row, col + d_col)
            for d_row in self._overhang(off_y, out_y - allowance)
            for d_col in self._overhang(off_x, out_x - allowance)
        )

    def _overhang(self, offset: float, straying: float) -> list[int]:
        """Return 0, and the sides on which the footprint sticks out beyond its leeway."""
        swell = straying - abs(offset)
        return [0, *(side for side in (-1, 1) if side * offset + swell > self.leeway)]


_RESERVE = 0.02  # Of the gap, on each side, never spent.
