"""Work is counted in Python calls, so that the machine's speed does not matter."""

import cProfile
import pstats
from contextlib import suppress

from garage_fleet.nodes.manager.event_log import EventLog
from garage_fleet.protocol.messages import Report, Stage, TaskReport
from garage_fleet.protocol.requests import RefusedError
from support.world import brisk_garage, manager_of


def serve(manager, count):
    """Open three requests for each of `count`, report on them, show them, and end them."""
    request_handler, event_log, tasks = manager.request_handler, EventLog(), []
    for number in range(1, count + 1):
        request_handler.retrieve(0, f"car{number}", request_id=f"out{number}")
        request_handler.leave(0, f"s{count + number}")
        parking = request_handler.park(0, f"new{number}")
        tasks.append(TaskReport(parking.id, Stage.MOVING, f"s{2 * count + number}", (0, 1)))
        with suppress(RefusedError):
            request_handler.retrieve(0, f"cat{number}")
    manager.on_report(1, Report(1, tuple(tasks)))
    manager.tick(1)
    assert len(manager.orders().tasks) == len(event_log.events(manager.status(1))) == 3 * count
    for number in range(1, count + 1):
        for reference in (f"car{number}", f"s{count + number}", f"new{number}"):
            request_handler.cancel(2, reference)


def calls_for_each_request(side):
    count = (side - 2) ** 2 // 3
    manager, _ = manager_of(brisk_garage(side, vehicles=count), auto_confirm=3.0)
    with cProfile.Profile() as profile:
        serve(manager, count)
    return pstats.Stats(profile).total_calls / count


def test_the_work_for_a_request_does_not_grow_with_the_number_that_are_open():
    assert calls_for_each_request(32) < 1.2 * calls_for_each_request(12)
