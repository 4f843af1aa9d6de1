import json

import pytest

from garage_fleet.model.files.garage_file import parse_garage
from support.command_line import garage_fleet


def generated(*arguments):
    return parse_garage(garage_fleet("generate", *arguments).stdout)


def test_the_default_is_the_densest_batch_with_every_port_busy():
    garage = generated(7, 8)
    assert (garage.floor.rows, garage.floor.cols) == (7, 8)
    assert (len(garage.placements), len(garage.park), len(garage.retrieve)) == (30, 3, 3)


def test_a_seed_gives_one_garage():
    assert generated(8, "--seed", 1) == generated(8, "--seed", 1) != generated(8, "--seed", 2)


def test_without_a_batch_the_density_is_all_parked(tmp_path):
    garage_fleet("generate", 6, "--no-batch", "--density", 0.5, "--out", tmp_path / "g.json")
    written = json.loads((tmp_path / "g.json").read_text())
    assert len(written["parked"]) == 8
    assert not {"park", "retrieve"} & set(written)


@pytest.mark.parametrize("arguments", [[2], [6, 501], [6, "--density", 50], [6, "--density=nan"]])
def test_an_impossible_garage_exits_with_2(arguments):
    assert garage_fleet("generate", *arguments).exit_code == 2
