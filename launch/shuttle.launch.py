"""One shuttle's executor, wired to the topics of its base.

ros2 launch garage_fleet shuttle.launch.py garage:=my_garage.yaml shuttle:=s3 odom:=/bot/odom
"""

from dataclasses import replace

from launch import Action, LaunchDescription
from launch.actions import DeclareLaunchArgument

from garage_fleet.bringup.launch_helpers import Launch, describe
from garage_fleet.bringup.node_supervisor import NodeSpec
from garage_fleet.model.ids import check_shuttle_id
from garage_fleet.ros.parameters import USE_SIM_TIME

_TOPICS = {
    "cmd_vel": "The topic on which the base takes its velocity.",
    "odom": "The topic of the base's odometry.",
    "map_pose": "The topic of poses in `map` that correct the odometry's drift.",
    "safety_stop": "The topic of a bumper's or a lidar's stop signal.",
}


def _executor(launch: Launch) -> list[Action]:
    shuttle = str(launch.parameters["shuttle"])
    check_shuttle_id(shuttle)
    spec = NodeSpec.of("executor", launch.parameters, name=f"executor_{shuttle}")
    wiring = [(f"{shuttle}/{name}", topic) for name, topic in launch.arguments.items() if topic]
    return [launch.node(replace(spec, follows_global_clock=True), remappings=wiring)]


def generate_launch_description() -> LaunchDescription:
    topics = [
        DeclareLaunchArgument(name, default_value="", description=f"{text} Empty: <shuttle>/{name}")
        for name, text in _TOPICS.items()
    ]
    return describe(
        _executor,
        nodes=("executor",),
        arguments=topics,
        required=("garage", "shuttle"),
        without=("lock_step", "enforce_order"),
        also=[USE_SIM_TIME],
    )
