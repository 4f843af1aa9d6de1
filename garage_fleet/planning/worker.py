"""Runs functions in a child process, because only killing a process is sure to stop work on time.

The planner node, the solver of the integer program and the plug-in planners all use it. The child
is a new interpreter, not a fork, so the parent may have threads or be a ROS node. The child ends
when its standard input closes, which happens however the parent dies.
"""

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import TIMEOUT_MAX, Lock, Thread
from typing import Any, TypeVar

from garage_fleet.model.errors import GarageError

_T = TypeVar("_T")
_COMMAND = ("-P", "-c", f"from {__name__} import serve; serve()")
_running_cpu_seconds: dict["Worker", float] = {}


class WorkerError(GarageError):
    """A call raised an exception, or its process died. A note holds the traceback, if any."""


class WorkerTimeoutError(WorkerError):
    """A call took too long, and its process was killed."""


def cpu_seconds() -> float:
    """Return the processor time of this process, its ended children and its running workers."""
    times = os.times()
    children = times.children_user + times.children_system + sum(_running_cpu_seconds.values())
    return time.process_time() + children


class Worker:
    """Runs one call at a time. It starts a process at the first call, and again if that dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = Lock()
        self._closed = False

    def call(
        self,
        function: Callable[..., _T],
        *arguments: object,
        seconds: float,
        on_report: Callable[[Any], None] | None = None,
    ) -> _T:
        """Return `function(*arguments)`, or raise WorkerError. Everything must be picklable.

        With `on_report`, the function gets one more argument: a function that sends an
        intermediate result to `on_report`.
        """
        limit = min(seconds, TIMEOUT_MAX / 2)
        request = pickle.dumps((function, arguments, limit, on_report is not None))
        with self._lock:
            deadline = time.monotonic() + limit
            try:
                self._start()
                self._requests.put(request)
                while answer := self._answers.get(timeout=max(deadline - time.monotonic(), 0)):
                    kind, value, _running_cpu_seconds[self] = answer
                    if kind != "report" or on_report is None:
                        break
                    on_report(value)
                else:
                    raise WorkerError(f"its process died with status {self._stop()}")
            except BaseException as error:
                self._stop()
                if isinstance(error, Empty):
                    raise WorkerTimeoutError(f"it took over {seconds:g} s") from None
                raise
        if kind == "error":
            raise value
        result: _T = value
        return result

    def close(self) -> None:
        """End the process. A call that another thread is making fails at once."""
        self._closed = True
        if process := self._process:
            _kill(process.pid)
        with self._lock:
            self._stop()

    def _start(self) -> None:
        # If the process died while it was idle, that is not the fault of this call.
        if self._process is None or self._process.poll() is not None:
            self._stop()
            try:
                self._process = subprocess.Popen(
                    [sys.executable, *_COMMAND],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                    start_new_session=True,  # So that one signal also ends all that it starts.
                )
            except OSError as error:
                raise WorkerError(f"its process could not start: {error}") from None
            self._requests: SimpleQueue[bytes | None] = SimpleQueue()
            self._answers: SimpleQueue[Any] = SimpleQueue()
            channel = self._process, self._requests, self._answers
            Thread(target=_exchange, args=channel, name="worker", daemon=True).start()
        if self._closed:
            raise WorkerError("the worker is closed")

    def _stop(self) -> int | None:
        """Kill the process, if there is one, and return its exit status."""
        process, self._process = self._process, None
        if process is None:
            return None
        _kill(process.pid)
        self._requests.put(None)
        _running_cpu_seconds.pop(self, None)
        return process.wait()


def _exchange(
    process: subprocess.Popen[bytes], requests: SimpleQueue[bytes | None], answers: SimpleQueue[Any]
) -> None:
    """Send requests and receive answers. Both can block, so this runs in a thread."""
    assert process.stdin
    assert process.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError), process.stdin, process.stdout:
        while request := requests.get():
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            while (answer := pickle.load(process.stdout))[0] == "report":
                answers.put(answer)
            answers.put(answer)
    answers.put(None)


def _kill(pid: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)


def serve() -> None:
    """Answer the parent's calls. This is the main function of the child process."""
    # Move the channel away from standard input and output, which the functions may use.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    requests: SimpleQueue[bytes] = SimpleQueue()

    def receive() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(incoming))
        _kill(os.getpid())

    def send(kind: str, value: object) -> None:
        outgoing.write(pickle.dumps((kind, value, cpu_seconds())))
        outgoing.flush()

    Thread(target=receive, daemon=True).start()
    while request := requests.get():
        try:
            function, arguments, seconds, reports = pickle.loads(request)
            # Native code that holds the interpreter's lock keeps `receive` from seeing that the
            # parent has died. This timer needs no lock.
            faulthandler.dump_traceback_later(seconds + 5, exit=True)
            report = [lambda value: send("report", value)] if reports else []
            send("result", function(*arguments, *report))
        except BaseException as error:
            failure = WorkerError(str(error) if isinstance(error, GarageError) else describe(error))
            failure.add_note(traceback.format_exc())
            send("error", failure)
        faulthandler.cancel_dump_traceback_later()


def describe(error: BaseException) -> str:
    """Return the type and message of an exception, and where it was raised, on one line."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    text = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
    return f"{text} ({place.filename}, line {place.lineno})"
