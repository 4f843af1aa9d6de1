"""What pip installs with the package. These skip where pip did not install it with ROS."""

import re
from importlib.metadata import PackageNotFoundError, requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def by_name(lines):
    requirements = (Requirement(line.partition("#")[0]) for line in lines)
    return {canonicalize_name(it.name): it for it in requirements}


@pytest.fixture
def required():
    try:
        found = by_name(line for line in requires("garage_fleet") or () if "extra ==" not in line)
    except PackageNotFoundError:
        found = {}
    if "ros-jazzy-rclpy" not in found:
        pytest.skip("pip did not install the package with ROS from wheels")
    return found


def test_every_ros_wheel_is_pinned_even_if_only_another_wheel_needs_it(required):
    wheels = {name for name in required if name.startswith("ros-")}
    assert [it for it in wheels if not str(required[it].specifier).startswith("==")] == []
    needed = {name for wheel in wheels for name in by_name(requires(wheel) or ())}
    assert {name for name in needed if name.startswith("ros-")} <= wheels


def test_every_ros_package_that_is_asked_for_is_used(required):
    source = "".join(path.read_text() for path in (ROOT / "garage_fleet").rglob("*.py"))
    imported = set(re.findall(r"^\s*(?:from|import) (\w+)", source, re.MULTILINE))
    asked = {name.removeprefix("ros-jazzy-") for name in required if name.startswith("ros-jazzy-")}
    # Our action's generated code needs action_msgs.
    assert {name.replace("-", "_") for name in asked} - {"action_msgs"} <= imported


def test_the_oldest_version_that_is_tested_is_the_oldest_that_is_claimed(required):
    lines = (ROOT / "requirements-oldest.txt").read_text().splitlines()
    tested = by_name(line for line in reversed(lines) if not line.startswith("#"))
    for name, claimed in required.items():
        if not name.startswith("ros-"):
            [least], [pin] = claimed.specifier, tested[name].specifier
            assert pin.version.startswith(f"{least.version}."), name
