"""`garage-fleet history`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from garage_fleet.cli._live import with_client
from garage_fleet.cli._options import out_option
from garage_fleet.console.history_csv import BOM, history_csv
from garage_fleet.model.files.storage import write_text
from garage_fleet.model.plurals import counted

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


@click.command()
@click.option(
    "--newest",
    type=click.IntRange(1, 2**31 - 1),
    metavar="N",
    help="Only the last N. Default: all that the journal keeps.",
)
@out_option
@with_client
def history(client: "Client", newest: int | None, out: Path | None) -> None:
    """Export the ended requests as CSV that is safe in a spreadsheet."""
    requests = client.history(newest or 0)
    if out is None:
        click.echo(history_csv(requests), nl=False)
    else:
        write_text(out, BOM + history_csv(requests))
        click.echo(f"Wrote {counted(len(requests), 'request')} to {out}")
