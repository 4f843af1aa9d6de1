"""`garage-fleet stop`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@with_client
def stop(client: "Client") -> None:
    """Set the emergency stop: every shuttle brakes now. It stays set across restarts."""
    client.emergency_stop()
    click.echo("The emergency stop is set. `garage-fleet resume` lifts it.")
