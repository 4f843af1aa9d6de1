"""Installs plug-in planners as pip does: a module, and the metadata of its package."""

import tomllib
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "planner_plugin"
GROUP = "garage_fleet.planners"

_PREAMBLE = """\
import os, sys, time
from dataclasses import replace
from garage_fleet.api import *

def plan(problem, options):
    good = solve(problem, "concat", options)
"""


def install(folder, package, entry_points, source):
    """Return the folder, which belongs on the Python path."""
    metadata = folder / f"{package.replace('-', '_')}-1.0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    lines = (f"{name} = {target}\n" for name, target in entry_points.items())
    (metadata / "entry_points.txt").write_text(f"[{GROUP}]\n{''.join(lines)}")
    for target in entry_points.values():
        (folder / f"{target.partition(':')[0]}.py").write_text(source)
    return folder


def install_example(folder):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    source = (EXAMPLE / "sliding_planner.py").read_text()
    return install(folder, project["name"], project["entry-points"][GROUP], source)


def install_planner(folder, body, name="mine"):
    """Install a planner that runs one line of code. There, `good` is a valid plan."""
    return install(folder, "acme", {name: "acme:plan"}, f"{_PREAMBLE}    {body}\n")
