"""`garage-fleet pause`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@with_client
def pause(client: "Client") -> None:
    """Let every shuttle come to rest on a cell. Requests are still accepted."""
    client.pause()
    click.echo("Paused. `garage-fleet resume` goes on.")
