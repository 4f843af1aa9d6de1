import shutil

import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.ros.namespaces import (
    check_journals,
    clean_namespace,
    default_state,
    simulation_state,
)


@pytest.mark.parametrize("text", ["north", "/north", " /north/ "])
def test_a_namespace_gets_one_leading_slash(text):
    assert clean_namespace(text) == "/north"


@pytest.mark.parametrize("text", ["a b", "1st", "a//b", "../up", "a__b", "x" * 200])
def test_what_ros_would_not_take_is_no_namespace(text):
    with pytest.raises(InputError, match="is no namespace"):
        clean_namespace(text)


def test_each_namespace_has_a_state_directory_of_its_own(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    folders = {default_state(namespace) for namespace in ("/", "/a", "/a/b", "/a_b")}
    assert [folder.parent for folder in folders] == [tmp_path / "garage_fleet"] * 4


def test_a_simulation_shares_no_state_with_the_real_garage():
    assert default_state("/garage", simulated=True) != default_state("/garage")


def test_a_floor_finds_its_simulation_again_whatever_happens_to_the_others(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    floor = Floor.standard(5, 5)
    garages = [Garage(floor), Garage(Floor.standard(6, 6)), Garage(floor.without([(3, 3)]))]

    def start(garage):
        check_journals(state := simulation_state("/garage", garage), ["manager"], garage)
        return state

    states = list(map(start, garages))
    assert len(set(states)) == 3
    assert list(map(start, garages)) == states
    shutil.rmtree(states[0])
    assert list(map(start, garages[1:])) == states[1:]
