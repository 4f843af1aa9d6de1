"""Lets a child process end with its parent, however that ends.

The parent holds a pipe to the child's standard input. The system closes it even on SIGKILL.
"""

import os
import threading
from collections.abc import Callable


def when_parent_ends(action: Callable[[], object]) -> None:
    """Call `action`, in a thread of its own, once standard input is closed."""

    def watch() -> None:
        while os.read(0, 1024):
            pass
        action()

    threading.Thread(target=watch, name="lifeline", daemon=True).start()
