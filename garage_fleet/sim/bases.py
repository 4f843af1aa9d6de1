"""What a simulator offers: bases that take velocities, and the contacts between them."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal, JournalError


class Reading(NamedTuple):
    pose: Pose
    """In the `map` frame."""
    velocity: Velocity


class Contact(NamedTuple):
    """Two things began to touch. `other` is a shuttle, "pillar" or "wall"."""

    time: float
    shuttle: str
    other: str


class Bases(Protocol):
    """A floor of bases, each of which brakes by itself when its commands cease."""

    @property
    def time(self) -> float:
        """Seconds on the simulated clock."""

    @property
    def shuttles(self) -> Collection[str]: ...

    @property
    def contacts(self) -> Sequence[Contact]:
        """All so far."""

    def command(self, shuttle: str, velocity: Velocity) -> None: ...

    def step(self, seconds: float) -> Collection[str]:
        """Let time pass. Return the shuttles that move or are commanded: they report at once."""

    def read(self, shuttle: str) -> Reading: ...

    def stall(self, shuttle: str, seconds: float) -> None:
        """Jam a base: it stops dead, whatever it is commanded."""


def save_floor(journal: Journal | None, time: float) -> None:
    """Commit the clock, with the poses that are staged."""
    if journal:
        journal.put("clock", "time", time)
        with suppress(JournalError):  # A floor goes on while a disk is full. It stays staged.
            journal.commit()
