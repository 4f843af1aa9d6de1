"""What the live commands share: finding ROS, and talking to a garage."""

import functools
import importlib
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from garage_fleet.cli._options import finite
from garage_fleet.model.errors import GarageError, InputError
from garage_fleet.model.floor import Cell, show
from garage_fleet.nodes.manager.event_log import describe
from garage_fleet.protocol.requests import ErrorCode, RefusedError, RequestState
from garage_fleet.ros.namespaces import DEFAULT_NAMESPACE, clean_namespace
from garage_fleet.ros.parameters import parse_assignment
from garage_fleet.ros.transport import check_middleware

if TYPE_CHECKING:
    from garage_fleet.ros.client import Client

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CELL = re.compile(r"[\[(]?\s*(\d{1,6})\s*[, ]\s*(\d{1,6})\s*[\])]?")

namespace_option = click.option(
    "--namespace",
    default=DEFAULT_NAMESPACE,
    show_default=True,
    callback=lambda _context, _parameter, text: clean_namespace(text),
    help="The garage's ROS namespace.",
)
parameters_option = click.option(
    "--param",
    "-p",
    "overrides",
    multiple=True,
    callback=lambda _context, _parameter, texts: dict(map(parse_assignment, texts)),
    metavar="NAME:=VALUE",
    help="Set any parameter of the nodes. May be repeated.",
)
port_option = click.option("--port", default="", metavar="NAME", help="Such as P2. Default: any.")
console_port_option = click.option(
    "--console-port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port of the web console. Default: the first free one from 8470.",
)
wait_option = click.option(
    "--wait", is_flag=True, help="Return when the request ends, or needs the driver."
)
priority_option = click.option("--priority", is_flag=True, help="Overtake other requests.")
request_id_option = click.option(
    "--request-id", default="", metavar="ID", help="A repeat with this id makes no new request."
)


def speed_option(default: float) -> Callable[[_Function], _Function]:
    return click.option(
        "--speed",
        type=float,
        default=default,
        show_default=True,
        metavar="X",
        help="Simulate up to this many times faster than real time.",
    )


def _place(_context: click.Context, _parameter: click.Parameter, text: str) -> Cell | str:
    if cell := _CELL.fullmatch(text.strip()):
        return int(cell[1]), int(cell[2])
    if not text.strip()[:1].isalpha():
        raise InputError(f"{text!r} is no place; write a cell as ROW,COLUMN, or a port as P2")
    return text


place_argument = click.argument("place", callback=_place)


def show_place(place: Cell | str) -> str:
    return place.strip().upper() if isinstance(place, str) else show(place)


def warn(*warnings: str) -> None:
    """Print each warning that is not empty on standard error."""
    for warning in filter(None, warnings):
        click.echo(f"Warning: {warning}", err=True)


def require_ros() -> None:
    """Raise GarageError, saying what is missing, unless the nodes can run here."""
    check_middleware()
    try:
        importlib.import_module("garage_fleet.ros.topics")
    except ImportError as error:
        raise GarageError(
            f"this command needs ROS 2 and garage_fleet's built messages ({error}). On Linux "
            "x86-64, `pip install` brings both; elsewhere, build the package with colcon in a "
            "ROS 2 Jazzy workspace, and source it. The offline commands work without"
        ) from error


def with_client(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command --namespace and --timeout, and a client as its first argument."""

    @namespace_option
    @click.option(
        "--timeout",
        type=click.FloatRange(min=0, min_open=True),
        callback=finite,
        default=5.0,
        show_default=True,
        metavar="S",
        help="Seconds to wait for the garage to answer.",
    )
    @functools.wraps(command)
    def run(namespace: str, timeout: float, **arguments: Any) -> None:
        require_ros()
        from garage_fleet.ros.client import connect

        with connect(namespace, timeout=timeout) as client:
            try:
                command(client, **arguments)
            except RefusedError as error:
                if error.code is ErrorCode.BAD_REQUEST:
                    raise InputError(str(error)) from error
                raise

    return run


def report_request(client: "Client", request_id: str, wait: bool) -> None:
    """Print a request's state. With `wait`, first wait until it ends or needs its driver."""
    request = client.wait(request_id) if wait else client.request(request_id)
    if request.state in (RequestState.CANCELLED, RequestState.FAILED):
        raise GarageError(describe(request))
    click.echo(describe(request))
