"""What the launch files share. They start the same nodes as `up`, with the same parameters.

Their arguments come from the table in ros/parameters.py, and are checked before anything starts.
Only the launch files import this module, since `launch` comes only with an install of ROS.
"""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node

from garage_fleet.bringup.node_supervisor import BAD_INPUT_STATUS, NodeSpec
from garage_fleet.model.errors import InputError
from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.model.files.garage_size import check_live_size
from garage_fleet.model.garage import Garage
from garage_fleet.ros.namespaces import DEFAULT_NAMESPACE, clean_namespace
from garage_fleet.ros.parameters import PARAMETERS, Parameter, Value, parse_assignment
from garage_fleet.ros.transport import loopback_environment, loopback_warnings


@dataclass(frozen=True)
class Launch:
    """One run of a launch file."""

    namespace: str
    garage: Garage
    parameters: Mapping[str, Value]
    arguments: Mapping[str, str]
    """The launch file's own arguments, which are not parameters of a node."""

    @property
    def environment(self) -> dict[str, str]:
        reach = self.arguments.get("discovery_range")
        if reach == "LOCALHOST":
            return loopback_environment()
        return {"ROS_AUTOMATIC_DISCOVERY_RANGE": reach} if reach else {}

    def node(
        self, spec: NodeSpec, *, remappings: Sequence[tuple[str, str]] = (), vital: bool = False
    ) -> Action:
        """Return a node that is started again if it dies, or that ends the launch if `vital`."""

        def on_exit(event: Any, _context: LaunchContext) -> Action | None:
            if event.returncode == BAD_INPUT_STATUS:
                raise InputError(f"the {spec.name} refused to start")
            return Shutdown(reason=f"the {spec.name} has ended") if vital else None

        return Node(
            package="garage_fleet",
            executable="garage-fleet",
            exec_name=spec.name,
            arguments=["node", spec.kind, *spec.ros_arguments(self.namespace)],
            remappings=remappings,
            additional_env=self.environment,
            output="screen",
            respawn=not vital,
            respawn_delay=1.0,
            on_exit=on_exit,
        )


def discovery_range() -> DeclareLaunchArgument:
    """Return the `discovery_range` argument, which every simulation has."""
    return DeclareLaunchArgument(
        "discovery_range",
        default_value="LOCALHOST",
        choices=["LOCALHOST", "SUBNET"],
        description="How far ROS discovery reaches. Keep real shuttles out of its range.",
    )


def describe(
    actions: Callable[[Launch], Iterable[Action]],
    *,
    nodes: Iterable[str],
    arguments: Sequence[DeclareLaunchArgument] = (),
    required: Collection[str] = (),
    without: Collection[str] = (),
    also: Iterable[Parameter] = (),
) -> LaunchDescription:
    """Describe a launch that takes its own `arguments`, and the parameters of `nodes`."""
    offered = {it.name: it for node in nodes for it in PARAMETERS[node] if it.name not in without}
    offered |= {it.name: it for it in also}

    def start(context: LaunchContext) -> list[Action]:
        given = context.launch_configurations
        parameters = dict(parse_assignment(f"{name}:={given[name]}") for name in offered)
        garage = load_garage(garage_path(str(parameters["garage"])), check_live_size)
        own = {argument.name: given[argument.name] for argument in arguments}
        if own.get("discovery_range") == "LOCALHOST":
            for warning in loopback_warnings():
                get_logger("garage_fleet").warning(warning)
        return list(actions(Launch(clean_namespace(given["namespace"]), garage, parameters, own)))

    namespace = DeclareLaunchArgument(
        "namespace", default_value=DEFAULT_NAMESPACE, description="The garage's ROS namespace."
    )
    declared = (_declared(it, required=name in required) for name, it in offered.items())
    return LaunchDescription([namespace, *arguments, *declared, OpaqueFunction(function=start)])


def _declared(parameter: Parameter, *, required: bool) -> DeclareLaunchArgument:
    default = parameter.default
    written = default if isinstance(default, str) else json.dumps(default)
    return DeclareLaunchArgument(
        parameter.name,
        default_value=None if required else written,
        description=f"{parameter.description} [{parameter.allowed}]",
    )
