"""`garage-fleet node`."""

import json

import click

from garage_fleet.cli._live import require_ros
from garage_fleet.cli._progress import showing_progress
from garage_fleet.ros.parameters import PARAMETERS


def _list_parameters(name: str) -> None:
    formatter = click.HelpFormatter()
    formatter.write_dl(
        (f"{it.name}:={json.dumps(it.default)}", f"{it.description} [{it.allowed}]")
        for it in PARAMETERS[name]
    )
    click.echo(formatter.getvalue(), nl=False)


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("name", type=click.Choice(list(PARAMETERS)))
@click.argument("ros_args", nargs=-1, type=click.UNPROCESSED, metavar="[--ros-args ...]")
@click.option("--parameters", is_flag=True, help="List the node's parameters, and end.")
@click.option("--supervised", is_flag=True, hidden=True)
def node(name: str, ros_args: tuple[str, ...], parameters: bool, supervised: bool) -> None:
    """Run one node, until interrupted.

    \b
    garage-fleet node executor --ros-args -p garage:=testbed -p shuttle:=s3
    """
    if parameters:
        return _list_parameters(name)
    if ros_args and ros_args[0] != "--ros-args":
        raise click.UsageError(f"put --ros-args before {ros_args[0]}")
    require_ros()
    from garage_fleet.ros.spinning import run_node

    module = "console.ros.node" if name == "console" else f"nodes.{name}.node"
    progress = showing_progress(in_place=False)  # Other nodes may share the terminal.
    return run_node(
        name, f"garage_fleet.{module}", ros_args, while_starting=progress, supervised=supervised
    )
