"""`garage-fleet join`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("shuttle")
@click.argument("port")
@click.option("--vehicle", default="", metavar="ID", help="The vehicle that it carries.")
@with_client
def join(client: "Client", shuttle: str, port: str, vehicle: str) -> None:
    """Add a shuttle to the fleet, at a port."""
    client.join(shuttle, port, vehicle)
    click.echo(f"{shuttle} has joined. It is stowed once its executor answers from {port.upper()}.")
