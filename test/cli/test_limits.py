"""Large inputs: a refusal by a stated limit, or progress."""

import os
import select
import signal
import subprocess
import sys

import pytest

from garage_fleet.model.files.plan_file import Track, save_tracks
from support.command_line import figures, garage_fleet

PROGRAM = (sys.executable, "-m", "garage_fleet")
DEADLINE = 60
RATES = ("--park-rate", "0.5", "--retrieve-rate", "0.5")


def written(path, text):
    path.write_text(text)
    return path


def refusal(*arguments):
    """Return the error. A process of its own can be ended if it starts on the work instead."""
    command = [*PROGRAM, *map(str, arguments)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE)
    assert (ended.returncode, ended.stdout) == (2, ""), ended.stderr
    assert ended.stderr.count("Error") == 1
    return ended.stderr


@pytest.fixture
def vast(tmp_path):
    return written(tmp_path / "vast.yaml", "{rows: 480, cols: 480, parked: [[2, 1]]}")


@pytest.mark.parametrize("command", ["up", "demo"])
def test_a_fleet_too_large_to_run_is_refused_before_any_node_starts(vast, command):
    assert "228,484 shuttles, and the limit" in refusal(command, vast)


def test_a_world_too_large_is_refused(vast, tmp_path):
    assert "the limit for a world" in refusal("world", vast, "--out", tmp_path / "world")
    assert not (tmp_path / "world").exists()


def test_a_simulation_of_days_is_refused_with_the_steps_that_would_do():
    error = refusal("simulate", "paper", "--steps", 10**9, *RATES)
    most = int(error.partition("at most --steps ")[2].partition(",")[0])
    assert most > 10_000
    assert "passes the limit" in refusal("simulate", "paper", "--steps", most + 1, *RATES)


def test_a_shuffle_too_large_to_plan_or_to_save_is_refused(tmp_path):
    spots = [[row, col] for row in range(499, 1, -1) for col in range(1, 119)]
    garage = written(tmp_path / "deep.json", f'{{"rows": 500, "cols": 120, "parked": {spots}}}')
    assert "million moves, and the limit is" in refusal("shuffle", garage)
    assert "million moves, and the limit is" in refusal("shuffle", garage, "--method", "rubik")
    spots = [[row, col] for row in range(169, 1, -1) for col in range(1, 499)]
    garage = written(tmp_path / "wide.json", f'{{"rows": 170, "cols": 500, "parked": {spots}}}')
    assert "limit of a plan file" in refusal("shuffle", garage, "--out", tmp_path / "plan.json")


def test_the_ilp_refuses_a_batch_whose_network_would_fill_the_memory(tmp_path):
    wanted = ", ".join(f"{{from: [2, {n}], port: P{n}}}" for n in range(1, 200))
    garage = written(tmp_path / "g.yaml", f"{{rows: 480, cols: 480, retrieve: [{wanted}]}}")
    assert "for the planner `ilp`" in refusal("plan", garage, "--planner", "ilp")


def test_a_vast_floor_with_little_to_do_is_served(vast):
    assert figures(garage_fleet("shuffle", vast))["moves"] == "0"


@pytest.mark.parametrize(("command", "millions"), [("render", 4), ("check", 25)])
def test_a_plan_with_too_many_moves_is_refused(tmp_path, command, millions):
    garage = written(tmp_path / "g.yaml", "{rows: 3, cols: 3, parked: [[2, 1]]}")
    track = f'{{"start": [2, 1], "moves": "{"UD" * (millions * 500_000 + 1)}"}}'
    plan = written(tmp_path / "plan.json", f'{{"vehicles": [{track}]}}')
    assert f"limit of {millions},000,000 moves" in refusal(command, garage, plan)


def test_check_reads_a_plan_as_large_as_that_of_a_170_by_170_shuffle(tmp_path):
    spots = [[2, n] for n in range(1, 11)]
    garage = written(tmp_path / "g.yaml", f"{{rows: 3, cols: 12, parked: {spots}}}")
    letters = "." * (28 * 2**20) + "UD"
    save_tracks(plan := tmp_path / "plan.json", [Track((2, n), letters) for n in range(1, 11)])
    try:
        assert figures(garage_fleet("check", garage, plan))["moves"] == "20"
    finally:
        plan.unlink()


@pytest.mark.parametrize("channel", [os.pipe, os.openpty], ids=["pipe", "terminal"])
def test_a_long_run_shows_progress_on_standard_error_and_ends_on_ctrl_c(channel):
    ours, theirs = channel()
    command = [*PROGRAM, "simulate", "paper", "--steps", "10000", *RATES]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        # A shell has its background jobs ignore Ctrl-C, and the tests may be one.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown = b""
            while b"/10,000" not in shown:
                assert select.select([ours], [], [], DEADLINE)[0], f"no progress after {shown}"
                shown += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            assert (process.wait(DEADLINE), process.stdout.read()) == (1, b"")
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
