"""Describes what users rely on, as plain data, and compares two such descriptions.

It reaches the product only as a user does, so it stays the same when modules move. record.py
stores the description of a release.
"""

import enum
import inspect
import json
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from importlib.metadata import entry_points

import click

PROGRAM = (sys.executable, "-m", "garage_fleet")
PARTS = ("commands", "parameters", "python", "client", "interfaces")
"""The functions below that need no running garage and no `launch`."""
PYTHON_NAMES = {
    "model.errors": ["InputError", "NoPlanError"],
    "model.garage_file": ["load_garage", "parse_garage"],
    "model.metrics": ["measure"],
    "model.plan": ["Plan"],
    "model.plan_file": ["dump_tracks", "tracks_of"],
    "model.problem": ["Problem"],
    "planning.options": ["Options"],
    "planning.planners": ["solve"],
    "planning.shuffle": ["plan_shuffle"],
}
CLIENT_NAMES = {"nodes.client": ["Client", "ErrorCode", "NoAnswerError", "RefusedError", "connect"]}


def broken(promised, found, place=""):
    """Yield a line for each promise that `found` does not keep.

    Anything may be added, with two exceptions: `required` may only shrink, and a list called
    `in order` may only grow at its end.
    """
    if isinstance(promised, dict):
        for key, value in promised.items():
            if key in found:
                yield from broken(value, found[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif place.endswith("/required"):
        yield from (f"{place}: {it} is new" for it in found if it not in promised)
    elif place.endswith("/in order"):
        if found[: len(promised)] != promised:
            yield f"{place}: {found} does not begin with {promised}"
    elif isinstance(promised, list):
        yield from (f"{place}: {it} is gone" for it in promised if it not in found)
    elif found != promised:
        yield f"{place}: {promised!r} has become {found!r}"


def _command(command, parent=None):
    context = command.context_class(command, parent=parent, **command.context_settings)
    takes, required, position = {}, [], 0
    for it in command.get_params(context):
        if getattr(it, "hidden", False):
            continue
        if isinstance(it, click.Argument):
            position += 1
            names = [f"argument {position}"]
        else:
            names = [*it.opts, *it.secondary_opts]
        facts = {"values": 0 if getattr(it, "is_flag", False) else it.nargs}
        if it.multiple:
            facts["repeatable"] = True
        if hasattr(it.type, "choices"):
            facts["choices"] = sorted(it.type.choices)
        takes |= dict.fromkeys(names, facts)
        required += names[:1] if it.required else []
    described = {"takes": takes, "required": required}
    if isinstance(command, click.Group):
        described["commands"] = {
            name: _command(command.get_command(context, name), context)
            for name in command.list_commands(context)
        }
    return described


def commands():
    return _command(entry_points(group="console_scripts")["garage-fleet"].load())


def parameters():
    """Return the type of each parameter that `garage-fleet node` lists."""
    described = {}
    for node in commands()["commands"]["node"]["takes"]["argument 1"]["choices"]:
        listed = subprocess.check_output([*PROGRAM, "node", node, "--parameters"], text=True)
        defaults = re.findall(r'^(\w+):=("[^"]*"|\S+)', listed, re.MULTILINE)
        described[node] = {name: type(json.loads(value)).__name__ for name, value in defaults}
    return described


def _message(kind):
    constants = {name: getattr(kind, name) for name in dir(kind) if name.isupper()}
    return {
        "fields": kind.get_fields_and_field_types(),
        "constants": {
            name: value
            for name, value in constants.items()
            if isinstance(value, int | float | str) and not name.endswith("__DEFAULT")
        },
    }


def interfaces():
    parts = {"msg": [], "srv": ["Request", "Response"], "action": ["Goal", "Result", "Feedback"]}
    return {
        f"{folder}/{name}": {it: _message(getattr(kind, it)) for it in names} or _message(kind)
        for folder, names in parts.items()
        for name, kind in vars(import_module(f"garage_fleet.{folder}")).items()
        if inspect.isclass(kind) and "_" not in name
    }


def _signature(function):
    taken = [it for it in inspect.signature(function).parameters.values() if it.name != "self"]
    taken = [it for it in taken if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)]
    return {
        "in order": [it.name for it in taken if it.kind is not it.KEYWORD_ONLY],
        "keywords": [it.name for it in taken if it.kind is not it.POSITIONAL_ONLY],
        "required": [it.name for it in taken if it.default is it.empty],
    }


def _python_object(thing):
    if not inspect.isclass(thing):
        return _signature(thing)
    if issubclass(thing, enum.Enum):
        return {"members": {it.name: it.value for it in thing}}
    if issubclass(thing, Exception):
        return {"is an exception": True}
    methods = inspect.getmembers(thing, inspect.isfunction)
    public = {name: _signature(method) for name, method in methods if not name.startswith("_")}
    return _signature(thing) | {"methods": public}


def _python(modules):
    paths = [f"garage_fleet.{module}.{name}" for module in modules for name in modules[module]]
    return {path: _python_object(pkgutil.resolve_name(path)) for path in paths}


def python():
    return _python(PYTHON_NAMES)


def client():
    return _python(CLIENT_NAMES)


def launch_files(folder):
    from launch import LaunchContext
    from launch.launch_description_sources import PythonLaunchDescriptionSource

    described = {}
    for path in sorted(folder.glob("*.launch.py")):
        source = PythonLaunchDescriptionSource(str(path))
        taken = source.get_launch_description(LaunchContext()).get_launch_arguments()
        described[path.name] = {
            "takes": {it.name: {"choices": it.choices} if it.choices else {} for it in taken},
            "required": [it.name for it in taken if it.default_value is None],
        }
    return described
