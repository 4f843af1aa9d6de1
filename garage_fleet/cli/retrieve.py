"""`garage-fleet retrieve`."""

from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import (
    port_option,
    priority_option,
    report_request,
    request_id_option,
    wait_option,
    with_client,
)

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("vehicle")
@port_option
@priority_option
@request_id_option
@wait_option
@with_client
def retrieve(
    client: "Client", vehicle: str, port: str, priority: bool, request_id: str, wait: bool
) -> None:
    """Bring VEHICLE to a port, where it waits until you `confirm`."""
    request_id = client.retrieve(vehicle, port=port, request_id=request_id, priority=priority)
    report_request(client, request_id, wait)
