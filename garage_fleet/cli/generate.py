"""`garage-fleet generate`."""

from pathlib import Path

import click

from garage_fleet.cli._options import out_option, seed_option
from garage_fleet.cli._progress import showing_progress
from garage_fleet.experiments.generators import random_batch, random_parked
from garage_fleet.model.files.garage_file import dump_garage, save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.limits import MAX_SIDE, MIN_SIDE

_SIDE = click.IntRange(MIN_SIDE, MAX_SIDE)


@click.command()
@click.argument("rows", type=_SIDE)
@click.argument("cols", type=_SIDE, required=False)
@click.option(
    "--density",
    type=click.FloatRange(0, 1),
    default=1.0,
    show_default=True,
    help="Vehicles, as a share of the spots.",
)
@click.option(
    "--batch/--no-batch",
    default=True,
    show_default=True,
    help="Park from half the ports and retrieve to the others, for `plan`. "
    "Without a batch, the file is for `shuffle`, `simulate` or `up`.",
)
@seed_option
@out_option
def generate(
    rows: int, cols: int | None, density: float, batch: bool, seed: int, out: Path | None
) -> None:
    """Write a random garage file.

    The floor is square unless COLS is given. The file is YAML on standard output, or goes to
    --out, as JSON if that ends in .json.
    """
    floor = Floor.standard(rows, cols or rows)
    with showing_progress("generating"):
        garage = (random_batch if batch else random_parked)(floor, seed, density)
        if out:
            return save_garage(out, garage)
        text = dump_garage(garage)
    return click.echo(text, nl=False)
