"""`garage-fleet locate`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import place_argument, show_place, with_client
from garage_fleet.model.floor import Cell

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("shuttle")
@place_argument
@with_client
def locate(client: "Client", shuttle: str, place: Cell | str) -> None:
    """Say where a shuttle out of service really is.

    It must stand on the centre of PLACE, a cell (ROW,COLUMN) or a port (P2), at yaw 0.
    """
    client.locate(shuttle, place)
    click.echo(f"{shuttle} is on {show_place(place)}.")
