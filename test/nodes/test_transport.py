"""Which way messages go between processes, as their memory maps show. Linux only."""

import os
from pathlib import Path

import pytest

from garage_fleet.nodes.transport import prefer_udp
from support.live import LiveGarage

PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE"


def uses_shared_memory(pid):
    return "/dev/shm/fastrtps_port" in Path(f"/proc/{pid}/maps").read_text()


@pytest.mark.ros
def test_no_node_uses_a_port_in_shared_memory_unless_the_user_asks(tmp_path, monkeypatch):
    with LiveGarage(tmp_path) as live:
        assert not any(map(uses_shared_memory, live.supervisor.pids.values()))
    monkeypatch.delenv(PROFILES)
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "DEFAULT")
    with LiveGarage(tmp_path) as live:
        assert all(map(uses_shared_memory, live.supervisor.pids.values()))


def test_profiles_of_the_user_s_own_win(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(PROFILES, "mine.xml")
    prefer_udp()
    assert os.environ[PROFILES] == "mine.xml"
    monkeypatch.delenv(PROFILES)
    Path("DEFAULT_FASTRTPS_PROFILES.xml").touch()
    prefer_udp()
    assert PROFILES not in os.environ
