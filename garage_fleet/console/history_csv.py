"""Writes ended requests as CSV, escaped so that a spreadsheet reads no id as a formula."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import UTC, datetime

from garage_fleet.protocol.requests import Request

BOM = "\ufeff"
"""The byte order mark, which makes Excel read a file as UTF-8."""
COLUMNS = (
    *("id", "kind", "vehicle", "shuttle", "port", "state", "priority"),
    *("requested", "arrived", "ended", "wait_s", "reason"),
)

# Where lists are written with semicolons, a spreadsheet begins a new cell after each.
_FORMULA = re.compile(r"""(?:^|(?<=[;\t]))(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])""")


def history_csv(requests: Iterable[Request]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows(map(_row, requests))
    return text.getvalue()


def _row(request: Request) -> list[str]:
    names = (request.id, request.kind, request.vehicle, request.shuttle, request.port)
    times = (request.requested, request.arrived, request.ended)
    return [
        *map(_escaped, (*names, request.state)),
        "yes" if request.priority else "no",
        *map(_utc, times),
        "" if request.arrived is None else f"{request.arrived - request.requested:.1f}",
        _escaped(request.reason),
    ]


def _escaped(text: str) -> str:
    return _FORMULA.sub("'", text)


def _utc(seconds: float | None) -> str:
    return "" if seconds is None else f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"
