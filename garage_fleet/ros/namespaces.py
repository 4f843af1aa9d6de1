"""Where a garage lives: its ROS namespace, and the directory of its journals."""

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


def executor_name(shuttle: str = "") -> str:
    """Return the name, in journals and in lock step, of one shuttle's executor or the fleet's."""
    return f"executor-{shuttle.strip()}" if shuttle.strip() else "executors"


def default_state(namespace: str, *, simulated: bool = False) -> Path:
    """Return the state directory of a garage that was given none.

    A simulation has its own, so that it never serves real requests, nor real shuttles its ones.
    """
    home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    name = namespace.strip("/").replace("/", ".") or "-"
    return Path(home, "garage_fleet", f"{name}-simulated" if simulated else name)


def simulation_state(namespace: str, garage: Garage) -> Path:
    """Return the state directory of a simulation that was given none: one for each floor.

    The first floor has the plain name. A real garage gets no such choice, because an empty
    directory would make it forget the vehicles that stand in it.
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
        pass  # Whoever opens it says what is wrong.
    return first


def check_journals(state: Path, owners: Iterable[str], garage: Garage) -> None:
    """Raise InputError once for what each node would refuse on its own."""
    paths = {state / f"{owner}.sqlite": owner for owner in owners}
    try:
        # Those that exist come first, so that a refusal leaves no new ones among them.
        for path in sorted(paths, key=lambda path: not os.path.lexists(path)):
            Journal(path, owner=paths[path], floor=floor_of(garage)).close()
    except JournalError as error:
        raise InputError(str(error)) from None
