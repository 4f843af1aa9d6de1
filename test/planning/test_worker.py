import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from garage_fleet.planning.worker import Worker, WorkerError, cpu_seconds
from support import jobs
from support.processes import DEADLINE, eventually, parents

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")


@pytest.fixture
def worker():
    with closing(Worker()) as worker:
        yield worker


def pid_of(worker):
    return worker.call(os.getpid, seconds=DEADLINE)


def test_calls_run_in_one_other_process_whatever_they_print(worker):
    first = pid_of(worker)
    worker.call(os.write, 1, b"noise", seconds=float("inf"))
    assert pid_of(worker) == first != os.getpid()


@pytest.mark.parametrize(
    ("function", "seconds", "why"),
    [
        (jobs.dies, DEADLINE, "died with status 3"),
        (jobs.hangs, 0.5, "took over 0.5 s"),
        (jobs.raises, DEADLINE, r"MemoryError: a defect \(.*jobs.py, line \d+\)"),
    ],
)
def test_a_call_that_goes_wrong_fails_and_the_next_one_runs(worker, function, seconds, why):
    with pytest.raises(WorkerError, match=why):
        worker.call(function, seconds=seconds)
    assert pid_of(worker) in parents()


def test_a_process_that_hangs_is_killed(worker):
    pid = pid_of(worker)
    with pytest.raises(WorkerError):
        worker.call(jobs.hangs, seconds=0.1)
    assert pid not in parents()


def test_a_worker_that_was_killed_while_idle_costs_no_call(worker):
    os.kill(killed := pid_of(worker), signal.SIGKILL)
    # /proc calls it dead while its other threads are still ending, and its parent cannot tell yet.
    without_reaping = os.WEXITED | os.WNOHANG | os.WNOWAIT
    eventually(lambda: os.waitid(os.P_PID, killed, without_reaping), "the worker to die")
    assert pid_of(worker) != killed


def test_closing_ends_the_call_of_another_thread(worker):
    pid = pid_of(worker)
    with ThreadPoolExecutor() as pool:
        call = pool.submit(worker.call, jobs.hangs, seconds=3600)
        worker.close()
        assert isinstance(call.exception(DEADLINE), WorkerError)
    assert pid not in parents()


def test_the_processor_time_of_a_running_worker_is_counted(worker):
    before = cpu_seconds()
    used = worker.call(cpu_seconds, seconds=DEADLINE)
    assert cpu_seconds() - before >= used > 0


@pytest.mark.parametrize(
    "call",
    [
        "w.call(print, pid, seconds=999); w.call(jobs.hangs, seconds=9999)",
        "w.call(jobs.hangs_in_native_code, seconds=2)",
    ],
    ids=["in Python", "in native code"],
)
def test_a_busy_worker_ends_when_its_parent_is_killed(call):
    script = (
        "from garage_fleet.planning.worker import Worker; from support import jobs; import os; "
        f"w = Worker(); pid = w.call(os.getpid, seconds=999); {call}"
    )
    path = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stderr=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path},
    ) as parent:
        try:
            pid = int(parent.stderr.readline())
            assert pid in parents()
        finally:
            parent.kill()
    eventually(lambda: pid not in parents(), "the worker to end")
