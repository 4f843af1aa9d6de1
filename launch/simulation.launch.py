"""A whole garage in the built-in simulator, or in Gazebo Classic with engine:=gazebo.

ros2 launch garage_fleet simulation.launch.py garage:=testbed auto_confirm:=true
"""

from launch import Action, LaunchDescription

from garage_fleet.bringup.launch_helpers import Launch, describe, discovery_range
from garage_fleet.bringup.node_supervisor import NodeSpec, garage_nodes
from garage_fleet.ros.namespaces import simulation_state


def _nodes(launch: Launch) -> list[Action]:
    state = launch.parameters["state"] or str(simulation_state(launch.namespace, launch.garage))
    parameters = {**launch.parameters, "state": state}
    engine = str(parameters["engine"])
    specs = [*garage_nodes(engine, parameters), NodeSpec.of("console", parameters)]
    return [launch.node(spec) for spec in specs]


def generate_launch_description() -> LaunchDescription:
    return describe(
        _nodes,
        nodes=("manager", "planner", "executor", "simulator", "console"),
        arguments=[discovery_range()],
        without=("shuttle", "lock_step"),
    )
