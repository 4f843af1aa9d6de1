"""Writes docs/reference/python-api.md from the docstrings: python test/api/reference_page.py"""

import ast
import inspect
from pathlib import Path

from garage_fleet import api

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs/reference/python-api.md"

SECTIONS = {
    "Garage files": "load_garage parse_garage Garage",
    "Planning": "solve plan_shuffle validate measure Options Metrics",
    "Problems": "Problem Bring Floor Cell",
    "Plans": "Plan Move Assignment Direction",
    "A running garage": "connect Client",
    "Errors": "GarageError InputError NoPlanError InvalidPlanError PlannerError NoAnswerError "
    "RefusedError ErrorCode",
}
ONLY = {
    "Garage": "floor problem",
    "Floor": "rows cols ports blocked standard is_open is_spot cells spots port_names neighbours",
    "Direction": "UP DOWN LEFT RIGHT of opposite between",
}
"""The public members of the classes that also have internal ones."""
MODULES = {"Cell": "garage_fleet.model.floor", "Client": "garage_fleet.ros.client"}
"""For the names that cannot say where they are defined, or only with ROS."""

INTRODUCTION = """\
# The Python API

<!-- Generated from the docstrings by `python test/api/reference_page.py`. Do not edit. -->

Import these names from `garage_fleet.api`. They keep working in every later release, with the
members that this page lists. Only `connect` and `Client` need ROS.

```python
from garage_fleet.api import Options, load_garage, measure, solve

problem = load_garage("batch.yaml").problem()
plan = solve(problem, "wave", Options(seed=0))
print(measure(problem, plan).makespan)
```

[Write a planner](../how-to/write-a-planner.md) shows how to add a planner of your own.

The import paths of earlier releases, such as `garage_fleet.nodes.client`, keep working too. So do
`tracks_of` and `dump_tracks` in `garage_fleet.model.plan_file`, which turn a plan into the text of
a plan file. Apart from the [ROS interfaces](interfaces.md), everything else is internal.
"""


def definitions(body):
    """Yield the name, the syntax tree and the docstring of each definition."""
    for node, after in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node, ast.get_docstring(node) or ""
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            text = after.value.value if isinstance(after, ast.Expr) else ""
            yield ast.unparse(target), node, inspect.cleandoc(text)


def signature(node):
    if not isinstance(node, ast.FunctionDef):
        text = ast.unparse(node).replace("field(default_factory=dict)", "{}")
        return text.partition(" = (")[0] if isinstance(node, ast.Assign) else text
    returns = ast.unparse(node.returns).replace("'", "")
    marks = {ast.unparse(mark) for mark in node.decorator_list}
    if marks & {"property", "cached_property"}:
        return f"{node.name}: {returns}"
    node.args.args = [it for it in node.args.args if it.arg not in ("self", "cls")]
    static = "static " if marks & {"classmethod", "staticmethod"} else ""
    arguments = ast.unparse(node.args).replace("=", " = ")
    return f"{static}{node.name}({arguments}) -> {returns}"


def entry(name):
    path = ROOT.joinpath(*(MODULES.get(name) or getattr(api, name).__module__).split("."))
    source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text()
    node, text = next(it[1:] for it in definitions(ast.parse(source).body) if it[0] == name)
    assert text, f"{name} has no docstring"
    if not isinstance(node, ast.ClassDef):
        return f"### `{name}`\n\n```python\n{signature(node)}\n```\n\n{text}\n"
    members = [
        f"- `{signature(member).replace('__init__', name).removesuffix(' -> None')}`"
        + (f"<br>{' '.join(about.split())}" if about else "")
        + "\n"
        for key, member, about in definitions(node.body)
        if (key in ONLY[name].split() if name in ONLY else key == "__init__" or key[0] != "_")
    ]
    return "\n".join(filter(None, [f"### `{name}`\n\n{text}\n", "".join(members)]))


def page():
    parts = [INTRODUCTION]
    for title, names in SECTIONS.items():
        parts += [f"## {title}\n", *map(entry, names.split())]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page())
