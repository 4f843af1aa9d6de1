"""`garage-fleet reopen`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import place_argument, show_place, with_client
from garage_fleet.model.floor import Cell

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@place_argument
@with_client
def reopen(client: "Client", place: Cell | str) -> None:
    """Open a closed cell (ROW,COLUMN) or port (P2) again."""
    client.set_closed(place, False)
    click.echo(f"{show_place(place)} is open.")
