import sys

import pytest

from garage_fleet.experiments.histories import BrokenPromiseError, live_through
from garage_fleet.manager.state import ManagerState
from garage_fleet.traffic.recall.handshake import Recovery
from garage_fleet.traffic.shuttle_state import TrackedShuttle, TrackState


def live_through_all(seeds, **options):
    for seed in seeds:
        try:
            yield live_through(seed, **options)
        except BrokenPromiseError as error:
            raise BrokenPromiseError(f"seed {seed}: {error}") from error


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_no_mishap_causes_a_contact_a_loss_or_a_standstill(first):
    histories = list(live_through_all(range(first, first + 50)))
    assert sum(history.mishaps for history in histories) > 100
    assert sum(history.requests["done"] for history in histories) > 100


def test_with_only_stalls_every_request_is_done():
    histories = list(live_through_all(range(50), faults=False))
    assert {state for history in histories for state in history.requests} == {"done"}
    assert sum(history.stalls for history in histories) > 50


def test_a_seed_replays_exactly():
    assert live_through(7) == live_through(7) != live_through(8)


def test_without_the_order_check_there_are_contacts():
    with pytest.raises(BrokenPromiseError, match="contact"):
        list(live_through_all(range(10), faults=False, enforce_order=False))


def test_the_histories_notice_a_manager_that_forgets(monkeypatch):
    load = ManagerState._load

    def forgetful(register):
        load(register)
        register.open.clear()

    monkeypatch.setattr(ManagerState, "_load", forgetful)
    with pytest.raises((BrokenPromiseError), match=r"add up|doubled"):
        list(live_through_all(range(30)))


def test_the_histories_notice_a_planner_that_forgets_a_silent_shuttle(monkeypatch):
    def trusting(recovery, out):
        for track in out:
            recovery._forget_trail(track)
            recovery._reservations.hold(track, track.holds if track.rest else [track.cell])

    monkeypatch.setattr(Recovery, "_narrow", trusting)
    with pytest.raises(BrokenPromiseError, match="contact"):
        list(live_through_all(range(200)))


def test_only_the_reservations_write_a_track_and_take_it_through_every_state(monkeypatch):
    writers, states = set(), set()

    def spy(track, name, value):
        if "pending" in vars(track):  # Its last field: the constructor has finished.
            writers.add(sys._getframe(1).f_globals["__name__"])
            states.add(track.state)
        object.__setattr__(track, name, value)

    monkeypatch.setattr(TrackedShuttle, "__setattr__", spy)
    list(live_through_all(range(10)))
    assert writers == {"garage_fleet.traffic.reservations"}
    assert states == set(TrackState)
