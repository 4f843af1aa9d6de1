"""Shows on standard error what a slow command is doing. A quick one shows nothing."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TextIO

import click

from garage_fleet.model.progress import running_stages, stage

_DELAY = 2.0  # Seconds from the start of the command to the first line.
_LINE_GAP = 5.0  # Seconds between two lines in a file or a pipe.
_REFRESH = 0.2


@contextmanager
def showing_progress(name: str = "", *, in_place: bool = True) -> Iterator[None]:
    """Show `name` and the stages under way, while the block runs.

    On a terminal one line is redrawn and then erased, so the block must print nothing itself.
    Elsewhere, or without `in_place`, a new line comes every few seconds.
    """
    now, done = time.monotonic(), threading.Event()
    first = _Display(sys.stderr, now)
    display = click.get_current_context().meta.setdefault(__name__, first)
    show = display.redraw if in_place and sys.stderr.isatty() else display.print_lines
    thread = threading.Thread(target=show, args=(done,), name="progress", daemon=True)
    with stage(name) if name else nullcontext():
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


class _Display:
    """The progress display. A command has only one, so its elapsed time never restarts."""

    def __init__(self, stream: TextIO, started: float) -> None:
        self._stream = stream
        self._started = started
        self._due = started + _DELAY

    def print_lines(self, done: threading.Event) -> None:
        with suppress(OSError):  # Nobody is reading.
            while not done.wait(max(self._due - time.monotonic(), _REFRESH)):
                if line := self._line():
                    self._due = time.monotonic() + _LINE_GAP
                    self._stream.write(f"{line}\n")
                    self._stream.flush()

    def redraw(self, done: threading.Event) -> None:
        if done.wait(max(self._due - time.monotonic(), _REFRESH)):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(file=self._stream)
        with (
            suppress(OSError),
            Live(
                console=console, auto_refresh=False, transient=True, redirect_stdout=False
            ) as live,
        ):
            while not done.is_set():
                live.update(Text(self._line()), refresh=True)
                done.wait(_REFRESH)

    def _line(self) -> str:
        stages = ": ".join(map(str, running_stages()))
        return stages and f"[{time.monotonic() - self._started:.0f} s] {stages}"
