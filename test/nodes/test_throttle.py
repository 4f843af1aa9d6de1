from garage_fleet.nodes.throttle import Throttle


def sent_at(offers):
    calls, times = [], []
    throttle = Throttle(lambda: calls.append(None), at_most=10, at_least=100)
    for now, version in offers:
        throttle.offer(now, version)
        times += [now] * (len(calls) - len(times))
    return times


def test_a_burst_of_changes_is_sent_twice_and_the_last_is_not_lost():
    assert sent_at((now, min(now, 5)) for now in range(50)) == [0, 10]


def test_an_unchanged_state_is_repeated():
    assert sent_at((now, "same") for now in range(250)) == [0, 100, 200]
