"""`garage-fleet up`."""

import os
import time
from pathlib import Path

import click

from garage_fleet.bringup.node_supervisor import SIMULATORS, NodeSpec, Supervisor, garage_nodes
from garage_fleet.cli._live import (
    console_port_option,
    namespace_option,
    parameters_option,
    require_ros,
    speed_option,
    warn,
)
from garage_fleet.cli._options import planner_option, read_garage
from garage_fleet.model.errors import InputError
from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_size import check_connected_size
from garage_fleet.ros.namespaces import check_journals, default_state, simulation_state
from garage_fleet.ros.parameters import Value
from garage_fleet.ros.process_exit import on_exit_signal
from garage_fleet.ros.transport import stay_on_loopback


@click.command()
@click.argument("file", default="paper", type=click.Path())
@click.option(
    "--sim",
    type=click.Choice(SIMULATORS),
    default="builtin",
    show_default=True,
    help="The simulator. With none, the executors drive real bases in real time, or a "
    "simulator of your own on /clock with -p use_sim_time:=true.",
)
@speed_option(1.0)
@planner_option
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where the journals are kept. Default: ~/.local/state/garage_fleet/NAMESPACE, or "
    "NAMESPACE-simulated, which gets a suffix for each further floor.",
)
@click.option("--auto-confirm", is_flag=True, help="Confirm each request in place of its driver.")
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
    directory has journals, the shuttles and vehicles come from them, and the file gives only the
    floor.
    """
    if sim == "none" and speed != 1:
        raise InputError("--speed needs a simulator; with --sim none the garage runs in real time")
    path = garage_path(file)
    is_simulated = sim != "none" or bool(overrides.get("use_sim_time"))
    parameters: dict[str, Value] = {
        "garage": str(path.absolute()),
        "state": str(state or ""),
        "speed": speed,
        "planner": planner,
        "auto_confirm": auto_confirm,
        "console_port": console_port,
        **overrides,
    }
    garage = read_garage(str(parameters["garage"]), check_connected_size)
    if parameters["state"]:
        state = Path(str(parameters["state"])).expanduser()
    else:
        state = simulation_state(namespace, garage) if is_simulated else default_state(namespace)
    parameters["state"] = str(state := state.absolute())
    nodes = [*garage_nodes(sim, parameters), NodeSpec.of("console", parameters)]
    require_ros()
    if sim != "none":  # Real shuttles must not receive a simulation's messages.
        stay_on_loopback(warn)
    interrupts: list[bool] = []
    on_exit_signal(lambda: interrupts.append(True))
    with Supervisor(namespace) as supervisor:
        keeps_state = parameters.get("keep_state", True)
        verb = "carries on from" if any(state.glob("*.sqlite")) else "keeps"
        if keeps_state:
            check_journals(state, filter(None, (node.journal for node in nodes)), garage)
        floor = garage.floor
        _say(f"Starting a {floor.rows} x {floor.cols} garage in {namespace}. Ctrl-C stops it.")
        if keeps_state:
            _say(f"It {verb} its state in {state}")
        supervisor.start(*nodes)
        while not interrupts:
            for restart in supervisor.poll():
                _say(f"Warning: {restart}", err=True)
            time.sleep(0.1)
    _say("Stopped.")


def _say(text: str, *, err: bool = False) -> None:
    """Print a line. After a log-out nobody may be reading, and that must not end the garage."""
    try:
        click.echo(text, err=err)
    except OSError:  # What is left in the buffer would fail again when Python exits.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2 if err else 1)
