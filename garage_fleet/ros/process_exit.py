"""Ends a process on a signal, or when its parent process ends for any reason.

The parent holds a pipe to the child's standard input. The system closes it even on SIGKILL.
"""

import os
import signal
import threading
from collections.abc import Callable


def when_parent_ends(action: Callable[[], object]) -> None:
    """Call `action`, in a thread of its own, once standard input is closed."""

    def watch() -> None:
        while os.read(0, 1024):
            pass
        action()

    threading.Thread(target=watch, name="parent watch", daemon=True).start()


def on_exit_signal(action: Callable[[], object]) -> None:
    """Call `action` on Ctrl-C, SIGTERM or a hang-up. Under `nohup`, hang-ups stay ignored."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, lambda *_: action())
