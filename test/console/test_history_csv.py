"""The request history as a spreadsheet reads it."""

import csv
import io

import pytest

from garage_fleet.console.history_csv import history_csv
from garage_fleet.protocol.requests import Request, RequestKind, RequestState


def exported(text):
    return history_csv([Request(text, RequestKind.PARK, 0.0, text, reason=text)])


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_row_has_the_times_and_the_wait():
    facts = {"port": "P2", "shuttle": "s7", "priority": True, "arrived": 102.5, "ended": 130.0}
    request = Request("r1", RequestKind.RETRIEVE, 60.0, "car7", RequestState.DONE, **facts)
    assert history_csv([request]).splitlines() == [
        "id,kind,vehicle,shuttle,port,state,priority,requested,arrived,ended,wait_s,reason",
        "r1,retrieve,car7,s7,P2,done,yes,"
        "1970-01-01T00:01:00Z,1970-01-01T00:01:42Z,1970-01-01T00:02:10Z,42.5,",
    ]


@pytest.mark.parametrize("text", ["=1+1", "+49 30", "-7", "@SUM(A1)", " =1", "\t=1", "\uff1d1"])
def test_no_text_is_a_formula(text):
    [row] = rows(exported(text))
    assert [row[column][0] for column in ("id", "vehicle", "reason")] == ["'"] * 3


@pytest.mark.parametrize("text", ["a;=1+1", 'a;"=1+1', "a; @b"])
def test_no_text_is_a_formula_where_semicolons_part_the_cells(text):
    cells = exported(text).splitlines()[1].split(";")
    assert len(cells) == 4
    assert not any(cell.lstrip(' "').startswith(("=", "@")) for cell in cells)


@pytest.mark.parametrize("text", ["B-XY 123", "007", 'say "a, b"', "<b>7</b>", "京A·12345", "a=b"])
def test_other_text_comes_back_as_it_was(text):
    assert rows(exported(text))[0]["vehicle"] == text
