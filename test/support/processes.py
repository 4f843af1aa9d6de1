"""Waits for conditions, and lists living processes (on Linux only)."""

import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

DEADLINE = 240.0
"""The deadline of every wait in real seconds: long, so that a busy machine fails no test."""


def eventually(condition, what, deadline=DEADLINE):
    """Return the first true value of `condition()`."""
    end = time.monotonic() + deadline
    while not (value := condition()):
        assert time.monotonic() < end, f"waited {deadline:g} s for {what}"
        time.sleep(0.02)
    return value


def parents():
    """Return the parent of each living process."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent, *_ = path.read_text().rpartition(")")[2].split()
            if state != "Z":
                found[int(path.parent.name)] = int(parent)
    return found


def descendants(pid):
    family, known = {pid}, parents()
    while more := {child for child, parent in known.items() if parent in family} - family:
        family |= more
    return family - {pid}


@contextmanager
def every(period, act):
    """Call `act` periodically in a thread. Fast ROS timers pile up calls on a busy machine."""
    done = threading.Event()

    def repeat():
        while not done.wait(period):
            act()

    (thread := threading.Thread(target=repeat)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()
