import re

import pytest

from support.live import run_command

pytestmark = pytest.mark.ros


def test_the_demo_serves_its_requests_sums_up_and_keeps_no_state(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    demo = run_command("demo", "testbed", "--requests", 4, "--speed", 20)
    assert demo.returncode == 0, demo.stderr
    assert len(re.findall(r"(?m)^ *\d+ s  req-\w+: (park|retrieve) \S+: done$", demo.stdout)) == 4
    assert re.search(r"requests +4 of 4 done.*\n(wait .*\n){2}contacts +0\n$", demo.stdout)
    assert "\x1b" not in demo.stdout
    assert not list(tmp_path.iterdir())


def test_the_demo_fails_on_a_contact():
    reckless = ("-p", "enforce_order:=false", "-p", "stall_rate:=0.3")
    demo = run_command("demo", "testbed", "--speed", 20, *reckless)
    assert demo.returncode == 1
    assert re.search(r"contacts +[1-9]", demo.stdout)
    assert "contact between" in demo.stderr
