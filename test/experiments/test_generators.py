import pytest

from garage_fleet.experiments.generators import random_batch, random_parked
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Floor

FLOOR = Floor.standard(7, 8).without([(3, 3)])


@pytest.mark.parametrize(("density", "vehicles"), [(1, 29), (0.7, 20), (0, 6)])
def test_batch_keeps_every_port_busy_at_any_density(density, vehicles):
    garage = random_batch(FLOOR, 0, density)
    assert len({placed.cell for placed in garage.placements}) == vehicles
    ports = [placed.cell for placed in garage.park] + [wanted.port for wanted in garage.retrieve]
    assert sorted(ports) == list(FLOOR.ports)


@pytest.mark.parametrize("generate", [random_batch, random_parked])
def test_seed_decides_the_garage(generate):
    assert generate(FLOOR, 1) == generate(FLOOR, 1) != generate(FLOOR, 2)


def test_density_above_one_is_refused():
    with pytest.raises(InputError, match="from 0 to 1"):
        random_parked(FLOOR, 0, 1.5)
