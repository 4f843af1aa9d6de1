"""Estimates the size of a shuffle before it is planned, so that one too large is refused at once.

The factors are fitted to random garages, for which the moves come out within about a quarter.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.garage_size import Outline
from garage_fleet.model.floor import distance
from garage_fleet.model.limits import MAX_PLAN_BYTES, MAX_SHUFFLE_MOVES


class ShuffleSize(NamedTuple):
    moves: float
    """The moves that are in memory at the same time. `rubik` may compare two plans."""
    file_bytes: float


def check_shuffle_size(outline: Outline, method: str, *, is_saved: bool) -> None:
    """Raise InputError if the shuffle would exceed a limit, or its file would if it `is_saved`."""
    size = estimate(outline, method)
    if size.moves > MAX_SHUFFLE_MOVES:
        raise InputError(
            f"the {method} shuffle needs about {size.moves / 1e6:.0f} million "
            f"moves, and the limit is {MAX_SHUFFLE_MOVES / 1e6:g} million; "
            "use a smaller floor, or fewer vehicles"
        )
    if is_saved and size.file_bytes > MAX_PLAN_BYTES:
        raise InputError(
            f"the plan of this shuffle would take about {size.file_bytes / 2**20:.0f} MiB, and the "
            f"limit of a plan file is {MAX_PLAN_BYTES / 2**20:g} MiB; leave out --out, or use a "
            "smaller floor"
        )


def estimate(outline: Outline, method: str) -> ShuffleSize:
    return _of_columns(outline) if method == "column" else _of_rubik_table(outline)


def _of_columns(outline: Outline) -> ShuffleSize:
    """Estimate the column shuffle. Each free column is a lane that sorts one column at a time."""
    columns = defaultdict(list)
    for row, col in outline.cells("parked", "empty"):
        columns[col].append(row)
    moves = vehicles = steps = 0.0
    for rows in columns.values():
        trips = [abs(row - goal) for row, goal in zip(rows, sorted(rows), strict=True)]
        if any(trips):
            moves += 1.55 * sum(trips) + 3 * len(rows)
            vehicles += len(rows)
            steps += max(trips) + math.log2(len(rows))
    lanes = max(outline.floor.cols - len(columns), 2)
    return ShuffleSize(moves, 0.8 * vehicles * steps / lanes)


def _of_rubik_table(outline: Outline) -> ShuffleSize:
    """Estimate the Rubik shuffle. With spare spots there is a second plan, which has more lanes."""
    floor, cells, goal = outline.floor, outline.cells("parked", "empty"), outline.cells("goal")
    rows = [row for row, _ in cells]
    sorting = (abs(row - wanted) for row, wanted in zip(rows, sorted(rows), strict=True))
    trips = list(map(distance, cells, goal) if goal else sorting)
    if not any(trips):
        return ShuffleSize(0, 0)
    spots, span = floor.spot_count, floor.rows + floor.cols
    moves, steps = 2.0 * sum(trips), (1.0 if goal else 0.55) * spots
    if not goal:  # They change their columns too.
        moves += 0.1 * floor.cols * (len(trips) - trips.count(0))
    if (spare := 1 - math.sqrt(min(len(cells) / spots, 1))) * span > 1:
        moves += len(cells) * span * min(0.6 + spare, 1.0)
        steps = min(steps, 2 * spots / (2 + spare * span / 2) + span)
    return ShuffleSize(moves, len(cells) * steps)
