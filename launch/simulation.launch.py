"""A whole garage in the built-in simulator, or in Gazebo Classic with engine:=gazebo.

ros2 launch garage_fleet simulation.launch.py garage:=testbed auto_confirm:=true
"""

from launch import Action, LaunchDescription

from garage_fleet.nodes.launching import Launch, describe, discovery_range
from garage_fleet.nodes.places import simulation_state
from garage_fleet.nodes.supervisor import NodeSpec, garage_nodes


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
