import sqlite3
from contextlib import closing

import pytest

from garage_fleet.protocol.journal import FORMAT_VERSION, Journal, JournalError, serials


def open_journal(path, owner="manager", floor="6 x 6"):
    return Journal(path, owner=owner, floor=floor, durable=False)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "state" / "manager.sqlite"
    with closing(open_journal(path)) as journal:
        journal.put("car", "B-XY 123", {"shuttle": "bot7"})
        journal.commit()
    return path


def assert_refused_untouched(path, words, **identity):
    before = path.read_bytes()
    with pytest.raises(JournalError, match=words):
        open_journal(path, **identity)
    assert path.read_bytes() == before


def test_only_what_is_committed_survives(path):
    with closing(open_journal(path)) as journal:
        journal.drop("car", "B-XY 123")
        journal.put("car", "other", {})
    assert open_journal(path).load("car") == {"B-XY 123": {"shuttle": "bot7"}}


def test_keys_stay_text(path):
    journal, key = open_journal(path), "'; DROP TABLE records; --"
    journal.put("car", key, 1)
    journal.commit()
    assert journal.get("car", key) == 1


def test_a_second_garage_is_refused(path):
    with closing(open_journal(path)), pytest.raises(JournalError, match="another garage is using"):
        open_journal(path)


def test_another_floor_is_refused(path):
    assert_refused_untouched(path, r"another floor \(6 x 6\)", floor="8 x 8")


def test_another_nodes_journal_is_refused(path):
    assert_refused_untouched(path, "belongs to the manager", owner="planner")


def test_a_newer_format_is_refused(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    assert_refused_untouched(path, "upgrade garage_fleet")


def test_some_other_database_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other")) as db:
        db.execute("CREATE TABLE notes (text)")
    assert_refused_untouched(tmp_path / "other", "not a garage_fleet journal")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b"bot7", b"bot8"),
        lambda data: data.replace(b"bot7", b"\xff\xfe\xfd\xfc"),
        lambda data: data[: len(data) // 2],
        lambda data: bytes(100) + data[100:],
        lambda data: data[:4096] + bytes(len(data) - 4096),
    ],
)
def test_damage_is_refused(path, damage):
    path.write_bytes(damage(path.read_bytes()))
    assert_refused_untouched(path, "damaged")


def test_a_full_disk_fails_the_whole_commit_and_it_can_be_tried_again(path):
    journal = open_journal(path)
    journal._db.execute("PRAGMA max_page_count = 4")
    journal.put("car", "small", 1)
    journal.put("car", "large", "x" * 100_000)
    with pytest.raises(JournalError, match="disk is full"):
        journal.commit()
    assert list(journal.load("car")) == ["B-XY 123"]
    journal._db.execute("PRAGMA max_page_count = 1000")
    journal.commit()
    assert list(journal.load("car")) == ["B-XY 123", "small", "large"]


def test_serials_grow_across_restarts_even_if_the_clock_goes_back(path):
    with closing(open_journal(path)) as journal:
        before = next(serials(journal, not_before=2_000_000_000))
    assert next(serials(open_journal(path), not_before=0)) > before
