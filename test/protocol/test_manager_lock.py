from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.manager_lock import Allegiance

FIRST, SECOND = 1, 2


def journal():
    return Journal(None, owner="simulator", floor="")


def test_a_second_manager_is_ignored_for_as_long_as_the_first_is_heard():
    allegiance = Allegiance(journal(), now=0)
    for now in range(60):
        assert allegiance.heeds(now, FIRST)
        assert not allegiance.heeds(now + 0.5, SECOND)


def test_a_restarted_node_keeps_to_its_manager_whoever_speaks_first():
    kept = journal()
    assert Allegiance(kept, now=0).heeds(0, FIRST)
    kept.commit()
    restarted = Allegiance(kept, now=100)
    assert not restarted.heeds(101, SECOND)
    assert restarted.heeds(102, FIRST)


def test_a_new_manager_takes_over_from_one_that_has_fallen_silent():
    allegiance = Allegiance(journal(), now=0)
    allegiance.heeds(0, FIRST)
    assert [allegiance.heeds(now, SECOND) for now in (9, 10, 11)] == [False, True, True]
    assert not allegiance.heeds(12, FIRST)
