import pytest

from garage_fleet.protocol.journal import JournalError
from garage_fleet.protocol.messages import Report, Stage, TaskReport
from garage_fleet.protocol.requests import ErrorCode, RefusedError
from support.world import brisk_garage, manager_of

GARAGE = brisk_garage()


def arrival(serial, request, shuttle):
    return Report(serial, (TaskReport(request.id, Stage.ARRIVED, shuttle, (0, 2)),))


def fill_the_disk(journal, monkeypatch):
    def fail():
        raise JournalError("the disk is full")

    monkeypatch.setattr(journal, "_write_staged", fail)


def test_priority_overtakes_only_requests_younger_than_its_head_start():
    manager, _ = manager_of(GARAGE, head_start=100.0)
    manager.request_handler.retrieve(0, "car1", request_id="old")
    manager.request_handler.retrieve(150, "car2", request_id="young")
    manager.request_handler.retrieve(200, "car3", request_id="urgent", priority=True)
    assert [task.id for task in manager.orders().tasks] == ["old", "urgent", "young"]


def test_a_late_report_changes_nothing_even_after_a_restart(tmp_path):
    manager, journal = manager_of(GARAGE, tmp_path / "manager")
    request = manager.request_handler.retrieve(0, "car1")
    manager.on_report(1, arrival(7, request, "s1"))
    journal.close()
    manager, _ = manager_of(GARAGE, tmp_path / "manager")
    manager.on_report(2, Report(6, (TaskReport(request.id, Stage.QUEUED),)))
    assert manager.request_handler.find(request.id).state == "waiting"


@pytest.mark.parametrize("shuttle", ["s1", "s16", "nobody"])
def test_no_driver_is_sent_to_a_loaded_leaving_or_unknown_shuttle(shuttle):
    manager, _ = manager_of(GARAGE)
    manager.request_handler.leave(0, "s16")
    request = manager.request_handler.park(0, "new")
    manager.on_report(1, arrival(1, request, shuttle))
    assert manager.request_handler.find(request.id).state == "queued"


def test_a_full_disk_refuses_a_request_and_leaves_no_trace_of_it(monkeypatch):
    manager, journal = manager_of(GARAGE)
    fill_the_disk(journal, monkeypatch)
    with pytest.raises(RefusedError, match="disk is full") as refusal:
        manager.request_handler.retrieve(0, "car1")
    assert refusal.value.code is ErrorCode.JOURNAL_FAILED
    assert not manager.orders().tasks


def test_the_emergency_stop_acts_even_on_a_full_disk(monkeypatch):
    manager, journal = manager_of(GARAGE)
    fill_the_disk(journal, monkeypatch)
    with pytest.raises(RefusedError, match="is stopping"):
        manager.controls.emergency_stop()
    assert manager.halt().stopped


@pytest.mark.parametrize("step", [-15.0, 15.0])
def test_waits_and_precedence_stay_as_they_were_when_the_clock_is_set(step):
    manager, _ = manager_of(GARAGE, auto_confirm=5.0, confirm_warning=3.0)
    first = manager.request_handler.retrieve(100, "car1")
    manager.on_report(101, arrival(1, first, "s1"))
    manager.on_clock_step(step)
    second = manager.request_handler.retrieve(102 + step, "car2")
    assert [task.id for task in manager.orders().tasks] == [first.id, second.id]
    assert not manager.status(103.9 + step).warnings
    assert manager.status(104.1 + step).warnings
    manager.tick(105.9 + step)
    assert manager.request_handler.find(first.id).state == "waiting"
    manager.tick(106.1 + step)
    assert manager.request_handler.find(first.id).ended == 106.1 + step
