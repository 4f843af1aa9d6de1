"""`garage-fleet remove`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("shuttle")
@with_client
def remove(client: "Client", shuttle: str) -> None:
    """Say that a dead shuttle has been taken off the floor, with what it carried."""
    vehicle = client.remove(shuttle)
    click.echo(f"{shuttle} has left the fleet" + (f", with {vehicle} on it." if vehicle else "."))
