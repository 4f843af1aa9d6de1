from dataclasses import replace

from garage_fleet.nodes.manager.event_log import EventLog
from garage_fleet.protocol.messages import Mode, ShuttleReport, ShuttleState
from garage_fleet.protocol.requests import Request, RequestKind, RequestState
from garage_fleet.protocol.status import Status

IDLE = ShuttleReport("s1", (2, 1), ShuttleState.IDLE)
CALM = Status(1, 0.0, Mode.RUNNING, (), (IDLE,), ())
MOVING = Request("r1", RequestKind.RETRIEVE, 0.0, "car1", RequestState.MOVING, port="P2")


def told(*statuses):
    event_log = EventLog()
    event_log.events(CALM)
    return [event.text for status in statuses for event in event_log.events(status)]


def test_a_request_is_told_once_for_each_state():
    requests = MOVING, replace(MOVING, eta=5.0), replace(MOVING, state=RequestState.WAITING)
    assert told(*(replace(CALM, requests=(request,)) for request in requests)) == [
        "r1: retrieve car1: moving to P2",
        "r1: retrieve car1: waiting at P2",
    ]


def test_trouble_is_told_when_it_comes_and_when_it_goes():
    faulted = replace(IDLE, state=ShuttleState.FAULTED, reason="a bump")
    bad = replace(CALM, mode=Mode.STOPPED, shuttles=(faulted,), warnings=("look",))
    assert told(bad, bad, CALM, CALM) == [
        "look",
        "the emergency stop is set",
        "s1 is faulted: a bump",
        "the garage is running",
        "s1 is back",
    ]


def test_what_ended_before_a_restart_is_no_news():
    status = replace(CALM, requests=(replace(MOVING, state=RequestState.DONE),))
    assert [event.text for event in EventLog().events(status)] == [
        "ready, with 1 shuttle and 0 vehicles"
    ]


def test_a_whole_fleet_that_goes_silent_takes_one_line():
    fleet = tuple(ShuttleReport(f"s{n}", (2, n), ShuttleState.SILENT) for n in range(1, 101))
    assert told(replace(CALM, shuttles=fleet)) == [
        "s1, s2, s3, s4, s5, s6, s7, s8 and 92 more are silent"
    ]
