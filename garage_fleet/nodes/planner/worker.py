"""A process that plans, so that no callback does, and that can be killed if it hangs."""

import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Generic, Protocol, TypeVar

from garage_fleet.ros.process_exit import when_parent_ends

_Outcome = TypeVar("_Outcome")
_Outcome_co = TypeVar("_Outcome_co", covariant=True)


class Job(Protocol[_Outcome_co]):
    def run(self) -> _Outcome_co: ...

    def failed(self, why: str, /) -> _Outcome_co: ...


class Worker(Generic[_Outcome]):
    """Runs one job at a time. Every job gets an outcome, and the process ends with its parent.

    Each new process calls `warm_up` while there is time, so that the first job imports nothing.
    """

    def __init__(self, warm_up: Callable[[], object] | None = None) -> None:
        self._warm_up = warm_up
        self._waiter = ThreadPoolExecutor(1, "worker")
        self._closed = False
        self._start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def submit(self, job: Job[_Outcome], deadline: float) -> Future[_Outcome]:
        """Start a job that may take `deadline` seconds."""
        return self._waiter.submit(self._exchange, pickle.dumps(job), job.failed, deadline)

    def close(self) -> None:
        self._closed = True
        self._kill()
        self._waiter.shutdown()
        self._stop()

    def _exchange(self, job: bytes, failed: Callable[[str], _Outcome], deadline: float) -> _Outcome:
        if self._process.poll() is not None:  # It died while idle, which is not this job's fault.
            self._restart()
        try:
            self._connection.send_bytes(job)
            if self._connection.poll(deadline):
                outcome: _Outcome = self._connection.recv()
                return outcome
            why = f"planning took over {deadline:g} s"
        except (EOFError, OSError):
            why = "the planning process died"
        self._restart()
        return failed(why)

    def _start(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Its group then holds any solver that it starts.
            )
        with suppress(OSError):  # The next job finds out that it has died.
            self._connection.send(self._warm_up)

    def _kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def _stop(self) -> None:
        self._kill()
        self._process.communicate()
        self._connection.close()

    def _restart(self) -> None:
        if not self._closed:
            self._stop()
            self._start()


def _serve(descriptor: int) -> None:
    when_parent_ends(lambda: os.killpg(0, signal.SIGKILL))
    with Connection(descriptor) as connection, suppress(EOFError, ConnectionError):
        if warm_up := connection.recv():
            warm_up()
        while True:
            job = connection.recv()
            try:
                outcome = job.run()
            except Exception as error:
                traceback.print_exc()
                outcome = job.failed(str(error) or repr(error))
            connection.send(outcome)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
