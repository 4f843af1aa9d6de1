"""The interface of a simulator: bases that take velocity commands, and their collisions."""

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
        """All contacts so far."""

    def command(self, shuttle: str, velocity: Velocity) -> None: ...

    def step(self, seconds: float) -> Collection[str]:
        """Advance time. Return the active shuttles: those that move or have a command."""

    def read(self, shuttle: str) -> Reading: ...

    def stall(self, shuttle: str, seconds: float) -> None:
        """Stall a base: it stops at once, and ignores commands for `seconds`."""


def save_floor(journal: Journal | None, time: float) -> None:
    """Commit the clock, with the poses that are staged."""
    if journal:
        journal.put("clock", "time", time)
        # Keep simulating if the disk is full. The changes stay staged.
        with suppress(JournalError):
            journal.commit()
