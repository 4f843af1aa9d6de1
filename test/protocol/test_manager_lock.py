from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.manager_lock import ManagerLock

FIRST, SECOND = 1, 2


def journal():
    return Journal(None, owner="simulator", floor="")


def test_a_second_manager_is_ignored_for_as_long_as_the_first_is_heard():
    manager_lock = ManagerLock(journal(), now=0)
    for now in range(60):
        assert manager_lock.accepts(now, FIRST)
        assert not manager_lock.accepts(now + 0.5, SECOND)


def test_a_restarted_node_keeps_to_its_manager_whoever_speaks_first():
    kept = journal()
    assert ManagerLock(kept, now=0).accepts(0, FIRST)
    kept.commit()
    restarted = ManagerLock(kept, now=100)
    assert not restarted.accepts(101, SECOND)
    assert restarted.accepts(102, FIRST)


def test_a_new_manager_takes_over_from_one_that_has_fallen_silent():
    manager_lock = ManagerLock(journal(), now=0)
    manager_lock.accepts(0, FIRST)
    assert [manager_lock.accepts(now, SECOND) for now in (9, 10, 11)] == [False, True, True]
    assert not manager_lock.accepts(12, FIRST)
