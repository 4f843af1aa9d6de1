import pytest

from garage_fleet.ros.timing.lock_step import (
    PATIENCE,
    REPEAT_PERIOD,
    REPEATS,
    ExecutorBarrier,
    LockStepClock,
    Pace,
)


def following(*executors, running=()):
    barrier = ExecutorBarrier(running.__contains__)
    for executor in executors:
        barrier.on_done(executor, 0.0, [])
    barrier.on_step(0.0, time=7.0)
    return barrier


def test_a_step_waits_for_every_executor():
    barrier = following("a", "b")
    barrier.on_done("a", 7.0, [])
    barrier.on_done("b", 6.0, [])
    assert not barrier.are_ready(0.0)
    barrier.on_done("b", 7.0, [])
    assert barrier.are_ready(0.0)


def test_a_step_waits_for_the_commands_that_an_answer_names_in_whichever_order_they_come():
    barrier = following("a")
    barrier.on_command("s1")
    barrier.on_done("a", 7.0, ["s1", "s2"])
    assert not barrier.are_ready(0.0)
    assert barrier.on_command("s2")
    assert barrier.are_ready(0.0)


def test_a_command_counts_as_lost_by_repeated_answers_and_not_by_time():
    barrier = following("a", running=["a"])
    for _ in range(1 + REPEATS):
        assert not barrier.are_ready(1000.0)
        barrier.on_done("a", 7.0, ["s1"])
    assert barrier.are_ready(1000.0)


def test_a_step_is_sent_again_now_and_then_until_it_is_answered():
    barrier = following("a")
    reminders = [barrier.needs_reminder(n * REPEAT_PERIOD) for n in (0.5, 1.5, 2, 3)]
    assert reminders == [False, True, False, True]
    barrier.on_done("a", 7.0, [])
    assert not barrier.needs_reminder(1.0)


def test_a_dead_executor_is_waited_for_once_and_again_when_it_is_back():
    barrier = following("a")
    assert barrier.are_ready(2 * PATIENCE)
    barrier.on_step(10.0, time=8.0)
    assert barrier.are_ready(10.0)
    barrier.on_done("a", 7.0, [])
    barrier.on_step(10.0, time=9.0)
    assert not barrier.are_ready(10.0)


def test_the_fleets_executor_is_waited_for_from_its_start_for_as_long_as_it_lives():
    running = ["executors"]
    barrier = following(running=running)
    assert not barrier.are_ready(1000.0)
    running.clear()
    assert barrier.are_ready(1000.0)


@pytest.mark.parametrize(("speed", "seconds"), [(0, 0), (0.1, 1), (1, 10), (50, 10)])
def test_time_outs_go_by_simulated_time_but_no_faster_than_real_time(speed, seconds):
    clock = LockStepClock()
    for tick in range(101):
        clock.advance(simulated=speed * tick / 10, real=tick / 10)
    assert clock.now == pytest.approx(seconds)


def test_a_node_that_was_away_counts_that_as_one_second():
    clock = LockStepClock()
    clock.advance(0.0, 0.0)
    clock.advance(60.0, 60.0)
    assert clock.now == 1.0


def periods_in_a_second(pace, may_hurry):
    total = 0
    for now in range(129):
        pace.spend(due := pace.periods_due(now / 128, may_hurry=may_hurry))
        total += due
    return total


def test_the_pace_keeps_to_its_speed():
    assert periods_in_a_second(Pace(0.125, speed=4.0), may_hurry=True) == 32


def test_without_executors_the_pace_is_real_time():
    assert periods_in_a_second(Pace(0.125, speed=4.0), may_hurry=False) == 8


def test_a_long_delay_is_not_made_up_for():
    pace = Pace(0.05, speed=1.0)
    pace.periods_due(0.0, may_hurry=True)
    assert pace.periods_due(60.0, may_hurry=True) <= 4
