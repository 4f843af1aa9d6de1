"""The garage file, in YAML or JSON. docs/reference/garage-file.md describes it.

Reading gives a garage that is consistent throughout, or raises InputError. What `dump_garage`
writes reads back as the same garage.
"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import yaml

from garage_fleet.model.files.entry import Entry
from garage_fleet.model.files.garage_reader import KEYS, read_garage
from garage_fleet.model.files.garage_size import SizeCheck
from garage_fleet.model.files.storage import check_size, read_text, write_text
from garage_fleet.model.files.syntax import parse_yaml_or_json
from garage_fleet.model.floor import Cell, Floor, show
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import ShuttleSpec
from garage_fleet.model.limits import MAX_GARAGE_BYTES

VERSION = 1

_CELLS_A_LINE = 10


def load_garage(path: Path | str, check: SizeCheck | None = None) -> Garage:
    return parse_garage(read_text(Path(path), MAX_GARAGE_BYTES), str(path), check)


def parse_garage(text: str, name: str = "garage", check: SizeCheck | None = None) -> Garage:
    """Read the text of a garage file. Errors call it `name`. `check` may refuse its size early."""
    check_size(len(text), MAX_GARAGE_BYTES, name)
    root = Entry(parse_yaml_or_json(text, name), name)
    root.check_version(VERSION)
    # A blank `empty` could mean none, or one on every free spot.
    return read_garage(root.fields(("rows", "cols"), KEYS, never_blank=("empty",)), root, check)


def save_garage(path: Path | str, garage: Garage) -> None:
    """Write JSON if `path` ends in .json, and otherwise YAML."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(_contents(garage), ensure_ascii=False) + "\n")
    else:
        write_text(path, dump_garage(garage))


def dump_garage(garage: Garage) -> str:
    """Return the YAML of a garage."""
    return "".join(f"{key}:{_layout(value)}\n" for key, value in _contents(garage).items())


def _layout(value: object) -> str:
    """Format a value. Plain cells share a line. Each named shuttle or retrieval gets its own."""
    if not isinstance(value, list):
        return f" {_inline(value)}"
    if any(isinstance(item, dict) for item in value):
        return "".join(f"\n  - {_inline(item)}" for item in value)
    starts = range(0, len(value), _CELLS_A_LINE)
    lines = [", ".join(map(show, value[start : start + _CELLS_A_LINE])) for start in starts]
    if len(lines) <= 1:
        return f" [{''.join(lines)}]"
    return " [\n" + "".join(f"  {line},\n" for line in lines) + "]"


def _inline(value: object) -> str:
    # Within a list, a lone number is written without an end-of-document mark.
    listed = yaml.safe_dump(
        [value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=2**30
    )
    return listed.strip()[1:-1]


def _contents(garage: Garage) -> dict[str, Any]:
    floor, spec = garage.floor, garage.geometry.shuttle
    shuttles = {placed: f"s{n}" for n, placed in enumerate(garage.placements, 1)}
    loaded = (placed for placed in garage.placements if placed.vehicle)
    vehicles = {placed: f"car{n}" for n, placed in enumerate(loaded, 1)}

    def names(placed: Placement) -> dict[str, str]:
        """Return the names that differ from the defaults."""
        given = {"vehicle": placed.vehicle, "shuttle": placed.shuttle}
        usual = {"vehicle": vehicles.get(placed, ""), "shuttle": shuttles[placed]}
        return {key: name for key, name in given.items() if name != usual[key]}

    def place(placed: Placement) -> Cell | dict[str, Any]:
        return {"at": placed.cell, **names(placed)} if names(placed) else placed.cell

    usual_spec = asdict(ShuttleSpec())
    shuttle = {key: value for key, value in asdict(spec).items() if value != usual_spec[key]}
    if "drive" in shuttle:
        shuttle["drive"] = spec.drive.value
    optional = {
        "ports": [] if floor == Floor.standard(floor.rows, floor.cols) else list(floor.ports),
        "blocked": sorted(floor.blocked),
        "pitch": garage.geometry.pitch,
        "shuttle": shuttle,
        "port_clearance": garage.port_clearance,
        "parked": list(map(place, garage.parked)),
        "empty": list(map(place, garage.empty or ())),
        "park": list(map(place, garage.park)),
        "retrieve": [
            {"from": wanted.placement.cell}
            | ({"port": wanted.port} if wanted.port else {})
            | names(wanted.placement)
            for wanted in garage.retrieve
        ],
        "goal": list(garage.goal or ()),
    }
    kept = {"empty": garage.empty is not None, "goal": garage.goal is not None}
    given = {key: value for key, value in optional.items() if value or kept.get(key)}
    return {"version": VERSION, "rows": floor.rows, "cols": floor.cols, **given}
