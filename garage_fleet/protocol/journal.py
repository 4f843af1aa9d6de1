"""Keeps a node's state across crashes, as JSON records in SQLite that are written atomically."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from garage_fleet.model.errors import GarageError

FORMAT_VERSION = 2
"""Version 2 adds fields to records. Readers use defaults for them in an older record."""
_APPLICATION_ID = 0x47524746  # "GRGF"
_SCHEMA = """
    CREATE TABLE records (
        kind TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, crc INTEGER NOT NULL,
        UNIQUE (kind, key)
    )
"""
_ADVICE = {
    "SQLITE_BUSY": "another garage is using it; stop that one, or choose another state directory",
    "SQLITE_FULL": "the disk is full; free some space",
    "SQLITE_NOTADB": "it is damaged; restore it from a backup, or move the directory away",
    "SQLITE_CORRUPT": "it is damaged; restore it from a backup, or move the directory away",
}


class JournalError(GarageError):
    """A journal cannot be opened or written. What it held before is untouched."""


class OtherFloorError(JournalError):
    """A journal is intact, but its cells and poses are those of another floor."""


class Journal:
    """Records by kind and key. `put` and `drop` take effect only once `commit` has returned.

    It belongs to one `owner` (a kind of node) on one `floor`, and to one process at a time.
    Without a path it lives in memory. `durable` makes commits survive a power cut as well as
    a crash, at the cost of waiting for the disk.
    """

    def __init__(self, path: Path | None, *, owner: str, floor: str, durable: bool = True) -> None:
        self._name = str(path or "the journal in memory")
        self._staged: dict[tuple[str, str], str | None] = {}
        with self._explained():
            if path is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(path or ":memory:", timeout=1.0, isolation_level=None)
            self._db.text_factory = bytes.decode  # Raises an error of its own for damaged text.
            try:
                self._open({"owner": owner, "floor": floor}, durable)
            except BaseException:
                self._db.close()
                raise

    def get(self, kind: str, key: str) -> Any:
        """Return a committed record, or None."""
        return self._select("kind = ? AND key = ?", kind, key).get(key)

    def load(self, kind: str, newest: int = -1) -> dict[str, Any]:
        """Return the committed records of a kind, or its `newest`, in the order of writing."""
        rows = self._select("kind = ? ORDER BY rowid DESC LIMIT ?", kind, newest)
        return dict(reversed(rows.items()))

    def put(self, kind: str, key: str, value: object) -> None:
        self._staged[kind, key] = json.dumps(value, separators=(",", ":"))

    def drop(self, kind: str, key: str) -> None:
        self._staged[kind, key] = None

    def commit(self) -> None:
        """Write all that is staged. On JournalError it stays staged."""
        if not self._staged:
            return
        with self._explained(), self._db:
            self._db.execute("BEGIN")
            self._write_staged()
        self._staged.clear()

    def discard(self) -> None:
        """Forget what is staged."""
        self._staged.clear()

    def trim(self, kind: str, keep: int) -> None:
        """Stage the dropping of all but the newest `keep` records of a kind."""
        query = "SELECT key FROM records WHERE kind = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?"
        with self._explained():
            for (key,) in self._db.execute(query, (kind, keep)):
                self._staged.setdefault((kind, key), None)

    def close(self) -> None:
        self._db.close()

    def _open(self, identity: dict[str, str], durable: bool) -> None:
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
        with self._db:
            self._db.execute("BEGIN EXCLUSIVE")
            if self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                self._check(identity)
                if self._pragma("user_version") < FORMAT_VERSION:
                    # From now on an older release refuses it, so it never reads an unknown field.
                    self._db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            else:
                self._db.execute(_SCHEMA)
                self._db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                self._db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
                self.put("journal", "identity", identity)
                self._write_staged()
                self.discard()
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")

    def _check(self, identity: dict[str, str]) -> None:
        if self._pragma("application_id") != _APPLICATION_ID:
            raise JournalError(f"{self._name}: this is not a garage_fleet journal")
        if (version := self._pragma("user_version")) > FORMAT_VERSION:
            raise JournalError(
                f"{self._name}: its format is version {version}, and this garage_fleet reads up "
                f"to version {FORMAT_VERSION}; upgrade garage_fleet"
            )
        if self._pragma("integrity_check") != "ok":
            raise self._damaged()
        self._select("TRUE")  # Checks every record's checksum.
        found = self.get("journal", "identity")
        if found is None:
            raise self._damaged()
        if found["owner"] != identity["owner"]:
            raise JournalError(f"{self._name}: it belongs to the {found['owner']}")
        if found["floor"] != identity["floor"]:
            raise OtherFloorError(
                f"{self._name}: it is from another floor ({found['floor']}) than the garage "
                f"file's ({identity['floor']}); use that floor's file, or another state directory"
            )

    def _pragma(self, name: str) -> Any:
        return self._db.execute(f"PRAGMA {name}").fetchone()[0]

    def _select(self, where: str, *values: object) -> dict[str, Any]:
        with self._explained():
            rows = self._db.execute(f"SELECT key, value, crc FROM records WHERE {where}", values)
            records = {}
            for key, value, crc in rows:
                if _crc(key, value) != crc:
                    raise self._damaged()
                records[key] = json.loads(value)
        return records

    def _write_staged(self) -> None:
        for (kind, key), value in self._staged.items():
            if value is None:
                self._db.execute("DELETE FROM records WHERE kind = ? AND key = ?", (kind, key))
            else:
                row = (kind, key, value, _crc(key, value))
                self._db.execute("REPLACE INTO records VALUES (?, ?, ?, ?)", row)

    def _damaged(self) -> JournalError:
        return JournalError(f"{self._name}: {_ADVICE['SQLITE_CORRUPT']}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError as error:
            raise self._damaged() from error
        except (sqlite3.Error, OSError) as error:
            advice = _ADVICE.get(getattr(error, "sqlite_errorname", ""))
            cause = advice or f"it cannot be read or written ({error})"
            raise JournalError(f"{self._name}: {cause}") from error


def _crc(key: str, value: str) -> int:
    return zlib.crc32(f"{key}={value}".encode())


def serials(journal: Journal, not_before: float) -> Iterator[int]:
    """Return numbers that only grow, across restarts too.

    `not_before` is the wall time in seconds. It keeps them growing even if the journal is new.
    """
    boot = max((journal.get("journal", "boot") or 0) + 1, int(not_before))
    journal.put("journal", "boot", boot)
    journal.commit()
    return iter(range((boot << 32) + 1, 1 << 64))
