import subprocess
import sys

import pytest

from support.command_line import garage_fleet

HEAVY = {"rclpy", "matplotlib", "scipy", "pulp", "aiohttp"}


def test_help_lists_the_commands_and_no_other_module():
    listing = garage_fleet("--help").stdout.partition("Commands:")[2]
    commands = {line.split()[0] for line in listing.strip().splitlines()}
    assert commands >= {"plan", "check", "generate", "render"}
    assert not commands & {"main", "-options", "-report"}


def test_a_mistyped_command_gets_a_suggestion():
    result = garage_fleet("genrate")
    assert result.exit_code == 2
    assert "did you mean generate?" in result.output


@pytest.mark.parametrize("arguments", [["--help"], ["plan", "testbed"]])
def test_starting_loads_neither_ros_nor_a_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "garage_fleet", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & HEAVY


def test_bad_input_exits_with_2_and_one_line_on_standard_error(tmp_path):
    (tmp_path / "g.yaml").write_text("rows: 6\ncolls: 6")
    command = [sys.executable, "-m", "garage_fleet", "plan", tmp_path / "g.yaml"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == f"Error: {command[-1]}: unknown key 'colls'; did you mean cols?\n"
