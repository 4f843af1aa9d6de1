"""`garage-fleet doctor`."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from garage_fleet.cli._live import with_client
from garage_fleet.cli._options import finite, read_garage
from garage_fleet.cli._progress import showing_progress
from garage_fleet.model.errors import GarageError, InputError
from garage_fleet.model.files.garage_size import check_connected_size, check_live_size
from garage_fleet.ros.transport import see_whole_graph

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client


def _as_super_client(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        see_whole_graph()
        command(**arguments)

    return run


@click.command()
@click.argument("file", required=False, type=click.Path())
@click.option(
    "--shuttle",
    "shuttles",
    multiple=True,
    metavar="ID",
    help="Check only this shuttle. May be repeated.",
)
@click.option(
    "--listen",
    type=click.FloatRange(min=2, max=3600),
    callback=finite,
    default=3.0,
    show_default=True,
    metavar="S",
    help="Seconds for which to listen.",
)
@click.option(
    "--try-timeout",
    is_flag=True,
    help="MOVE each --shuttle a little, to check that it stops without commands, and to find "
    "its dead band and whether it can reverse.",
)
@_as_super_client
@with_client
def doctor(
    client: "Client", file: str | None, shuttles: tuple[str, ...], listen: float, try_timeout: bool
) -> None:
    """Say what is wrong with a set-up of real shuttles.

    It checks the running garage, and that it uses FILE. If none runs, it checks the bases and
    executors of FILE. It only listens, unless you ask for --try-timeout.
    """
    from garage_fleet.bringup.doctor import motion_trial
    from garage_fleet.bringup.doctor.examination import Examination

    if try_timeout and not shuttles:
        raise InputError("--try-timeout moves a base, so name it with --shuttle")
    check = check_live_size if shuttles else check_connected_size
    examination = Examination(client, read_garage(file, check) if file else None)
    if try_timeout:
        motion_trial.check_may_move(examination.status)
    with showing_progress(f"connecting, then listening for {listen:g} s"):
        garage, *fleet = examination.run([shuttle.strip() for shuttle in shuttles], listen)
    count = 0
    for finding in (garage, *fleet):
        if try_timeout and finding is not garage:
            motion_trial.check_may_move(examination.status and client.status())
            if finding.problems:
                outcome = motion_trial.Outcome(["it is not moved until the above is fixed"])
            else:
                outcome = motion_trial.try_base(
                    client.node, finding.subject, examination.garage.geometry
                )
            finding = replace(
                finding,
                summary=f"{finding.summary}; it stops when commands cease",
                problems=(*finding.problems, *outcome.problems),
                notes=(*finding.notes, *outcome.notes),
            )
        for problem in finding.problems:
            click.echo(f"{click.style('WRONG', fg='red')}  {finding.subject}: {problem}")
        if not finding.problems:
            click.echo(f"{click.style('ok', fg='green')}     {finding.subject}: {finding.summary}")
        for note in finding.notes:
            click.echo(f"{click.style('note', fg='yellow')}   {finding.subject}: {note}")
        count += bool(finding.problems)
    if count:
        raise GarageError(f"something is wrong with {count} of {len(fleet) + 1}")
