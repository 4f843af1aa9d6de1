"""docs/reference/interfaces.md says what the code does."""

import json
from dataclasses import replace
from pathlib import Path

from garage_fleet.planning.planners import PLANNERS
from garage_fleet.ros.parameters import PARAMETERS

PAGE = (Path(__file__).parents[2] / "docs/reference/interfaces.md").read_text()


def parameter_rows():
    rows = dict.fromkeys(row for table in PARAMETERS.values() for row in table)
    for row in rows:
        nodes = ", ".join(node for node, table in PARAMETERS.items() if row in table)
        if row.name == "planner":  # The page does not list the plug-ins that are installed here.
            row = replace(row, choices=tuple(PLANNERS))
        default = json.dumps(row.default)
        yield f"| `{row.name}` | {nodes} | `{default}` | {row.allowed} | {row.description} |"


def test_the_page_has_the_table_of_parameters():
    table = PAGE.partition("## Parameters")[2].partition("\n## ")[0]
    assert [line for line in table.splitlines() if line.startswith("| `")] == list(parameter_rows())
