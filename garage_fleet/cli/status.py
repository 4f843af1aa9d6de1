"""`garage-fleet status`."""

import json
from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print everything, as JSON.")
@with_client
def status(client: "Client", as_json: bool) -> None:
    """Show the floor, the open requests, and whatever is wrong."""
    if as_json:
        click.echo(json.dumps(client.status().as_json()))
    else:
        from rich.console import Console

        from garage_fleet.cli._picture import overview

        console = Console(soft_wrap=True)
        console.print(overview(client.garage().floor, client.status(), console.width))
