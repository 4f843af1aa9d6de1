"""The arguments and options that several offline commands share."""

import gc
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from garage_fleet.cli._progress import showing_progress
from garage_fleet.model.errors import InputError
from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.model.files.garage_size import SizeCheck
from garage_fleet.model.garage import Garage

_Function = TypeVar("_Function", bound=Callable[..., Any])


def refuse_to_replace(out: Path, source: Path, what: str) -> None:
    if out.is_file() and out.samefile(source):
        raise InputError(f"{out}: --out would replace the {what}; choose another name")


def read_garage(file: str, check: SizeCheck | None = None) -> Garage:
    """Read a command's FILE, which may be the name of a bundled garage."""
    context = click.get_current_context()
    # Large garages and plans are millions of small objects without cycles. Searching them for
    # garbage as often as Python would is a waste of time.
    context.call_on_close(partial(gc.set_threshold, *gc.get_threshold()))
    gc.set_threshold(100_000, 50, 50)
    path = garage_path(file)
    if isinstance(out := context.params.get("out"), Path) and path.exists():
        refuse_to_replace(out, path, "garage file")
    with showing_progress(f"reading {file}"):
        return load_garage(path, check)


def _writable(
    _context: click.Context, _parameter: click.Parameter, out: Path | None
) -> Path | None:
    """Check the output folder at once, so that a long run does not fail at its end."""
    if out and not out.parent.is_dir():
        raise click.BadParameter(f"there is no folder {out.parent}; create it first")
    return out


def finite(
    _context: click.Context, _parameter: click.Parameter, number: float | None
) -> float | None:
    """Refuse `nan` and `inf`, which pass Click's ranges."""
    if number is not None and not math.isfinite(number):
        raise click.BadParameter(f"{number} is not a finite number")
    return number


file_argument = click.argument("file", type=click.Path())
"""Pass its value to `read_garage`."""

seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    show_default=True,
    help="Seed of every random choice.",
)

time_limit_option = click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    callback=finite,
    metavar="S",
    help="Seconds that the planner may spend on a better plan.",
)

out_option = click.option(
    "--out",
    type=click.Path(dir_okay=False, writable=True, readable=False, path_type=Path),
    callback=_writable,
    help="Write the result to this file.",
)


def planner_option(command: _Function) -> _Function:
    from garage_fleet.planning.planners import DEFAULT_PLANNER, planner_names

    return click.option(
        "--planner",
        type=click.Choice(planner_names(), case_sensitive=False),
        default=DEFAULT_PLANNER,
        show_default=True,
        help="The planning algorithm.",
    )(command)
