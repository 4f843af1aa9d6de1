"""What a planner is asked: where the shuttles stand, and which to bring to a port."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from garage_fleet.model.floor import Cell, Floor


@dataclass(frozen=True)
class Bring:
    """The task of bringing any one of `shuttles` to any one of `ports`, to stay there."""

    task: str
    shuttles: tuple[str, ...]
    ports: tuple[Cell, ...]


@dataclass(frozen=True)
class Problem:
    """A state of the floor, and the tasks.

    Each bring ends with a shuttle and a port of its own. A pinned shuttle never moves. Every
    other shuttle is stowed: it ends on a spot.
    """

    floor: Floor
    shuttles: Mapping[str, Cell]
    brings: tuple[Bring, ...] = ()
    pinned: frozenset[str] = frozenset()
    parking: frozenset[str] = frozenset()
    """The shuttles whose stowing somebody waits for. Their time to a spot counts in APRT."""
    departures: Mapping[str, float] = field(default_factory=dict)
    """When each shuttle's vehicle should leave, where known. Only the order matters."""
    may_leave_in_lanes: bool = False
    """Lets a shuttle that can reach no free spot stay off the spots, as when spots are closed."""
    reserved: frozenset[Cell] = frozenset()
    """Ports that a driver has been told. Only a shuttle that is brought there enters one."""
