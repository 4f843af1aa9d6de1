"""A whole garage in Gazebo Harmonic. It needs ros_gz_bridge.

ros2 launch garage_fleet gazebo.launch.py garage:=testbed auto_confirm:=true

The world always starts as the garage file says, so the nodes keep no state.
"""

import tempfile
from pathlib import Path

from ament_index_python import get_packages_with_prefixes
from launch import Action, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, Shutdown
from launch_ros.actions import Node

from garage_fleet.bringup.launch_helpers import Launch, describe, discovery_range
from garage_fleet.bringup.node_supervisor import NodeSpec
from garage_fleet.model.errors import InputError
from garage_fleet.sim.gazebo.stock import Release, StockWorld

_LOOPBACK = {"GZ_IP": "127.0.0.1", "IGN_IP": "127.0.0.1"}


def _check_installed(release: Release) -> None:
    if not release.is_installed():
        raise InputError(
            f"release: there is no `{' '.join(release.command)}`; "
            f"install Gazebo {release.title()}, or name the release that you have. "
            "simulation.launch.py needs no Gazebo"
        )
    if "ros_gz_bridge" not in get_packages_with_prefixes():
        raise InputError("the package ros_gz_bridge is missing; install ros-jazzy-ros-gz")


def _gazebo(launch: Launch) -> list[Action]:
    release = Release(launch.arguments["release"])
    _check_installed(release)
    folder = tempfile.TemporaryDirectory(prefix="garage_fleet-")
    world, bridge = StockWorld(launch.garage, launch.namespace, release).save(Path(folder.name))

    def on_exit(*_: object) -> Action:
        folder.cleanup()
        return Shutdown(reason="Gazebo has ended")

    def process(name: str, *options: str) -> Action:
        return ExecuteProcess(
            cmd=[*release.command, *options],
            name=name,
            additional_env=_LOOPBACK,
            output="screen",
            on_exit=on_exit,
        )

    # Started by one command, the server waits for a message from the window, and can miss it.
    window = [process("gazebo_window", "-g")] if launch.arguments["gui"] == "true" else []
    return [
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            name="bridge",
            namespace=launch.namespace,
            parameters=[{"config_file": str(bridge)}],
            additional_env=launch.environment | _LOOPBACK,
            on_exit=Shutdown(reason="the bridge has ended"),
        ),
        process("gazebo", "-s", "-r", str(world)),
        *window,
    ]


def _everything(launch: Launch) -> list[Action]:
    parameters = {**launch.parameters, "use_sim_time": True, "keep_state": False}
    # Without the watchdog Gazebo's shuttles would hold their last commands for ever, and the
    # others would start again with no memory of where anything is.
    vital = [NodeSpec.of(it, parameters) for it in ("watchdog", "manager", "planner", "executor")]
    return [
        *_gazebo(launch),
        *(launch.node(spec, vital=True) for spec in vital),
        launch.node(NodeSpec.of("console", launch.parameters)),
    ]


def generate_launch_description() -> LaunchDescription:
    release = DeclareLaunchArgument(
        "release",
        default_value=Release.HARMONIC.value,
        choices=[release.value for release in Release],
        description="The Gazebo that is installed.",
    )
    gui = DeclareLaunchArgument(
        "gui", default_value="true", choices=["true", "false"], description="Open Gazebo's window."
    )
    return describe(
        _everything,
        nodes=("manager", "planner", "executor", "watchdog", "console"),
        arguments=[release, gui, discovery_range()],
        without=("shuttle", "lock_step", "state", "keep_state"),
    )
