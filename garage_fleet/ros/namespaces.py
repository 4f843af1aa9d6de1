"""A garage's ROS namespace, and the state directory that holds its journals."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path

from garage_fleet.model.errors import InputError
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.journal import Journal, JournalError, OtherFloorError
from garage_fleet.protocol.site_digest import floor_of

DEFAULT_NAMESPACE = "/garage"

_NAMESPACE = re.compile(r"/|(/[A-Za-z](_?[A-Za-z0-9])*)+")
_MAX_LENGTH = 128


def clean_namespace(text: str) -> str:
    """Return the namespace with one leading slash, or raise InputError."""
    namespace = "/" + text.strip().strip("/")
    if len(namespace) > _MAX_LENGTH or not _NAMESPACE.fullmatch(namespace):
        raise InputError(
            f"{text!r} is no namespace; write one such as /garage or /site/north, of up to "
            f"{_MAX_LENGTH} letters, digits and single underscores"
        )
    return namespace


def executor_name(shuttle: str = "") -> str:
    """Return an executor node's name in journals and lock step. No shuttle: the whole fleet's."""
    return f"executor-{shuttle.strip()}" if shuttle.strip() else "executors"


def default_state(namespace: str, *, simulated: bool = False) -> Path:
    """Return the default state directory of a garage.

    A simulation has a separate one, so that it never serves real requests, and real shuttles never
    serve simulated ones.
    """
    home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    name = namespace.strip("/").replace("/", ".") or "-"
    return Path(home, "garage_fleet", f"{name}-simulated" if simulated else name)


def simulation_state(namespace: str, garage: Garage) -> Path:
    """Return the default state directory of a simulation. Each floor has its own.

    The first floor that is simulated gets the name without a suffix. A real garage never changes
    directory like this, because an empty one would make it forget the vehicles that stand in it.
    """
    first, floor = default_state(namespace, simulated=True), floor_of(garage)
    digest = hashlib.sha256(floor.encode()).hexdigest()[:8]
    own = first.with_name(f"{first.name}-{garage.floor.rows}x{garage.floor.cols}-{digest}")
    if own.is_dir():
        return own
    try:
        for path in sorted(first.glob("*.sqlite")):
            Journal(path, owner=path.stem, floor=floor).close()
    except OtherFloorError:
        return own
    except JournalError:
        pass  # The node that opens the journal reports the error.
    return first


def check_journals(state: Path, owners: Iterable[str], garage: Garage) -> None:
    """Check all journals before the nodes start, so that a bad one gives one InputError."""
    paths = {state / f"{owner}.sqlite": owner for owner in owners}
    try:
        # Open existing journals first, so that a refusal does not leave new files beside them.
        for path in sorted(paths, key=lambda path: not os.path.lexists(path)):
            Journal(path, owner=paths[path], floor=floor_of(garage)).close()
    except JournalError as error:
        raise InputError(str(error)) from None
