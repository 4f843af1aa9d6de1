"""The garage's computer: all nodes but the executors, which shuttle.launch.py starts.

ros2 launch garage_fleet garage.launch.py garage:=my_garage.yaml
"""

from launch import Action, LaunchDescription

from garage_fleet.bringup.launch_helpers import Launch, describe
from garage_fleet.bringup.node_supervisor import NodeSpec, garage_nodes
from garage_fleet.ros.parameters import USE_SIM_TIME


def _nodes(launch: Launch) -> list[Action]:
    specs = [*garage_nodes("none", launch.parameters), NodeSpec.of("console", launch.parameters)]
    return [launch.node(spec) for spec in specs if spec.kind != "executor"]


def generate_launch_description() -> LaunchDescription:
    nodes = ("manager", "planner", "console")
    return describe(_nodes, nodes=nodes, required=("garage",), also=[USE_SIM_TIME])
