from garage_fleet.nodes.lock_step import GRACE, PATIENCE, Followers, Pace


def following(*executors):
    followers = Followers()
    for executor in executors:
        followers.on_done(0.0, executor, 0.0, [])
    followers.on_step(0.0, time=7.0)
    return followers


def test_a_step_waits_for_every_executor():
    followers = following("a", "b")
    followers.on_done(0.0, "a", 7.0, [])
    followers.on_done(0.0, "b", 6.0, [])
    assert not followers.are_ready(0.0)
    followers.on_done(0.0, "b", 7.0, [])
    assert followers.are_ready(0.0)


def test_a_step_waits_for_the_commands_that_an_answer_names_in_whichever_order_they_come():
    followers = following("a")
    followers.commands.receive("s1")
    followers.on_done(0.0, "a", 7.0, ["s1", "s2"])
    assert not followers.are_ready(0.0)
    assert followers.commands.receive("s2")
    assert followers.are_ready(0.0)


def test_a_lost_command_holds_a_step_up_only_briefly():
    followers = following("a")
    followers.on_done(0.0, "a", 7.0, ["s1"])
    assert followers.are_ready(2 * GRACE)


def test_a_step_is_sent_again_now_and_then_until_it_is_answered():
    followers = following("a")
    reminders = [followers.needs_reminder(graces * GRACE) for graces in (1, 3, 4, 6)]
    assert reminders == [False, True, False, True]
    followers.on_done(1.0, "a", 7.0, [])
    assert not followers.needs_reminder(1.0)


def test_a_dead_executor_is_waited_for_once_and_again_when_it_is_back():
    followers = following("a")
    assert followers.are_ready(2 * PATIENCE)
    followers.on_step(10.0, time=8.0)
    assert followers.are_ready(10.0)
    followers.on_done(10.0, "a", 7.0, [])
    followers.on_step(10.0, time=9.0)
    assert not followers.are_ready(10.0)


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
