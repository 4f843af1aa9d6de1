"""`garage-fleet cancel`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client
from garage_fleet.nodes.manager.event_log import describe

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("request")
@with_client
def cancel(client: "Client", request: str) -> None:
    """Cancel an open request.

    REQUEST is the id of a request, or of its vehicle. If the shuttle is at a port, check it first:
    if the vehicle has been driven on or off, use `confirm` instead.
    """
    click.echo(describe(client.cancel(request)))
