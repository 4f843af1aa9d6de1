import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from garage_fleet.nodes.planner.worker import Worker
from support.jobs import Job
from support.processes import DEADLINE, eventually, parents

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")


@pytest.fixture(autouse=True)
def importable_jobs(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


def test_jobs_run_in_one_other_process(worker):
    pids = {worker.submit(Job(), DEADLINE).result() for _ in range(2)}
    assert pids == {worker.pid} != {os.getpid()}


@pytest.mark.parametrize(
    ("mishap", "deadline", "why"),
    [("dies", DEADLINE, "died"), ("hangs", 0.5, "took over 0.5 s"), ("raises", DEADLINE, "defect")],
)
def test_a_job_that_goes_wrong_fails_and_the_next_one_runs(worker, mishap, deadline, why):
    assert why in worker.submit(Job(mishap), deadline).result()
    assert worker.submit(Job(), DEADLINE).result() == worker.pid


def test_a_worker_that_was_killed_while_idle_costs_no_job(worker):
    os.kill(killed := worker.pid, signal.SIGKILL)
    # /proc calls it dead while its other threads are still ending, and its parent cannot tell yet.
    without_reaping = os.WEXITED | os.WNOHANG | os.WNOWAIT
    eventually(lambda: os.waitid(os.P_PID, killed, without_reaping), "the worker to die")
    assert worker.submit(Job(), DEADLINE).result() == worker.pid


def test_a_busy_worker_ends_when_its_parent_is_killed():
    script = (
        "from garage_fleet.nodes.planner.worker import Worker; from support.jobs import Job; "
        "w = Worker(); pid = w.submit(Job(), 999).result(); busy = w.submit(Job('hangs'), 9999); "
        "print(pid, flush=True); busy.result()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        try:
            pid = int(parent.stdout.readline())
            assert pid in parents()
        finally:
            parent.kill()
    eventually(lambda: pid not in parents(), "the worker to end")
