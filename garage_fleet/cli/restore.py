"""`garage-fleet restore`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("shuttle")
@with_client
def restore(client: "Client", shuttle: str) -> None:
    """Clear a shuttle's fault, and so return it to service."""
    client.restore(shuttle)
    back = f"{shuttle} goes back into service once it has said where it stands"
    click.echo(f"{client.last_warning or back}.")
