import pytest

from garage_fleet.protocol.messages import Halt
from garage_fleet.shuttle.emergency_stop import LAPSE, EmergencyStopLatch

FIRST, SECOND = 1, 2


def test_only_the_message_that_sets_the_stop_says_so():
    latch = EmergencyStopLatch()
    heard = [Halt(1, False), Halt(2, True), Halt(3, True), Halt(4, False), Halt(2, True)]
    assert [latch.on_halt(0.0, halt) for halt in heard] == [False, True, False, False, True]


def test_a_second_manager_cannot_lift_the_first_one_s_stop():
    latch = EmergencyStopLatch()
    for serial in range(30):
        latch.on_halt(serial, Halt(serial, True, FIRST))
        latch.on_halt(serial, Halt(10_000 + serial, False, SECOND))
        assert latch.is_set
    latch.on_halt(0.0, Halt(30, False, FIRST))
    assert not latch.is_set


def test_a_stop_that_two_managers_set_needs_both_to_lift_it():
    latch = EmergencyStopLatch()
    for halt in (Halt(1, True, FIRST), Halt(10_000, True, SECOND), Halt(10_001, False, SECOND)):
        latch.on_halt(0.0, halt)
    assert latch.is_set
    latch.on_halt(0.0, Halt(2, False, FIRST))
    assert not latch.is_set


@pytest.mark.parametrize("rate", [1, 1000])
def test_the_stop_of_a_replaced_manager_lapses_after_a_time_at_any_message_rate(rate):
    latch = EmergencyStopLatch()
    latch.on_halt(0.0, Halt(10_000, True, FIRST))
    for serial in range(int(LAPSE * rate)):
        latch.on_halt(serial / rate, Halt(serial, False, SECOND))
        assert latch.is_set
    latch.on_halt(LAPSE + 0.01, Halt(20_000, False, SECOND))
    assert not latch.is_set


def test_time_on_a_dead_link_does_not_count_toward_the_lapse():
    latch = EmergencyStopLatch()
    latch.on_halt(0.0, Halt(10_000, True, FIRST))
    for serial in range(3):
        latch.on_halt(serial * 10 * LAPSE, Halt(serial, False, SECOND))
    assert latch.is_set


def test_stale_all_clears_never_lift_a_stop():
    latch = EmergencyStopLatch()
    latch.on_halt(0.0, Halt(10_000, True, FIRST))
    latch.on_halt(0.0, Halt(1, True, FIRST))
    for serial in range(30):
        latch.on_halt(serial, Halt(serial, False, FIRST))
    assert latch.is_set
