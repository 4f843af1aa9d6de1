"""Files that a release wrote open whole. Never change them: give a new format a migration."""

import subprocess
from pathlib import Path

from released.surface import PROGRAM

STORED = Path(__file__).parent / "87ab590"


def figures(text):
    return {tuple(line.split()) for line in text.splitlines()}


def test_a_stored_plan_is_valid_for_its_stored_garage_file_with_the_same_figures():
    command = [*PROGRAM, "check", STORED / "batch.yaml", STORED / "plan.json"]
    printed = subprocess.check_output(command, text=True)
    assert figures(printed) >= figures((STORED / "plan.txt").read_text())
