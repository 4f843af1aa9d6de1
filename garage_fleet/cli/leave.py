"""`garage-fleet leave`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import (
    port_option,
    report_request,
    request_id_option,
    wait_option,
    with_client,
)

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("shuttle")
@port_option
@request_id_option
@wait_option
@with_client
def leave(client: "Client", shuttle: str, port: str, request_id: str, wait: bool) -> None:
    """Bring a shuttle to a port. Take it off the floor, then `confirm` the request."""
    report_request(client, client.leave(shuttle, port=port, request_id=request_id), wait)
