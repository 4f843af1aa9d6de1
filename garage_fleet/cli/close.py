"""`garage-fleet close`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import place_argument, show_place, warn, with_client
from garage_fleet.model.floor import Cell

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@place_argument
@with_client
def close(client: "Client", place: Cell | str) -> None:
    """Keep the shuttles off a cell (ROW,COLUMN) or a port (P2)."""
    client.set_closed(place, True)
    click.echo(f"{show_place(place)} is closed.")
    warn(client.last_warning)
