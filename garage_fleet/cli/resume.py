"""`garage-fleet resume`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@with_client
def resume(client: "Client") -> None:
    """Continue after a pause or an emergency stop."""
    client.resume()
    click.echo("Running.")
