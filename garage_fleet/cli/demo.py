"""`garage-fleet demo`."""

import secrets
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING

import click

from garage_fleet.bringup.demo_drivers import DemoDrivers
from garage_fleet.bringup.node_supervisor import NodeSpec, Supervisor, garage_nodes
from garage_fleet.cli._live import (
    console_port_option,
    parameters_option,
    require_ros,
    speed_option,
    warn,
)
from garage_fleet.cli._options import planner_option, read_garage, seed_option
from garage_fleet.cli._progress import showing_progress
from garage_fleet.cli._report import report
from garage_fleet.model.errors import GarageError, NoAnswerError
from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_size import check_connected_size
from garage_fleet.model.garage import Garage
from garage_fleet.model.progress import stage
from garage_fleet.nodes.manager.event_log import describe, is_ready
from garage_fleet.protocol.requests import RequestState
from garage_fleet.protocol.status import Status
from garage_fleet.ros.namespaces import clean_namespace
from garage_fleet.ros.parameters import Value
from garage_fleet.ros.timing.lock_step import LockStepClock
from garage_fleet.ros.transport import stay_on_loopback

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client

_START_UP = 120.0  # Seconds, on the slowest of machines.
_STANDSTILL = 60.0  # Seconds in which no shuttle reaches a cell.


@click.command()
@click.argument("file", default="paper", type=click.Path())
@click.option(
    "--requests",
    "count",
    type=click.IntRange(1, 1000),
    default=12,
    show_default=True,
    metavar="N",
    help="How many to make: retrievals and parkings in turn.",
)
@speed_option(10.0)
@planner_option
@seed_option
@console_port_option
@parameters_option
@click.option("--namespace", help="The ROS namespace. Default: a new one.")
def demo(
    file: str,
    count: int,
    speed: float,
    planner: str,
    seed: int,
    console_port: int,
    overrides: dict[str, Value],
    namespace: str | None,
) -> None:
    """Start a simulated garage, serve some requests, print a summary, and stop.

    FILE is a garage file, or a bundled one: paper (the default) or testbed.
    """
    path = garage_path(file)
    garage = read_garage(file, check_connected_size)
    parameters: dict[str, Value] = {
        "garage": str(path.absolute()),
        "keep_state": False,
        "auto_confirm": True,
        "speed": speed,
        "planner": planner,
        "seed": seed,
        "console_port": console_port,
        **overrides,
    }
    nodes = [*garage_nodes("builtin", parameters), NodeSpec.of("console", parameters)]
    require_ros()
    stay_on_loopback(warn)
    if namespace is None:
        namespace = f"/demo_{secrets.token_hex(3)}"
    else:
        _check_namespace_is_free(namespace := clean_namespace(namespace))
    click.echo(f"Starting a {garage.floor.rows} x {garage.floor.cols} garage in {namespace} ...")
    with _running(namespace, nodes) as (client, check):
        _serve(garage, client, check, count, seed, _STANDSTILL)


def _check_namespace_is_free(namespace: str) -> None:
    from garage_fleet.ros.client import connect

    with connect(namespace) as client, suppress(NoAnswerError):
        client.status()
        raise click.BadParameter(f"a garage already runs in {namespace}", param_hint="--namespace")


@contextmanager
def _running(
    namespace: str, nodes: list[NodeSpec]
) -> Iterator[tuple["Client", Callable[[], object]]]:
    """Yield a client, and a check that the nodes are alive. Print their log after a failure."""
    from garage_fleet.ros.client import connect

    with tempfile.TemporaryFile() as log:
        try:
            with Supervisor(namespace, log=log) as supervisor:
                supervisor.start(*nodes)
                with connect(namespace, timeout=_START_UP / 4) as client:
                    yield client, lambda: supervisor.poll(restart=False)
        except GarageError:
            log.seek(0)
            lines = log.read().decode(errors="replace").splitlines(keepends=True)
            click.echo("".join(it for it in lines if "[INFO]" not in it), err=True, nl=False)
            raise


def _serve(
    garage: Garage,
    client: "Client",
    check: Callable[[], object],
    count: int,
    seed: int,
    timeout: float,
) -> None:
    from garage_fleet.cli._demo_view import DemoView
    from garage_fleet.ros import topics

    addresses: list[str] = []
    topics.CONSOLE.subscribe(client.node, lambda message: addresses.append(message.data))
    with showing_progress("waiting for the garage to start"):
        first = next(it for it in _statuses(client, check, _START_UP) if addresses and is_ready(it))
    click.echo(f"The console is at {addresses[0]}")
    one_move = max(garage.geometry.pitch) / garage.geometry.shuttle.max_speed
    drivers = DemoDrivers(client, count, gap=1.5 * one_move, seed=seed)
    view = DemoView(garage, first)
    topics.PROGRESS.subscribe(client.node, view.on_progress, topics.ANY_SENDER)
    contact_counts: list[int] = []
    topics.CONTACTS.subscribe(client.node, lambda contacts: contact_counts.append(contacts.count))
    # On a terminal the picture shows the progress.
    progress = nullcontext() if sys.stdout.isatty() else showing_progress(in_place=False)
    with view.showing(), progress, stage("requests", count) as served:
        for status in _statuses(client, check, timeout):
            view.on_status(status)
            drivers.follow(status)
            served.done = sum(not it.state.is_open for it in drivers.requests.values())
            if drivers.are_served or any(contact_counts):
                break
    requests, contacts = drivers.requests.values(), client.contacts().count
    click.echo()
    report(view.summary(requests, contacts))
    if contacts:
        raise GarageError("the demo ended at its first contact")
    for request in requests:
        if request.state is not RequestState.DONE:
            raise GarageError(describe(request))


def _statuses(client: "Client", check: Callable[[], object], timeout: float) -> Iterator[Status]:
    """Yield statuses. Raise GarageError if no shuttle changes for `timeout` simulated seconds."""
    last, deadline, clock = None, 0.0, LockStepClock()
    for status in client.statuses():
        check()
        clock.advance(status.time, time.monotonic())
        if status.shuttles != last:
            last, deadline = status.shuttles, clock.now + timeout
        elif clock.now > deadline:
            raise GarageError(f"nothing has happened in the garage for {timeout:g} s")
        yield status
