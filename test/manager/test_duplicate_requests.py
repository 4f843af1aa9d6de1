"""A `request_id` that comes again."""

import pytest

from garage_fleet.protocol.requests import ErrorCode, RefusedError
from support.world import brisk_garage, manager_of

GARAGE = brisk_garage()
NOON = 1_900_000_000.0
HOUR = 3600
PARK, RETRIEVE = {"vehicle": "new"}, {"vehicle": "car1"}


@pytest.mark.parametrize("is_ended", [False, True])
@pytest.mark.parametrize(
    ("kind", "first", "change", "words"),
    [
        ("park", PARK | {"port": "P1"}, {"port": "p2"}, "port P1, not P2"),
        ("park", PARK, {"priority": True}, "without priority"),
        ("park", PARK, {"departure": NOON}, "departure unknown, not 2030"),
        ("park", PARK | {"departure": NOON + HOUR}, {"departure": NOON + 3 * HOUR}, "departure"),
        ("park", PARK | {"departure": NOON + HOUR}, {"departure": NOON + 25 * HOUR}, "departure"),
        ("park", PARK | {"departure": NOON + HOUR}, {"departure": NOON + HOUR / 2}, "departure"),
        ("retrieve", RETRIEVE, {"port": "P2"}, "port any, not P2"),
        ("retrieve", RETRIEVE | {"port": "P2"}, {"port": ""}, "port P2, not any"),
        ("retrieve", RETRIEVE | {"priority": True}, {"priority": False}, "with priority"),
        ("leave", {"shuttle": "s1", "port": "P1"}, {"port": "P3"}, "port P1, not P3"),
        ("shuffle", {}, {"method": "rubik"}, "method column, not rubik"),
    ],
)
def test_a_difference_is_refused_by_name_even_after_a_restart(
    tmp_path, kind, first, change, words, is_ended
):
    manager, journal = manager_of(GARAGE, tmp_path / "manager")
    getattr(manager.request_handler, kind)(NOON, request_id="mine", **first)
    if is_ended:
        manager.request_handler.cancel(NOON, "mine")
    journal.close()
    call = getattr(manager_of(GARAGE, tmp_path / "manager")[0].request_handler, kind)
    with pytest.raises(RefusedError, match=words) as refusal:
        call(NOON + 1, request_id="mine", **first | change)
    assert refusal.value.code is ErrorCode.BAD_REQUEST
    assert call(NOON + 2, request_id="mine", **first).requested == NOON


@pytest.mark.parametrize(
    ("passed", "later"),
    [(5, 5), (5 * HOUR, 5 * HOUR), (-15, -15), (5 * HOUR, 0), (2 * HOUR + 90, 24 * HOUR)],
    ids=["+2h soon", "+2h much later", "+2h, clock set back", "a date", "a time of day, once past"],
)
def test_the_same_words_for_a_departure_are_the_same_request(passed, later):
    request_handler, departure = manager_of(GARAGE)[0].request_handler, NOON + 2 * HOUR
    request_handler.park(NOON, "new", port="P1", request_id="mine", departure=departure)
    request_handler.set_departure("new", NOON + 99 * HOUR)
    again = request_handler.park(
        NOON + passed, "NEW", port=" p1", request_id="mine", departure=departure + later
    )
    assert (again.requested, again.departure) == (NOON, NOON + 99 * HOUR)


def test_a_shuffle_is_followed_again_by_its_id_alone():
    request_handler = manager_of(GARAGE)[0].request_handler
    assert request_handler.shuffle(0, method="rubik", request_id="mine") == request_handler.shuffle(
        1, request_id="mine"
    )
