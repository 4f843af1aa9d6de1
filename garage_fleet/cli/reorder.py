"""`garage-fleet reorder`."""

import sys
from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import report_request, request_id_option, with_client
from garage_fleet.planning.shuffle import METHODS

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default=METHODS[0],
    show_default=True,
    help="column sorts each column; rubik sorts the whole garage.",
)
@request_id_option
@click.option("--wait", is_flag=True, help="Show the progress, until the shuffle ends.")
@with_client
def reorder(client: "Client", method: str, request_id: str, wait: bool) -> None:
    """Shuffle the running garage into the order of departure.

    Other requests are served first, and then the shuffle goes on. `cancel` ends it.
    """
    request_id = client.shuffle(method, request_id=request_id)
    if wait:
        with click.progressbar(length=100, label=request_id, file=sys.stderr) as bar:
            for request in client.follow(request_id):
                bar.update(max(round(100 * request.progress) - bar.pos, 0))
    report_request(client, request_id, wait=False)
