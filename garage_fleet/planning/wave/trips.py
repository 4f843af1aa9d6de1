"""The choices that differ between waves: each trip's shuttle, port, priority and cost weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random

from garage_fleet.model.floor import FIRST_SPOT_ROW, Cell, distance
from garage_fleet.model.plan import Assignment
from garage_fleet.model.problem import Bring, Problem

CHANGES = 5
"""How many trips differ from one wave to the next."""
DETOUR = 3
"""A shuttle or a port may be tried instead of the nearest if it is at most this much further."""


@dataclass(frozen=True)
class Style:
    """How a trip trades time against moves. The defaults make the first wave."""

    climb: float = 0.6
    """Steps that a route may add to avoid an occupied cell, going along a column."""
    sidestep: float = 2.0
    """The same along a row. That costs more, because it takes a second hole from the row."""
    urgency: float = 8.0
    """Moves that a push may add to save the trip one step."""
    lane: float = 0.5
    """The share of a push into a side lane that is counted again, for pushing back."""
    lean: float = 0.0
    """How much less a push costs to the right, and how much more to the left."""

    @classmethod
    def drawn(cls, random: Random) -> "Style":
        return cls(
            climb=random.uniform(0, 1.5),
            sidestep=random.uniform(0, 4),
            urgency=random.uniform(2, 12),
            lane=random.uniform(0, 1),
            lean=random.uniform(-0.5, 0.5),
        )


PARKING_STYLE = Style(sidestep=0.6, urgency=4.0, lane=0.0)


@dataclass(frozen=True)
class Trip:
    """A shuttle's trip to a port for a bring. Without a bring and a port, it goes to any spot."""

    shuttle: str
    bring: Bring | None = None
    port: Cell | None = None
    style: Style = Style()


def first_trips(problem: Problem, chosen: Mapping[str, Assignment], online: bool) -> list[Trip]:
    """Return the trips in the order of their priority.

    A batch ends when its longest trip ends, so that goes first, after the short trips onto spots.
    Online the mean wait counts. So the shuttles in front go first, and the trips onto spots go
    last, because no driver waits for them.
    """
    cells = problem.shuttles
    outward = [
        Trip(chosen[bring.task].shuttle, bring, chosen[bring.task].port) for bring in problem.brings
    ]
    lengths = {shuttle: distance(cells[shuttle], port) for shuttle, port in chosen.values()}
    if online:
        outward.sort(key=lambda trip: (cells[trip.shuttle][0], lengths[trip.shuttle]))
        return outward + _inward_trips(problem, outward)
    outward.sort(key=lambda trip: -lengths[trip.shuttle])
    return _inward_trips(problem, outward) + outward


def _inward_trips(problem: Problem, outward: Sequence[Trip]) -> list[Trip]:
    """Return a trip for each shuttle above the spots that has to get onto one."""
    cells = problem.shuttles
    busy = problem.pinned.union(trip.shuttle for trip in outward)
    on_top = [name for name in cells if cells[name][0] < FIRST_SPOT_ROW and name not in busy]
    on_top.sort(key=lambda name: (name not in problem.parking, -cells[name][0]))
    # With more shuttles than spots, one that parked would only push another out.
    room = max(len(problem.floor.spots) - (len(cells) - len(busy) - len(on_top)), 0)
    return [Trip(name, style=PARKING_STYLE) for name in on_top[:room]]


def vary(problem: Problem, trips: Sequence[Trip], random: Random) -> list[Trip]:
    """Give a few trips a new style, and perhaps a new priority, shuttle or port."""
    varied = list(trips)
    for _ in range(min(len(trips), CHANGES)):
        place = random.randrange(len(trips))
        trip = replace(varied.pop(place), style=Style.drawn(random))
        if random.random() < 0.5:
            place = random.randrange(len(trips))
        if random.random() < 0.5:
            trip = _choose_again(problem, trip, varied, random)
        varied.insert(place, trip)
    return varied


def _choose_again(problem: Problem, trip: Trip, others: Sequence[Trip], random: Random) -> Trip:
    """Return `trip` with a nearby port and shuttle that no other trip uses."""
    if trip.bring is None or trip.shuttle in problem.pinned:
        return trip
    cells = problem.shuttles
    busy = problem.pinned.union(other.shuttle for other in others)
    taken = {*(other.port for other in others), *map(cells.get, problem.pinned)}

    def noisy_distance(a: Cell, b: Cell) -> float:
        return distance(a, b) + random.uniform(0, DETOUR)

    ports = (port for port in trip.bring.ports if port not in taken and problem.floor.is_open(port))
    port = min(ports, key=lambda port: noisy_distance(cells[trip.shuttle], port))
    shuttles = (name for name in trip.bring.shuttles if name in cells and name not in busy)
    shuttle = min(shuttles, key=lambda name: noisy_distance(cells[name], port))
    return replace(trip, shuttle=shuttle, port=port)
