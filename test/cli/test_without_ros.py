import subprocess
import sys

import pytest

WITHOUT_ROS = (
    "import sys; sys.modules['rclpy'] = None; from garage_fleet.cli.main import main; main()"
)


def run(*arguments):
    command = [sys.executable, "-c", WITHOUT_ROS, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("arguments", [("demo",), ("up",), ("park", "x"), ("node", "manager")])
def test_a_live_command_says_what_is_missing(arguments):
    ended = run(*arguments)
    assert (ended.returncode, "needs ROS 2" in ended.stderr) == (1, True), ended.stderr


def test_the_help_and_the_parameters_need_no_ros():
    assert "retrieve" in run("--help").stdout
    assert "pose_timeout:=0.3" in run("node", "executor", "--parameters").stdout
