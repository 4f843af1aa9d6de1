"""The contents of a garage file."""

from dataclasses import dataclass, field

from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.geometry import Geometry
from garage_fleet.model.problem import Bring, Problem


@dataclass(frozen=True)
class Placement:
    """A shuttle on a cell. `vehicle` is empty when it carries none."""

    shuttle: str
    cell: Cell
    vehicle: str = ""


@dataclass(frozen=True)
class Retrieval:
    """A vehicle to retrieve in a batch. It goes to `port`, or to any port if that is None."""

    placement: Placement
    port: Cell | None = None


@dataclass(frozen=True)
class Garage:
    """A floor, its shuttles and its batch of tasks, as `load_garage` returns them."""

    floor: Floor
    geometry: Geometry = field(default_factory=Geometry)
    parked: tuple[Placement, ...] = ()
    """In departure order, the first to leave first."""
    empty: tuple[Placement, ...] | None = None
    """Shuttles with no vehicle. With None, a live garage puts one on each free spot."""
    park: tuple[Placement, ...] = ()
    retrieve: tuple[Retrieval, ...] = ()
    goal: tuple[Cell, ...] | None = None
    """Where each of `parked` must end in a shuffle."""
    port_clearance: int = 0
    """Nothing moves within this many cells of a port where a driver is."""

    @classmethod
    def filled(cls, floor: Floor, vehicles: int, geometry: Geometry | None = None) -> "Garage":
        """Return a garage with car1, car2, ... on its first spots."""
        spots = enumerate(floor.spots[:vehicles], 1)
        parked = tuple(Placement(f"s{n}", cell, f"car{n}") for n, cell in spots)
        return cls(floor, geometry or Geometry(), parked)

    @property
    def has_batch(self) -> bool:
        return bool(self.park or self.retrieve)

    @property
    def placements(self) -> tuple[Placement, ...]:
        """Every shuttle that the file names."""
        leaving = (retrieval.placement for retrieval in self.retrieve)
        return (*self.parked, *(self.empty or ()), *self.park, *leaving)

    def problem(self) -> Problem:
        """Return the batch as a planner takes it. Each task is named after its vehicle."""
        return Problem(
            floor=self.floor,
            shuttles={placed.shuttle: placed.cell for placed in self.placements},
            brings=tuple(
                Bring(
                    task=wanted.placement.vehicle,
                    shuttles=(wanted.placement.shuttle,),
                    ports=self.floor.ports if wanted.port is None else (wanted.port,),
                )
                for wanted in self.retrieve
            ),
            parking=frozenset(placed.shuttle for placed in self.park),
            departures={placed.shuttle: rank for rank, placed in enumerate(self.parked)},
        )

    def fleet(self) -> tuple[Placement, ...]:
        """Return the shuttles of a live garage: unless `empty` is given, one for every spot."""
        named = self.placements
        if self.empty is not None:
            return named
        cells = {placed.cell for placed in named}
        names = {placed.shuttle.casefold() for placed in named}
        free = [spot for spot in self.floor.spots if spot not in cells]
        wanted = len(self.floor.spots) - len(named)
        numbers = range(len(self.parked) + 1, len(self.floor.spots) + len(named) + 1)
        fresh = (f"s{number}" for number in numbers if f"s{number}" not in names)
        return (*named, *map(Placement, fresh, free[: max(wanted, 0)]))
