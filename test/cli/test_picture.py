from dataclasses import replace

from rich.console import Console

from garage_fleet.cli._picture import overview, picture
from garage_fleet.model.floor import Floor
from garage_fleet.protocol.messages import Mode, ShuttleReport, ShuttleState
from garage_fleet.protocol.requests import Request, RequestKind
from garage_fleet.protocol.status import Status, Vehicle

FLOOR = replace(Floor.standard(4, 4), blocked=frozenset({(3, 2)}))
STATUS = Status(
    serial=1,
    time=0.0,
    mode=Mode.RUNNING,
    vehicles=(Vehicle("B-XY 123", "s1", (2, 1)),),
    shuttles=(
        ShuttleReport("s1", (2, 1), ShuttleState.IDLE),
        ShuttleReport("s2", (2, 2), ShuttleState.IDLE),
        ShuttleReport("s3", (1, 0), ShuttleState.SILENT),
    ),
    requests=(),
    closed=((3, 0),),
)


def test_everything_on_the_floor_can_be_told_apart_without_colour():
    assert picture(FLOOR, STATUS, width=80).plain.splitlines() == [
        "       P1    P2        ",
        " !s3                   ",
        "      Y 123  [ ]       ",
        "xxxxx   ·   #####      ",
    ]


def test_a_narrow_terminal_gets_narrow_cells():
    assert {len(line) for line in picture(FLOOR, STATUS, width=8).plain.splitlines()} == {7}


def test_a_long_plate_is_shown_whole_on_one_line_however_narrow_the_terminal():
    parked, arriving = "東京 " + "P" * 60, "B-XY " + "A" * 59
    status = replace(
        STATUS,
        vehicles=(Vehicle(parked, "s1", (2, 1)),),
        requests=(Request("r" * 64, RequestKind.PARK, 0.0, arriving),),
    )
    console = Console(width=40, soft_wrap=True)
    with console.capture() as printed:
        console.print(overview(FLOOR, status, console.width))
    assert all(text in printed.get() for text in (f"[2, 1] {parked}\n", arriving, "r" * 64))
