from pathlib import Path

import pytest

from garage_fleet.model.errors import GarageError
from garage_fleet.sim.gazebo.installation import ROOT_VARIABLE, Installation


@pytest.fixture(autouse=True)
def bare_system(monkeypatch, tmp_path):
    monkeypatch.delenv(ROOT_VARIABLE, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "system/usr/bin"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def install(root):
    (root / "usr/bin").mkdir(parents=True)
    (root / "usr/bin/gzserver").touch(mode=0o755)
    return root


def test_without_gazebo_the_error_says_how_to_get_it():
    with pytest.raises(GarageError, match="nor on the PATH; `make test-gazebo` installs it"):
        Installation.find()


def test_a_named_chroot_comes_before_the_system_and_that_before_our_own(monkeypatch, tmp_path):
    own = install(tmp_path / "garage_fleet/gazebo-classic")
    assert Installation.find().root == own
    install(tmp_path / "system")
    assert Installation.find().root == Path("/")
    monkeypatch.setenv(ROOT_VARIABLE, str(install(tmp_path / "named")))
    assert Installation.find().root == tmp_path / "named"


def test_a_named_chroot_without_gazebo_is_an_error_not_a_fallback(monkeypatch, tmp_path):
    install(tmp_path / "system")
    monkeypatch.setenv(ROOT_VARIABLE, str(tmp_path / "typo"))
    with pytest.raises(GarageError, match="typo"):
        Installation.find()
