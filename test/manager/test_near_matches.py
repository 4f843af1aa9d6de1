from dataclasses import replace

import pytest

from garage_fleet.protocol.requests import RefusedError
from support.world import brisk_garage, manager_of

PLATE = "M-AB 4711"


@pytest.fixture
def manager():
    garage = brisk_garage()
    parked = (replace(garage.parked[0], vehicle=PLATE), *garage.parked[1:])
    return manager_of(replace(garage, parked=parked))[0]


@pytest.mark.parametrize(
    "typed",
    ["mab4711", "M\u2013AB 4711", "M AB-47II", "\u041c-\u0410\u0412 4711", "MÄB 4711", "MAB 4171"],
)
def test_a_near_match_is_offered_and_never_picked(manager, typed):
    request_handler, offer = manager.request_handler, f"did you mean {PLATE}"
    for call in (
        lambda: request_handler.retrieve(0, typed),
        lambda: request_handler.set_departure(typed, 5.0),
    ):
        with pytest.raises(RefusedError, match=offer):
            call()
    request = request_handler.retrieve(0, PLATE)
    for call in (request_handler.confirm, request_handler.cancel):
        with pytest.raises(RefusedError, match=offer):
            call(0, typed)
    assert manager.open_requests() == [request]
    assert manager.vehicle(PLATE).departure is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: m.controls.restore("S-3"), "did you mean s3"),
        (lambda m: m.request_handler.leave(0, "S3"), "did you mean s3"),
        (lambda m: m.request_handler.leave(0, "car3"), "a vehicle, on s3"),
        (lambda m: m.request_handler.park(0, "new", port="port 02"), "did you mean P2"),
        (lambda m: m.controls.set_closed("2", True), "did you mean P2"),
        (lambda m: m.request_handler.cancel(0, "TICKET 7"), "did you mean ticket-7"),
    ],
)
def test_shuttles_ports_and_requests_have_near_matches_too(manager, call, words):
    manager.request_handler.retrieve(0, "car2", request_id="ticket-7")
    with pytest.raises(RefusedError, match=words):
        call(manager)


def test_what_is_unlike_or_gone_is_not_offered(manager):
    manager.request_handler.cancel(0, manager.request_handler.park(0, "B-XY 123").id)
    for typed in ("bxy123", "HH-Z 9"):
        with pytest.raises(RefusedError, match=r"not in the garage$"):
            manager.request_handler.retrieve(0, typed)


def test_parking_a_look_alike_is_accepted_with_a_warning(manager):
    request = manager.request_handler.park(0, "mab4711")
    assert f"mistaken for {PLATE}" in manager.request_handler.park_warning(request, None, 0)
