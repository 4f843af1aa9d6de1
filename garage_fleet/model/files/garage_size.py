"""The size of a garage, known before its shuttles are read one by one.

Reading the largest files takes many seconds, and a command that refuses one should say so first.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.entry import Entry
from garage_fleet.model.files.syntax import Pairs
from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.limits import MAX_CONNECTED_SHUTTLES, MAX_LIVE_SHUTTLES, MAX_WORLD_MODELS


@dataclass(frozen=True)
class Outline:
    """A garage file of which only the floor has been checked so far."""

    floor: Floor
    fields: Mapping[str, Entry]

    def count(self, *keys: str) -> int:
        """Return the number of entries in these lists of the file."""
        trees = (self.fields[key].tree for key in keys if key in self.fields)
        return sum(len(tree) for tree in trees if isinstance(tree, list))

    def cells(self, *keys: str) -> list[Cell]:
        """Return the cells of these lists. If one is wrong, return none: the reader says why."""
        entries = (it for key in keys if key in self.fields for it in self.fields[key].items())
        try:
            return [_at(entry).cell() for entry in entries]
        except InputError:
            return []

    @property
    def fleet(self) -> int:
        """The length of `Garage.fleet`."""
        named = self.count("parked", "empty", "park", "retrieve")
        return named if "empty" in self.fields else max(named, self.floor.spot_count)


SizeCheck = Callable[[Outline], None]
"""Raises InputError if a garage is too large for the command that reads it."""


def check_live_size(outline: Outline) -> None:
    _check_fleet(outline, outline.fleet, "shuttles", MAX_LIVE_SHUTTLES, "a running garage")


def check_connected_size(outline: Outline) -> None:
    use = "one process that connects to every base"
    _check_fleet(outline, outline.fleet, "shuttles", MAX_CONNECTED_SHUTTLES, use)


def check_world_size(outline: Outline) -> None:
    models = outline.fleet + len(outline.floor.blocked)
    _check_fleet(outline, models, "shuttles and pillars", MAX_WORLD_MODELS, "a world")


def _check_fleet(outline: Outline, count: int, what: str, limit: int, use: str) -> None:
    if count > limit:
        hint = "" if "empty" in outline.fields else ". Without `empty`, every spot has a shuttle"
        raise InputError(
            f"it has {count:,} {what}, and the limit for {use} is {limit:,}; "
            f"use a smaller floor, or fewer shuttles{hint}"
        )


def _at(entry: Entry) -> Entry:
    if not isinstance(entry.tree, Pairs):
        return entry
    for key, tree in entry.tree.items:  # As it is usually written, which is quicker to find.
        if key == "at":
            return Entry(tree, entry.file)
    return entry.fields(("at",), ("vehicle", "shuttle"))["at"]
