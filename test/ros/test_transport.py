"""Which way messages go between processes, as their memory maps show. Linux only."""

import os
from pathlib import Path

import pytest

from garage_fleet.ros.transport import prefer_udp
from support.live import LiveGarage, run_command

PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")  # Jazzy, Kilted.


def uses_shared_memory(pid):
    return "/dev/shm/fastrtps_port" in Path(f"/proc/{pid}/maps").read_text()


@pytest.mark.ros
def test_no_node_uses_a_port_in_shared_memory_unless_the_user_asks(tmp_path, monkeypatch):
    with LiveGarage(tmp_path) as live:
        assert not any(map(uses_shared_memory, live.supervisor.pids.values()))
    for name in PROFILES:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "DEFAULT")
    with LiveGarage(tmp_path) as live:
        assert all(map(uses_shared_memory, live.supervisor.pids.values()))


@pytest.fixture
def unset(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {})


def test_our_profile_is_named_in_the_variable_that_kilted_reads(unset):
    prefer_udp()
    assert Path(os.environ["FASTDDS_DEFAULT_PROFILES_FILE"]).is_file()


@pytest.mark.parametrize("name", PROFILES)
def test_a_profile_that_the_user_names_wins(unset, name):
    os.environ[name] = "mine.xml"
    prefer_udp()
    assert [os.environ[it] for it in PROFILES if it in os.environ] == ["mine.xml"]


@pytest.mark.parametrize("name", ["DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"])
def test_a_profile_in_the_working_directory_wins(unset, name):
    Path(name).touch()
    prefer_udp()
    assert os.environ.keys().isdisjoint(PROFILES)


@pytest.mark.parametrize("command", ["status", "up", "demo", "doctor", "node manager"])
def test_a_middleware_that_is_not_installed_is_refused_in_one_line(command, monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_absent_cpp")
    ended = run_command(*command.split())
    [line] = ended.stderr.splitlines()
    assert line.startswith("Error: RMW_IMPLEMENTATION is 'rmw_absent_cpp'")
    assert (ended.returncode, "Unset the variable" in line) == (2, True)
