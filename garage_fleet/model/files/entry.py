"""Reads a value in a file as the type that its key needs. Every error names the value's place."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.syntax import Pairs, Tree
from garage_fleet.model.floor import Cell

_WHOLE = re.compile(r"([+-]?\d{1,18})(\.0*)?")
_SMALL = re.compile(r"\d{1,9}").fullmatch
_DECIMAL = re.compile(r"[+-]?(\d{1,30}(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_BLANKS = (None, "", "~", "null", "Null", "NULL")
_SHOWN = 40  # Characters of a bad value that an error repeats.


class Entry(NamedTuple):
    tree: Tree
    file: str
    path: str = ""
    """The keys and indices that lead here, as in `parked[3].at`."""

    def error(self, cause: str) -> InputError:
        return InputError(": ".join(filter(None, (self.file, self.path, cause))))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add this place to an InputError from the block."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.tree, Pairs)

    def fields(
        self, required: Sequence[str], optional: Sequence[str], never_blank: Sequence[str] = ()
    ) -> dict[str, "Entry"]:
        """Return a mapping's values. A blank one counts as left out, unless `never_blank`."""
        known = (*required, *optional)
        if not isinstance(self.tree, Pairs):
            raise self._expected(f"a mapping with the keys {', '.join(required or known)}")
        found: dict[str, Entry] = {}
        for written, tree in self.tree.items:
            key = _key(written)
            if key not in known:
                raise self.error(f"unknown key {_describe(written)}; {suggest(key, known)}")
            if key in found:
                raise self.error(f"the key {key} is given twice; keep one")
            found[key] = Entry(tree, self.file, f"{self.path}.{key}" if self.path else key)
        given = {k: e for k, e in found.items() if k in never_blank or e.tree not in _BLANKS}
        for key in required:
            if key not in given:
                raise self.error(f"the key {key} is missing, or has no value")
        return given

    def check_version(self, newest: int) -> None:
        """Refuse a newer format. Call it first: such a file may have keys that are unknown here."""
        for key, tree in self.tree.items if isinstance(self.tree, Pairs) else ():
            if _key(key) == "version" and tree not in _BLANKS:
                entry = Entry(tree, self.file, "version")
                if (version := entry.whole(1, 10**9)) > newest:
                    raise entry.error(
                        f"the file has format {version}, and this garage_fleet reads up to "
                        f"{newest}; upgrade garage_fleet"
                    )

    def items(self) -> Iterator["Entry"]:
        if not isinstance(self.tree, list):
            raise self._expected("a list, or [] for none")
        return (Entry(tree, self.file, f"{self.path}[{i}]") for i, tree in enumerate(self.tree))

    def pair(self, form: str) -> tuple["Entry", "Entry"]:
        if not isinstance(self.tree, list) or len(self.tree) != 2:
            raise self._expected(form)
        first, second = self.items()
        return first, second

    def cell(self) -> Cell:
        tree = self.tree
        if isinstance(tree, list) and len(tree) == 2:  # Large floors are mostly this, so be quick.
            a, b = tree
            if isinstance(a, str) and isinstance(b, str) and _SMALL(a) and _SMALL(b):
                return int(a), int(b)
        row, col = self.pair("a cell, as [row, column]")
        return row.whole(0, 10**9), col.whole(0, 10**9)

    def text(self) -> str:
        if not isinstance(self.tree, str):
            raise self._expected("text in quotes")
        if "\ufffd" in self.tree:
            raise self.error(
                f"{_describe(self.tree)} is in a code page that the file does not name; "
                "save the file as UTF-8"
            )
        return self.tree.strip()

    def choice(self, choices: Sequence[str]) -> str:
        word = self.text().lower()
        if word not in choices:
            raise self.error(f"{_describe(self.tree)} is unknown; {suggest(word, choices)}")
        return word

    def flag(self) -> bool:
        return (
            self.tree if isinstance(self.tree, bool) else self.choice(("true", "false")) == "true"
        )

    def whole(self, least: int, most: int) -> int:
        digits = isinstance(self.tree, str) and _WHOLE.fullmatch(self.tree.strip())
        if not digits or not least <= int(digits[1]) <= most:
            raise self._expected(f"a whole number from {least} to {most:,}")
        return int(digits[1])

    def number(self, least: float, most: float, unit: str) -> float:
        digits = isinstance(self.tree, str) and _DECIMAL.fullmatch(self.tree.strip())
        if not digits:
            raise self._expected(f"a number of {unit}, as in 2.5, without the unit")
        if not least <= float(digits[0]) <= most:
            raise self._expected(f"from {least:g} to {most:g} {unit}")
        return float(digits[0])

    def _expected(self, form: str) -> InputError:
        return self.error(f"expected {form}, but found {_describe(self.tree)}")


def suggest(word: str, known: Iterable[str]) -> str:
    """Return advice for a word that is not `known`: the closest match, or all the choices."""
    known = list(known)
    close = difflib.get_close_matches(word[:_SHOWN], known, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"


def _key(written: Tree) -> str:
    words = written.lower().replace("-", " ").split() if isinstance(written, str) else []
    return "_".join(words)


def _describe(tree: Tree) -> str:
    match tree:
        case None | "":
            return "nothing"
        case bool():
            return str(tree).lower()
        case str():
            return repr(tree if len(tree) <= _SHOWN else f"{tree[:_SHOWN]}...")
        case list():
            return f"a list of {len(tree)}"
        case _:
            return "a mapping"
