"""`garage-fleet park`."""

import time
from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import (
    port_option,
    priority_option,
    report_request,
    request_id_option,
    wait_option,
    warn,
    with_client,
)
from garage_fleet.model.times import read_departure, show_time

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.argument("vehicle")
@port_option
@click.option("--departure", metavar="TIME", help="When it will leave, such as 17:30 or +2h.")
@priority_option
@request_id_option
@wait_option
@with_client
def park(
    client: "Client",
    vehicle: str,
    port: str,
    departure: str | None,
    priority: bool,
    request_id: str,
    wait: bool,
) -> None:
    """Fetch an empty shuttle to a port. VEHICLE is stowed once you `confirm`."""
    leaves, reading = (None, "") if departure is None else read_departure(departure, time.time())
    request_id = client.park(
        vehicle, port=port, request_id=request_id, departure=leaves, priority=priority
    )
    warn(reading, client.last_warning)
    report_request(client, request_id, wait)
    if leaves and (kept := client.request(request_id).departure):
        click.echo(f"{vehicle} leaves at {show_time(kept)}.")
