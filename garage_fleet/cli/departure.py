"""`garage-fleet departure`."""

import time
from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import warn, with_client
from garage_fleet.model.times import read_departure, show_time

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("vehicle")
@click.argument("when", metavar="TIME")
@with_client
def departure(client: "Client", vehicle: str, when: str) -> None:
    """Say when VEHICLE is expected to leave: 17:30, +2h, an ISO 8601 time, or unknown."""
    if when.strip().lower() == "unknown":
        client.set_departure(vehicle, None)
        click.echo(f"{vehicle} has no departure time.")
    else:
        leaves = read_departure(when, time.time())
        client.set_departure(vehicle, leaves.time)
        click.echo(f"{vehicle} leaves at {show_time(leaves.time)}.")
        warn(leaves.warning, client.last_warning)
