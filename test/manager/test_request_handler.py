import math

import pytest

from garage_fleet.manager import request_handler as handler_module
from garage_fleet.manager import state as manager_state
from garage_fleet.protocol.messages import Report, Stage, TaskReport
from garage_fleet.protocol.requests import ErrorCode, RefusedError
from support.world import brisk_garage, manager_of


@pytest.fixture
def manager():
    return manager_of(brisk_garage())[0]


@pytest.mark.parametrize(
    ("call", "code", "words"),
    [
        (lambda d: d.retrieve(0, "nobody"), ErrorCode.UNKNOWN_VEHICLE, "nobody is not in"),
        (lambda d: d.park(0, " CAR1 "), ErrorCode.DUPLICATE_VEHICLE, "already parked"),
        (lambda d: d.park(0, "new", port="P9"), ErrorCode.UNKNOWN_PORT, "P1 to P4"),
        (lambda d: d.retrieve(0, "Car2"), ErrorCode.ALREADY_REQUESTED, "open request: mine"),
        (lambda d: d.park(0, "  "), ErrorCode.BAD_REQUEST, "vehicle id"),
        (lambda d: d.park(0, "x" * 10_000), ErrorCode.BAD_REQUEST, "vehicle id"),
        (lambda d: d.park(0, "new", departure=math.nan), ErrorCode.BAD_REQUEST, "departure"),
        (lambda d: d.park(0, "new", request_id="mine"), ErrorCode.BAD_REQUEST, "already used"),
        (lambda d: d.confirm(0, "mine"), ErrorCode.WRONG_STATE, "queued, not waiting"),
        (lambda d: d.cancel(0, "other"), ErrorCode.UNKNOWN_REQUEST, "other is neither"),
        (lambda d: d.shuffle(0, method="magic"), ErrorCode.BAD_REQUEST, "column, rubik"),
        (lambda d: d.leave(0, "s99"), ErrorCode.UNKNOWN_SHUTTLE, "s99"),
        (lambda d: d.leave(0, "s2"), ErrorCode.ALREADY_REQUESTED, "serving request mine"),
        (lambda d: d.set_departure("nobody", 1.0), ErrorCode.UNKNOWN_VEHICLE, "nobody"),
    ],
)
def test_a_refusal_has_a_code_and_a_cause_and_changes_nothing(manager, call, code, words):
    mine = manager.request_handler.retrieve(0, "car2", request_id="mine")
    with pytest.raises(RefusedError, match=words) as refusal:
        call(manager.request_handler)
    assert refusal.value.code is code
    assert manager.open_requests() == [mine]


def test_garage_is_full_once_every_empty_shuttle_is_promised(manager):
    manager.request_handler.park(0, "a")
    manager.request_handler.park(0, "b")
    with pytest.raises(RefusedError) as refusal:
        manager.request_handler.park(0, "c")
    assert refusal.value.code is ErrorCode.GARAGE_FULL
    manager.request_handler.cancel(0, "b")
    assert manager.request_handler.park(0, "c").state == "queued"


def test_open_requests_are_limited(manager, monkeypatch):
    monkeypatch.setattr(handler_module, "MAX_OPEN_REQUESTS", 1)
    manager.request_handler.retrieve(0, "car1")
    with pytest.raises(RefusedError) as refusal:
        manager.request_handler.retrieve(0, "car2")
    assert refusal.value.code is ErrorCode.TOO_MANY_REQUESTS


def test_a_repeat_returns_the_same_request_even_after_it_has_ended(manager):
    first = manager.request_handler.retrieve(0, "car1", request_id="once")
    assert manager.request_handler.retrieve(5, "CAR1", request_id="once") == first
    manager.request_handler.cancel(6, "once")
    assert manager.request_handler.retrieve(7, "car1", request_id="once").state == "cancelled"
    assert not manager.open_requests()


def test_made_up_ids_avoid_those_that_clients_chose(manager):
    manager.request_handler.retrieve(0, "car1", request_id="req-1")
    assert manager.request_handler.retrieve(0, "car2").id == "req-2"


def test_a_departure_set_before_parking_goes_with_the_vehicle(manager):
    request = manager.request_handler.park(0, "東京 7", departure=100.0)
    manager.request_handler.set_departure("東京 7", 200.0)
    manager.on_report(1, Report(1, (TaskReport(request.id, Stage.ARRIVED, "s16", (0, 1)),)))
    manager.request_handler.confirm(2, "東京 7")
    assert manager.vehicle("東京 7").departure == 200.0


def test_cancelling_a_confirmed_parking_keeps_the_vehicle(manager):
    request = manager.request_handler.park(0, "new")
    manager.on_report(1, Report(1, (TaskReport(request.id, Stage.ARRIVED, "s16", (0, 1)),)))
    manager.request_handler.confirm(2, request.id)
    assert "retrieve it" in manager.request_handler.cancel(3, request.id).reason
    assert manager.vehicle("new").shuttle == "s16"


def test_cancelling_at_the_port_says_what_the_shuttle_is_taken_to_carry(manager):
    request = manager.request_handler.park(0, "new")
    manager.on_report(1, Report(1, (TaskReport(request.id, Stage.ARRIVED, "s16", (0, 1)),)))
    assert (
        "s16 is taken to carry no vehicle" in manager.request_handler.cancel(2, request.id).reason
    )


def test_a_request_id_serves_for_one_leaving_shuttle_only(manager):
    assert manager.request_handler.leave(0, "s1", request_id="out") == manager.request_handler.find(
        "s1"
    )
    with pytest.raises(RefusedError, match="already used for: leave s1, not leave s2"):
        manager.request_handler.leave(0, "s2", request_id="out")


def test_history_stays_bounded(manager, monkeypatch):
    monkeypatch.setattr(manager_state, "HISTORY", 50)
    for _ in range(400):
        manager.request_handler.cancel(0, manager.request_handler.retrieve(0, "car1").id)
    kept = manager.history(1000)
    assert len(kept) <= 51
    assert kept[-1].id == "req-400"
