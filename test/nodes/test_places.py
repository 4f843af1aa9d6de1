import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.nodes.places import clean_namespace, default_state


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
