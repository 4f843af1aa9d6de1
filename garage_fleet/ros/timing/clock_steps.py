"""Detects jumps of the wall clock, by comparing it with the steady clock."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_MIN_STEP = 0.05  # Seconds. Smaller steps add up until they count.
_PERIOD = 0.05


class ClockSteps:
    def __init__(self) -> None:
        self._offset = _offset()

    def take(self) -> float:
        """Return the seconds by which the wall clock was set forward since the last call."""
        step = _offset() - self._offset
        if abs(step) < _MIN_STEP:
            return 0.0
        self._offset += step
        return step


@contextmanager
def when_clock_is_set_back(callback: Callable[[], object]) -> Iterator[None]:
    """Call back from another thread, soon after each time that the wall clock is set back."""
    steps, stop = ClockSteps(), threading.Event()

    def watch() -> None:
        while not stop.wait(_PERIOD):
            if steps.take() < 0:
                callback()

    thread = threading.Thread(target=watch, name="clock steps", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _offset() -> float:
    """Return wall time minus steady time. Retry if the thread was paused between the readings."""
    while True:
        before, wall = time.monotonic(), time.time()
        if time.monotonic() - before < _MIN_STEP / 4:
            return wall - before
