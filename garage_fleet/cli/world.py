"""`garage-fleet world`."""

from pathlib import Path

import click

from garage_fleet.cli._live import namespace_option
from garage_fleet.cli._options import file_argument, read_garage
from garage_fleet.cli._progress import showing_progress
from garage_fleet.model.files.garage_size import check_world_size
from garage_fleet.sim.gazebo.stock import Release, StockWorld


@click.command()
@file_argument
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder to write world.sdf and bridge.yaml to.",
)
@click.option(
    "--release",
    type=click.Choice([release.value for release in Release], case_sensitive=False),
    default=Release.HARMONIC.value,
    show_default=True,
    help="The Gazebo to write for.",
)
@namespace_option
def world(file: str, out: Path, release: str, namespace: str) -> None:
    """Write a garage as a Gazebo world, with its ros_gz_bridge configuration.

    gazebo.launch.py does this by itself, and `up --sim gazebo` does it for Gazebo Classic.
    """
    garage = read_garage(file, check_world_size)
    with showing_progress("writing the world"):
        paths = StockWorld(garage, namespace, Release(release)).save(out)
    for path in paths:
        click.echo(path)
