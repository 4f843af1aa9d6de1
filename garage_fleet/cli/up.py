"""`garage-fleet up`."""

import signal
import time
from pathlib import Path

import click

from garage_fleet.cli._live import (
    console_port_option,
    namespace_option,
    parameters_option,
    require_ros,
    speed_option,
    warn,
)
from garage_fleet.cli._options import planner_option
from garage_fleet.model.bundled import garage_path
from garage_fleet.model.errors import InputError
from garage_fleet.model.garage_file import load_garage
from garage_fleet.nodes.parameters import Value
from garage_fleet.nodes.places import default_state
from garage_fleet.nodes.supervisor import SIMULATORS, NodeSpec, Supervisor, garage_nodes
from garage_fleet.nodes.transport import stay_on_loopback


@click.command()
@click.argument("file", default="paper", type=click.Path())
@click.option(
    "--sim",
    type=click.Choice(SIMULATORS),
    default="builtin",
    show_default=True,
    help="With none, the executors drive whatever is on their topics: on the wall clock, or "
    "on /clock with -p use_sim_time:=true.",
)
@speed_option(1.0)
@planner_option
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where the journals are kept. Default: ~/.local/state/garage_fleet/NAMESPACE, or "
    "NAMESPACE-simulated.",
)
@click.option("--auto-confirm", is_flag=True, help="Stand in for the drivers.")
@console_port_option
@parameters_option
@namespace_option
def up(
    file: str,
    sim: str,
    speed: float,
    planner: str,
    state: Path | None,
    auto_confirm: bool,
    console_port: int,
    overrides: dict[str, Value],
    namespace: str,
) -> None:
    """Run a garage until interrupted.

    FILE is a garage file, or a bundled one: paper (the default) or testbed. Once the state
    directory has journals, they say who is where, and the file gives only the floor.
    """
    if sim == "none" and speed != 1:
        raise InputError("--speed needs a simulator; with --sim none the garage runs in real time")
    path = garage_path(file)
    is_simulated = sim != "none" or bool(overrides.get("use_sim_time"))
    state = (state or default_state(namespace, simulated=is_simulated)).absolute()
    floor = load_garage(path).floor
    parameters: dict[str, Value] = {
        "garage": str(path.absolute()),
        "state": str(state),
        "speed": speed,
        "planner": planner,
        "auto_confirm": auto_confirm,
        "console_port": console_port,
        **overrides,
    }
    nodes = [*garage_nodes(sim, parameters), NodeSpec.of("console", parameters)]
    require_ros()
    if sim != "none":  # Simulated shuttles must not be heard by real ones.
        stay_on_loopback(warn)
    interrupts: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: interrupts.append(number))
    with Supervisor(namespace) as supervisor:
        click.echo(
            f"Starting a {floor.rows} x {floor.cols} garage in {namespace}. Ctrl-C stops it."
        )
        if parameters.get("keep_state", True):
            folder = Path(str(parameters["state"]))
            verb = "carries on from" if any(folder.glob("*.sqlite")) else "keeps"
            click.echo(f"It {verb} its state in {folder}")
        supervisor.start(*nodes)
        while not interrupts:
            for news in supervisor.poll():
                warn(news)
            time.sleep(0.1)
    click.echo("Stopped.")
