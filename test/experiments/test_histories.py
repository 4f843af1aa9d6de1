import pytest

from garage_fleet.dispatch.agenda import Agenda
from garage_fleet.dispatch.port_safety import PortSafety
from garage_fleet.dispatch.recovery import Recovery
from garage_fleet.dispatch.register import Register
from garage_fleet.experiments.histories import BrokenPromiseError, live_through
from garage_fleet.shuttle.localizer import Localizer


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
    load = Register._load

    def forgetful(register):
        load(register)
        register.open.clear()

    monkeypatch.setattr(Register, "_load", forgetful)
    with pytest.raises((BrokenPromiseError), match=r"add up|doubled"):
        list(live_through_all(range(30)))


def test_the_histories_notice_a_planner_that_forgets_a_silent_shuttle(monkeypatch):
    def trusting(recovery, out):
        for track in out:
            recovery._forget_trail(track)
            recovery._ledger.hold(track, track.holds if track.answered else [track.cell])

    monkeypatch.setattr(Recovery, "_narrow", trusting)
    with pytest.raises(BrokenPromiseError, match="contact"):
        list(live_through_all(range(200)))


def test_the_histories_notice_a_shuttle_that_settles_into_a_closed_cell(monkeypatch):
    recover = Recovery.recover
    monkeypatch.setattr(Recovery, "recover", lambda it, now, _, *rest: recover(it, now, (), *rest))
    with pytest.raises(BrokenPromiseError, match="which is closed"):
        list(live_through_all(range(200)))


def test_the_histories_notice_a_port_that_is_announced_too_soon(monkeypatch):
    monkeypatch.setattr(Agenda, "leaves", lambda *_: False)
    with pytest.raises(BrokenPromiseError, match="announced for"):
        list(live_through_all(range(200)))


def test_the_histories_notice_a_driver_who_is_called_while_shuttles_move(monkeypatch):
    monkeypatch.setattr(PortSafety, "_mover_near", lambda *_: "")
    with pytest.raises(BrokenPromiseError, match="beside the driver"):
        list(live_through_all(range(200)))


def test_the_histories_notice_odometry_that_is_trusted_after_a_reboot(monkeypatch):
    monkeypatch.setattr(Localizer, "_was_reset", lambda *_: False)
    monkeypatch.setattr(Localizer, "_is_explained", lambda *_: True)
    with pytest.raises(BrokenPromiseError, match=r"is not on|contact|not where"):
        list(live_through_all(range(200)))
