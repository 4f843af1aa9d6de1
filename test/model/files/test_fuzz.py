"""Seeded damage to good input: it is read, or refused with one of our own errors.

FUZZ_ROUNDS=100000 makes it a long search.
"""

import os
import re
from collections import Counter
from random import Random

from garage_fleet.model.errors import InputError, InvalidPlanError
from garage_fleet.model.files.garage_file import dump_garage, load_garage, parse_garage
from garage_fleet.model.files.plan_check import audit
from garage_fleet.model.files.plan_file import load_plan
from garage_fleet.model.times import parse_departure

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1000"))

GARAGES = [
    """rows: 5
cols: 6
ports: [[0, 1], [0, 2]]
blocked: [[3, 3]]
pitch: [2.6, 5.6]
shuttle: {footprint: [2.3, 5.3], max_speed: 1, drive: holonomic, pose_error: 0.01}
parked:
  - &a [2, 1]
  - {at: [2, 2], vehicle: "B 1", shuttle: bot7}
park: [P1]
retrieve:
  - {from: [4, 2], port: [0, 2]}
goal: [[2, 2], *a]
""",
    '{"rows": 4, "cols": 4, "parked": [{"at": [2, 1], "vehicle": "B 1"}], "empty": [[3, 1]]}',
]
PLANS = [
    '{"version": 1, "optimal": true, "vehicles": [{"start": [2, 1], "moves": ".R"}]}',
    """{"vehicles": [{"start": [2, 1], "moves": "UU", "port": [0, 1], "requested": 0},
    {"start": [0, 1], "moves": "DD", "appears": 3}]}""",
]
TIMES = ["17:30", "5:30 pm", "tomorrow 08:00", "+2h30m", "2030-05-17T17:30:00.5+02:00"]

SPLINTERS = [
    *"[]{}:,-+#&*!|>%@?'\"\\\t\n\r\0 .0123UDLRTZ~²\u0663ß\x85\u2028\ufeff\U0001f697",
    *("null", "true", "NaN", "1e999", "-1", "24", "9999", "9" * 5000, "[]", "{}", '""', "[[2, 1]]"),
    *("*a", "&a ", "<<: ", "? ", "!!binary ", "!%c0%80 ", "\n---\n", "%YAML 9.9\n", "%TAG ! %ff\n"),
    *("\\ud800", "\\U99999999", "\\x00", "\\u0085", "\\uffff"),
]


def damaged(samples):
    """Yield samples with a few of their words and signs replaced, repeated or dropped."""
    for seed in range(ROUNDS):
        random = Random(seed)
        pieces = re.findall(r"\w+|\W", random.choice(samples))
        for _ in range(random.randint(1, 3)):
            start, new = random.randrange(len(pieces)), random.choice((SPLINTERS, pieces, [""]))
            pieces[start : start + random.randint(0, 1)] = [random.choice(new)]
        yield "".join(pieces), random


def damaged_files(samples, path):
    for text, random in damaged(samples):
        data = bytearray(text.encode(random.choice(["utf-8", "utf-16", "cp1252"]), "replace"))
        if random.random() < 0.1:
            data[random.randrange(len(data))] = random.randrange(256)
        path.write_bytes(data)
        yield path


def outcomes(read, inputs):
    counts = Counter()
    for given in inputs:
        try:
            read(given)
            counts["read"] += 1
        except (InputError, InvalidPlanError) as error:
            counts[type(error)] += 1
    return set(counts)


def test_a_damaged_garage_file_raises_only_our_errors(tmp_path):
    garages = []
    files = damaged_files(GARAGES, tmp_path / "garage")
    assert outcomes(lambda path: garages.append(load_garage(path)), files) == {"read", InputError}
    for garage in set(garages):
        assert parse_garage(dump_garage(garage)) == garage


def test_a_damaged_plan_file_raises_only_our_errors(tmp_path):
    garage, files = parse_garage(GARAGES[1]), damaged_files(PLANS, tmp_path / "plan")
    seen = outcomes(lambda path: audit(garage, load_plan(path)), files)
    assert seen == {"read", InputError, InvalidPlanError}


def test_a_damaged_time_raises_only_our_errors():
    texts = (text for text, _ in damaged(TIMES))
    assert outcomes(lambda text: parse_departure(text, 1.9e9), texts) == {"read", InputError}
