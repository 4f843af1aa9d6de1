"""Where a garage lives: its ROS namespace, and the directory of its journals."""

import os
import re
from pathlib import Path

from garage_fleet.model.errors import InputError

DEFAULT_NAMESPACE = "/garage"

_NAMESPACE = re.compile(r"/|(/[A-Za-z](_?[A-Za-z0-9])*)+")
_LONGEST = 128


def clean_namespace(text: str) -> str:
    """Return the namespace with one leading slash, or raise InputError."""
    namespace = "/" + text.strip().strip("/")
    if len(namespace) > _LONGEST or not _NAMESPACE.fullmatch(namespace):
        raise InputError(
            f"{text!r} is no namespace; write one such as /garage or /site/north, of up to "
            f"{_LONGEST} letters, digits and single underscores"
        )
    return namespace


def default_state(namespace: str, *, simulated: bool = False) -> Path:
    """Return the state directory of a garage that was given none.

    A simulation has its own, so that it never serves real requests, nor real shuttles its ones.
    """
    home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    name = namespace.strip("/").replace("/", ".") or "-"
    return Path(home, "garage_fleet", f"{name}-simulated" if simulated else name)
