"""A planner's input: where the shuttles stand, and which ones to bring to a port."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from garage_fleet.model.floor import Cell, Floor


@dataclass(frozen=True)
class Bring:
    """The task of bringing any one of `shuttles` to any one of `ports`. The shuttle stays there."""

    task: str
    shuttles: tuple[str, ...]
    ports: tuple[Cell, ...]


@dataclass(frozen=True)
class Problem:
    """The state of the floor, and the tasks.

    Each bring ends with a shuttle and a port of its own. A pinned shuttle never moves. Every other
    shuttle must be stowed, which means that it ends on a spot.
    """

    floor: Floor
    shuttles: Mapping[str, Cell]
    """The cell of each shuttle at step 0."""
    brings: tuple[Bring, ...] = ()
    """In the order of their priority."""
    pinned: frozenset[str] = frozenset()
    """The shuttles that must not move, such as one that waits for a driver on a port."""
    parking: frozenset[str] = frozenset()
    """The shuttles with a vehicle to park. Their time to reach a spot counts in `Metrics.aprt`."""
    departures: Mapping[str, float] = field(default_factory=dict)
    """When each shuttle's vehicle should leave, where known. Only the order matters."""
    may_leave_in_lanes: bool = False
    """If True, a shuttle may end off the spots. This is needed when spots are closed."""
    reserved: frozenset[Cell] = frozenset()
    """Ports that have been announced to a driver.

    Only the shuttle that is brought to such a port may enter it, and no shuttle may leave it.
    """
