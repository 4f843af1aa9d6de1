"""The public Python names. They keep working in every later release.

Importing this needs no ROS. Only `connect` and `Client` do, and they import it on first use.
"""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from garage_fleet.model.errors import (
    GarageError,
    InputError,
    InvalidPlanError,
    NoAnswerError,
    NoPlanError,
    PlannerError,
)
from garage_fleet.model.floor import Cell, Direction, Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.garage_file import load_garage, parse_garage
from garage_fleet.model.metrics import Metrics, measure
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve
from garage_fleet.planning.shuffle import plan_shuffle
from garage_fleet.protocol.requests import ErrorCode, RefusedError

# `Client` is left out, so that `import *` works without ROS.
__all__ = [
    "Assignment", "Bring", "Cell", "Direction", "ErrorCode", "Floor", "Garage", "GarageError",
    "InputError", "InvalidPlanError", "Metrics", "Move", "NoAnswerError", "NoPlanError", "Options",
    "Plan", "PlannerError", "Problem", "RefusedError", "connect", "load_garage", "measure",
    "parse_garage", "plan_shuffle", "solve", "validate",
]  # fmt: skip


def connect(
    namespace: str = "/garage", *, timeout: float = 5.0
) -> AbstractContextManager["Client"]:
    """Connect to the garage that runs in this ROS namespace. Use it in a `with` statement.

    The client has a node and a thread of its own. `timeout` is the seconds that it waits for each
    answer. Raises ImportError if ROS is not installed.
    """
    from garage_fleet.ros import client

    return client.connect(namespace, timeout=timeout)


if TYPE_CHECKING:
    from garage_fleet.ros.client import Client as Client
else:

    def __getattr__(name: str) -> type:
        if name != "Client":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from garage_fleet.ros.client import Client

        return Client
