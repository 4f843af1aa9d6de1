"""Random garages for the paper's experiments. A seed always gives the same one."""

from collections.abc import Iterable
from random import Random

from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.garage import Garage, Placement, Retrieval


def random_batch(floor: Floor, seed: int, density: float = 1.0) -> Garage:
    """Return a batch in which half the ports park and the others retrieve (section V-A).

    `density` is the number of vehicles, those on the ports included, as a share of the spots.
    It is raised where that would leave a port idle, so 0 gives the tasks alone.
    """
    random = Random(seed)
    ports = [port for port in floor.ports if floor.is_open(port)]
    busy = random.sample(ports, min(len(ports), len(floor.spots)))
    entries, exits = busy[: len(busy) // 2], busy[len(busy) // 2 :]
    inside = random.sample(floor.spots, max(_count(floor, density), len(busy)) - len(entries))
    staying = len(inside) - len(exits)
    placed = _named([*inside[:staying], *entries, *inside[staying:]])
    return Garage(
        floor,
        parked=placed[:staying],
        park=placed[staying : staying + len(entries)],
        retrieve=tuple(map(Retrieval, placed[staying + len(entries) :], exits)),
    )


def random_parked(floor: Floor, seed: int, density: float = 1.0) -> Garage:
    """Return a garage with this share of its spots taken, in a random departure order."""
    return Garage(floor, parked=_named(Random(seed).sample(floor.spots, _count(floor, density))))


def _count(floor: Floor, density: float) -> int:
    if not 0 <= density <= 1:
        raise InputError(f"the density is {density}; give a share of the spots, from 0 to 1")
    return round(density * len(floor.spots))


def _named(cells: Iterable[Cell]) -> tuple[Placement, ...]:
    return tuple(Placement(f"s{n}", cell, f"car{n}") for n, cell in enumerate(cells, 1))
