"""Runs the solver in a process of its own, since only a kill is sure to stop it on time.

The process is a fresh interpreter, not a fork, so the caller may have threads or be a ROS node.
It ends when its standard input closes, which it does however the caller dies.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from threading import TIMEOUT_MAX, Thread
from typing import IO

from garage_fleet.model.errors import GarageError
from garage_fleet.model.plan import Plan
from garage_fleet.planning.ilp.time_expanded_network import Network

COMMAND = (sys.executable, "-P", "-m", "garage_fleet.planning.ilp.worker")


class SolverError(GarageError):
    """The solver failed, or answered with something that is no plan."""


@dataclass(frozen=True)
class Job:
    """Try the horizons in turn, up to the first that has a plan."""

    network: Network
    horizons: range


@dataclass(frozen=True)
class Finding:
    """No plan is shorter than `bound`. `plan`, if there is one, is that long."""

    bound: int
    plan: Plan | None = None
    optimal: bool = False


def findings(job: Job, deadline: float | None) -> Generator[Finding, None, None]:
    """Yield what the solver finds until it is done, or `time.monotonic()` passes `deadline`."""
    if deadline is not None and time.monotonic() >= deadline:
        return
    inbox: SimpleQueue[Finding | None] = SimpleQueue()
    with tempfile.TemporaryFile() as log:
        solver = _start(log)
        assert solver.stdin
        assert solver.stdout
        courier = Thread(target=_converse, args=(job, solver.stdin, solver.stdout, inbox))
        try:
            courier.start()
            while finding := inbox.get(timeout=_seconds_to(deadline)):
                yield finding
            if status := solver.wait(_seconds_to(deadline)):
                log.seek(0)
                cause = log.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise SolverError(f"the solver ended with status {status}: {cause or 'no message'}")
        except (Empty, subprocess.TimeoutExpired):
            return
        finally:
            solver.kill()
            solver.wait()
            courier.join()
            solver.stdout.close()
            with suppress(BrokenPipeError):
                solver.stdin.close()


def _start(log: IO[bytes]) -> subprocess.Popen[bytes]:
    """Start the worker, so that it imports the same code as this process."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(COMMAND, stdin=pipe, stdout=pipe, stderr=log, env=environment)
    except OSError as error:
        raise SolverError(f"the solver could not start: {error}") from None


def _converse(
    job: Job, to_solver: IO[bytes], from_solver: IO[bytes], inbox: SimpleQueue[Finding | None]
) -> None:
    """Send the job and pass on the answers. Both can block, so a thread does it."""
    try:
        with suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
            pickle.dump(job, to_solver)
            to_solver.flush()
            while True:
                inbox.put(pickle.load(from_solver))
    finally:
        inbox.put(None)


def _seconds_to(deadline: float | None) -> float | None:
    return None if deadline is None else min(max(deadline - time.monotonic(), 0), TIMEOUT_MAX / 2)
