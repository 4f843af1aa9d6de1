from garage_fleet.ros.rate_limit import RateLimit, RoundRobin


def sent_at(offers):
    calls, times = [], []
    rate_limit = RateLimit(lambda: calls.append(None), at_most=10, at_least=100)
    for now, version in offers:
        rate_limit.offer(now, version)
        times += [now] * (len(calls) - len(times))
    return times


def test_a_burst_of_changes_is_sent_twice_and_the_last_is_not_lost():
    assert sent_at((now, min(now, 5)) for now in range(50)) == [0, 10]


def test_an_unchanged_state_is_repeated():
    assert sent_at((now, "same") for now in range(250)) == [0, 100, 200]


def test_a_rota_spreads_the_turns_over_its_period():
    round_robin = RoundRobin("abcd", period=2.0)
    assert ["".join(round_robin.due(now)) for now in range(4)] == ["", "ab", "cd", "ab"]


def test_a_rota_that_is_asked_late_gives_everyone_one_turn():
    round_robin = RoundRobin("abcd", period=2.0)
    assert ["".join(round_robin.due(now)) for now in (0, 60, 60)] == ["", "abcd", ""]
