"""Helpers for tests of the launch files. Importing this skips them where `launch` is missing."""

from contextlib import contextmanager
from pathlib import Path

import pytest

# Not `launch` itself, for from the project's root that name finds our own folder.
pytest.importorskip("launch_pytest", reason="launch_pytest comes only with an install of ROS 2")

from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from support.live import connect
from support.scenarios import DEADLINE

FOLDER = Path(__file__).parents[2] / "launch"


def source(name):
    return PythonLaunchDescriptionSource(str(FOLDER / f"{name}.launch.py"))


def include(name, **arguments):
    """Return a launch file in a group, which keeps its arguments from the next one."""
    written = [(key, str(value)) for key, value in arguments.items()]
    return GroupAction([IncludeLaunchDescription(source(name), launch_arguments=written)])


@contextmanager
def client_of(namespace):
    with connect(namespace, timeout=DEADLINE / 2) as client:
        yield client
