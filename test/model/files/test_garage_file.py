import json
import re
from pathlib import Path

import pytest
import yaml

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.bundled import bundled_config
from garage_fleet.model.files.garage_file import dump_garage, load_garage, parse_garage, save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement, Retrieval
from garage_fleet.model.geometry import Drive, Geometry, ShuttleSpec
from garage_fleet.model.limits import MAX_GARAGE_BYTES

CLEAN = """\
rows: 6
cols: 6
ports: [[0, 1], [0, 2]]
blocked: [[3, 3]]
pitch: [0.5, 0.5]
shuttle:
  footprint: [0.2, 0.25]
  max_speed: 0.3
  drive: differential
  lag: 0.05
parked:
  - [2, 1]
  - at: [2, 2]
    vehicle: MÜ-XY 123
    shuttle: bot7
empty: [[2, 3]]
park: [[0, 1]]
retrieve:
  - {from: [4, 2], port: [0, 2]}
  - {from: [5, 2]}
goal: [[2, 2], [2, 1]]
"""
MEANT = Garage(
    floor=Floor(6, 6, ((0, 1), (0, 2)), frozenset({(3, 3)})),
    geometry=Geometry(
        (0.5, 0.5), ShuttleSpec((0.2, 0.25), 0.3, drive=Drive.DIFFERENTIAL, lag=0.05)
    ),
    parked=(Placement("s1", (2, 1), "car1"), Placement("bot7", (2, 2), "MÜ-XY 123")),
    empty=(Placement("s3", (2, 3)),),
    park=(Placement("s4", (0, 1), "car3"),),
    retrieve=(
        Retrieval(Placement("s5", (4, 2), "car4"), (0, 2)),
        Retrieval(Placement("s6", (5, 2), "car5")),
    ),
    goal=((2, 2), (2, 1)),
)
SIZE = "rows: 6\ncols: 6\n"

SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows line ends": CLEAN.replace("\n", "\r\n").encode() + b"\x1a",
    "a code page in a comment": "# Südgarage\n".encode("cp1252") + CLEAN.encode(),
    "tabs": CLEAN.replace("  ", "\t").encode(),
    "wide tabs": CLEAN.replace("    ", "\t\t").replace("  - ", "\t-\t").encode(),
    "no-break spaces": CLEAN.replace("  ", "\xa0\xa0").replace(": ", ":\xa0").encode(),
    "key case": re.sub(r"\w+:", lambda key: key[0].upper(), CLEAN).encode(),
    "stray spaces": CLEAN.replace(": ", " :  ").replace("\n", " \n").encode(),
    "spaces in a key": CLEAN.replace("max_speed", '" max speed"').encode(),
    "numbers in quotes": re.sub(r"(?<=[ \[])[\d.]+(?=[],])", r'" \g<0>"', CLEAN).encode(),
    "other numerals": CLEAN.replace("rows: 6", "rows: 06.0").replace("0.05", "5e-2").encode(),
    "a port by name": CLEAN.replace("port: [0, 2]", "port: p2").encode(),
    "a blank port": CLEAN.replace("[5, 2]}", "[5, 2], port: null}").encode(),
    "document marks": f"---\nversion: 1\n{CLEAN}---\n".encode(),
    "aliases": CLEAN.replace("- [2, 1]", "- &a [2, 1]").replace("[2, 1]]", "*a]").encode(),
    "JSON": json.dumps(yaml.safe_load(CLEAN), indent="\t").encode("utf-16"),
    "JSON with a last comma": json.dumps(yaml.safe_load(CLEAN)).encode()[:-1] + b",}",
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_means_the_same_however_it_was_saved(way, tmp_path):
    (tmp_path / "garage").write_bytes(SAVED[way])
    assert load_garage(tmp_path / "garage") == MEANT


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "garage.yaml").write_bytes(CLEAN.encode("cp1252"))
    with pytest.raises(InputError, match=r"garage.yaml: parked\[1\].vehicle: .*save .* as UTF-8"):
        load_garage(tmp_path / "garage.yaml")


def test_rows_and_cols_are_enough():
    assert parse_garage(SIZE) == Garage(Floor.standard(6, 6))


def test_a_pillar_on_row_0_is_no_default_port():
    assert parse_garage(SIZE + "blocked: [[0, 2]]").floor.ports == ((0, 1), (0, 3), (0, 4))


@pytest.mark.parametrize(
    "vehicle", ["007", "NO", "1e3", "12:30", "NULL", "1.10", "2024-01-02", "🚗"]
)
def test_an_id_stays_text(vehicle):
    garage = parse_garage(f"{SIZE}parked: [{{at: [2, 1], vehicle: {vehicle}}}]")
    assert garage.parked[0].vehicle == vehicle
    assert parse_garage(dump_garage(garage)) == garage


@pytest.mark.parametrize("name", ["garage.yaml", "garage.json"])
@pytest.mark.parametrize(
    "garage",
    [MEANT, Garage(Floor.standard(3, 3), empty=()), Garage.filled(Floor.standard(9, 7), 30)],
)
def test_a_saved_garage_reads_back_the_same(garage, name, tmp_path):
    save_garage(tmp_path / name, garage)
    assert load_garage(tmp_path / name) == garage


REFUSED = {
    "parked: [[1, 4]]": "parked[0]: cell [1, 4] is a lane; spots are rows 2-5, columns 1-4",
    "parked: [[6, 1]]": "parked[0]: cell [6, 1] is off the floor",
    "parked: [2, 1]": "parked[0]: expected a cell, as [row, column], but found '2'",
    "parked: [[2.5, 1]]": "parked[0][0]: expected a whole number",
    "parked: [[2, 1]]\nempty: [[2, 1]]": "empty[0]: cell [2, 1] is already taken by parked[0]",
    "parked: [[2, 1]]\nblocked: [[2, 1]]": "parked[0]: cell [2, 1] is a pillar",
    "parked: [[2, 1], {at: [2, 2], vehicle: CAR1}]": "parked[1]: the vehicle id 'CAR1' is already",
    "parked: [{at: [2, 2], shuttle: s2}, [2, 1]]": "parked[1]: the shuttle id s2 is already",
    "parked: [{at: [2, 2], shuttle: bot-7}]": "parked[0].shuttle: the shuttle id 'bot-7' cannot",
    "parked:\n- at: [2, 2]\n  vehicle: #7": "parked[0].vehicle: the vehicle id is empty",
    "parked: [{at: [2, 2], vehicle: \u201cA\u201d}]": "parked[0].vehicle: curly quotes",
    "parked: [{at: [2, 2], vehicle: !A }]": "line 3: the tag !A means nothing here",
    "parked: [{vehicle: A}]": "parked[0]: the key at is missing",
    "empty:": "empty: expected a list, or [] for none, but found nothing",
    "parkd: []": "unknown key 'parkd'; did you mean parked?",
    "shuttle: {maxspeed: 1}": "shuttle: unknown key 'maxspeed'; did you mean max_speed?",
    "Rows: 7": "the key rows is given twice",
    "ports: []": "ports: no port is left",
    "ports: [[3, 0]]": "ports[0]: cell [3, 0] cannot be a port",
    "ports: [[0, 1], [0, 1]]": "ports[1]: cell [0, 1] is already taken by ports[0]",
    "park: [[0, 0]]": "park[0]: cell [0, 0] is no port; the ports are P1 at [0, 1], P2",
    "retrieve: [{from: [2, 1], port: P1}, {from: [2, 2], port: P1}]": "retrieve[1]: port [0, 1] is",
    "ports: [[0, 1]]\nretrieve: [[2, 1], [2, 2]]": "retrieve: 2 vehicles cannot all end on 1",
    "parked: [[2, 1]]\ngoal: []": "goal: 0 cells for 1 vehicles",
    "pitch: [2, 2]": "pitch: a footprint of 2.3 x 5.3 m leaves no gap",
    "pitch: [2,6, 5,6]": "pitch: expected two lengths",
    "shuttle: {drive: differential}": "shuttle: a footprint of 2.3 x 5.3 m cannot turn",
    "shuttle: {drive: holonomik}": "shuttle.drive: 'holonomik' is unknown; did you mean holonomic?",
    "shuttle: {max_speed: .nan}": "shuttle.max_speed: expected a number",
    "shuttle: {max_speed: 0}": "shuttle.max_speed: expected from 0.0001 to 10000 metres a second",
    "lifts: 2\nversion: 2": "version: the file has format 2",
    "parked: [[2, 1]\nempty: []": "line 4: ",
    "parked: \0": "line 3: the control character U+0000",
    "---\nrows: 7": "line 4: a second document",
    "parked: &a [*a]": "line 3: *a names no anchor",
}


@pytest.mark.parametrize("lines", REFUSED)
def test_a_refusal_names_the_file_the_place_and_the_cause(lines):
    with pytest.raises(InputError) as refusal:
        parse_garage(SIZE + lines, "g.yaml")
    assert str(refusal.value).startswith(f"g.yaml: {REFUSED[lines]}")


LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "expected a mapping with the keys rows, cols"),
        ('{"rows": 6, "cols": 6, "rows": 7}', "rows is given twice"),
        ("rows: 3\ncols: 3\nparked: [[2, 1]]\npark: [P1]", "2 shuttles would have to end on 1"),
        ("rows: 501\ncols: 6", "from 3 to 500"),
        (f"rows: {'9' * 10_000}\ncols: 6", "from 3 to 500"),
        ("[" * 17 + "]" * 17, "nested deeper than the limit"),
        ("[" * 100_000, "nested|nesting"),
        ('{"a":' * 100_000, "nested deeper than the limit"),
        (LAUGHS, "with its aliases written out"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_past_a_limit_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_garage(text)


def test_a_file_that_is_too_large_or_missing_is_refused(tmp_path):
    with pytest.raises(InputError, match="big: cannot read it"):
        load_garage(tmp_path / "big")
    with (tmp_path / "big").open("wb") as file:
        file.truncate(MAX_GARAGE_BYTES + 1)
    with pytest.raises(InputError, match="big: the file is larger than the limit of 16 MiB"):
        load_garage(tmp_path / "big")


@pytest.mark.parametrize(("name", "side", "pitch"), [("testbed", 6, 0.3), ("paper", 12, 2.6)])
def test_the_bundled_garages_load(name, side, pitch):
    garage = load_garage(bundled_config(name))
    assert garage.floor == Floor.standard(side, side)
    assert garage.geometry.pitch[0] == pitch


def test_the_manual_s_example_loads():
    manual = (Path(__file__).parents[3] / "docs/reference/garage-file.md").read_text(
        encoding="utf-8"
    )
    garage = parse_garage(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1])
    assert garage.geometry == Geometry()
