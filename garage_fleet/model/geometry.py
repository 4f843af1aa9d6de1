"""The floor and the shuttles in metres, and the position errors that they can tolerate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from garage_fleet.model.braking_distance import stoppable_speed
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell, Direction

DEAD_BAND_MARGIN = 1.02
"""A slow command is raised to this multiple of the dead band, so that no rounding drops it."""


class Drive(Enum):
    HOLONOMIC = "holonomic"
    DIFFERENTIAL = "differential"


class Pose(NamedTuple):
    """Metres and radians, in the `map` frame unless said otherwise."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0


class Velocity(NamedTuple):
    """Metres per second and radians per second, in the base's own frame."""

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
    """The longest latency in seconds, from measuring a pose to the base acting on the command."""
    pose_error: float | None = None
    """The largest error of a reported pose, in metres. By default a tenth of the gap."""
    min_speed: float = 0.0
    """Metres a second. The base ignores a slower command: this is its dead band."""
    min_turn_rate: float = 0.0
    """Radians a second. The base ignores a command to turn more slowly."""
    reverse: bool = True
    """Whether the base will drive backwards."""


@dataclass(frozen=True)
class Geometry:
    """Converts cells to metres, and divides up the gap between neighbouring footprints.

    Each of two neighbours may use half the gap. That half must cover its pose error and a small
    reserve, and the rest is its `leeway`. Raises InputError if no leeway is left, or if the base
    cannot move finely enough to stay within it.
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
        self._check_base()

    def _check_base(self) -> None:
        spec = self.shuttle
        if not spec.reverse and spec.drive is Drive.HOLONOMIC:
            raise InputError(
                "reverse: false needs drive: differential. A base that will not drive backwards "
                "must turn round in its cell, and a holonomic shuttle never turns; "
                "state drive: differential, or let the base reverse"
            )
        for key, unit, stated, limits in (
            ("min_speed", "m/s", spec.min_speed, self._min_speed_limits()),
            ("min_turn_rate", "rad/s", spec.min_turn_rate, self._min_turn_rate_limits()),
        ):
            most, why = min(limits)
            if stated > most:
                raise InputError(
                    f"a {key} of {stated:g} {unit} is too high: {why}, or bring {key} down to "
                    f"{_rounded_down(most):g} {unit}"
                )

    def _min_speed_limits(self) -> Iterator[tuple[float, str]]:
        """Yield each bound on `min_speed`, with its cause and the way to raise it."""
        spec = self.shuttle
        yield (
            stoppable_speed(self.leeway, spec.lag + spec.command_timeout, spec.max_accel),
            f"from that speed a base whose commands cease cannot stop within the leeway of "
            f"{self.leeway:.3g} m; widen the pitch, shorten lag or command_timeout",
        )
        yield (
            self.tolerance / _PULSE,
            f"one command would take the base further than the tolerance of "
            f"{self.tolerance:.3g} m; widen the pitch",
        )
        # A holonomic base must be able to go along x and y at once.
        yield spec.max_speed * 2 / 3, "it leaves too little room below max_speed; raise max_speed"

    def _min_turn_rate_limits(self) -> Iterator[tuple[float, str]]:
        """Yield each bound on `min_turn_rate`, with its cause and the way to raise it."""
        spec, radius = self.shuttle, math.hypot(*self.shuttle.footprint) / 2
        yield (
            spec.max_speed / radius / DEAD_BAND_MARGIN,
            "the corners of the footprint would go faster than max_speed; raise max_speed",
        )
        if spec.drive is Drive.DIFFERENTIAL:
            yield (
                _HEADING_STEP / _PULSE,
                f"one command would turn the base by more than {_HEADING_STEP:g} rad, so it could "
                "not line up with a lane; use another base",
            )
        else:
            yield (
                (self.leeway - self.tolerance) / radius / max(spec.command_timeout, 2 * _PULSE),
                f"a base whose commands cease in a turn would swing out of the leeway of "
                f"{self.leeway:.3g} m; widen the pitch, shorten command_timeout",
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
        """Metres by which a shuttle may leave its line, overshoot, or come closer to its leader."""
        return self.gap * (0.5 - _RESERVE) - self.pose_error

    @cached_property
    def tolerance(self) -> float:
        """A shuttle has arrived when its reported pose is within this many metres of the centre."""
        return self.leeway / 3

    @cached_property
    def top_speed(self) -> float:
        """Metres a second on a straight run: `max_speed`, unless the base steers too coarsely.

        A differential drive corrects its heading at `min_turn_rate` or faster. If its commands
        cease just then, it must still stop within its leeway.
        """
        spec = self.shuttle
        veer = spec.min_turn_rate * spec.command_timeout
        if not veer or spec.drive is Drive.HOLONOMIC:
            return spec.max_speed
        run = (self.leeway - self.tolerance) / veer
        safe = stoppable_speed(run, spec.command_timeout / 2, spec.max_accel)
        return min(max(safe, spec.min_speed * DEAD_BAND_MARGIN), spec.max_speed)

    @property
    def highest_min_speed(self) -> float:
        """The widest dead band, in metres a second, that this geometry can allow for."""
        return _rounded_down(min(self._min_speed_limits())[0])

    @property
    def highest_min_turn_rate(self) -> float:
        """The widest dead band for turning, in radians a second."""
        return _rounded_down(min(self._min_turn_rate_limits())[0])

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
        """Return how far, along x and y, a footprint extends beyond its nominal place on `cell`."""
        centre, (swell_x, swell_y) = self.centre(cell), self.swell(pose.yaw)
        return abs(pose.x - centre.x) + swell_x, abs(pose.y - centre.y) + swell_y

    def cells_under(self, pose: Pose, allowance: float = 0.0) -> tuple[Cell, ...]:
        """Return the cells that a shuttle at `pose` occupies, the nearest first.

        That is one cell when it stands on a cell, two when it is between cells, and more when it is
        off its line or rotated. It may extend beyond a cell by its leeway plus `allowance` metres.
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


def _rounded_down(value: float) -> float:
    """Round down to two significant digits, so that a limit quoted in an error is accepted."""
    return float(Context(prec=2, rounding=ROUND_DOWN).create_decimal(repr(value)))


_RESERVE = 0.02  # The share of the gap, on each side, that is never used.
_PULSE = 0.05  # Seconds of the shortest command: an executor's default period.
_HEADING_STEP = 0.05  # Radians. A larger step could jump over the headings that count as lined up.
