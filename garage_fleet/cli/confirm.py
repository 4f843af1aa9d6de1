"""`garage-fleet confirm`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import report_request, wait_option, with_client

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("request")
@wait_option
@with_client
def confirm(client: "Client", request: str, wait: bool) -> None:
    """Say that the driver is done, and clear of the port.

    REQUEST is the id of a request, or of its vehicle.
    """
    report_request(client, client.confirm(request).id, wait)
