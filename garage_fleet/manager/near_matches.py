"""Finds the ids that a person may have meant. They are only suggested, never used instead."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

from garage_fleet.model.ids import id_key

_MOST_OFFERED = 3
_SHORTEST_WITH_TYPO = 4  # Characters. In a shorter id, one wrong character makes another id.
_LOOK_ALIKE = str.maketrans(
    "oil"
    "\u0430\u0432\u0435\u043a\u043c\u043d\u043e\u0440\u0441\u0442\u0443\u0445\u0456"  # Cyrillic
    "\u03b1\u03b2\u03b5\u03b6\u03b7\u03b9\u03ba\u03bc\u03bd\u03bf\u03c1\u03c4\u03c5\u03c7",  # Greek
    "011" + "abekmh0pctyx1" + "abezh1kmn0ptyx",
)


class NearMatches:
    """A changing set of ids. A search takes the same time however many there are."""

    def __init__(self, ids: Iterable[str] = ()) -> None:
        self._by_skeleton: dict[str, Counter[str]] = {}
        self._alphabet: set[str] = set()
        for known in ids:
            self.count(known, 1)

    def count(self, known: str, change: int) -> None:
        """Add an id (1), or take it out (-1). One that was added twice stays until both are out."""
        if skeleton := _skeleton(known):
            self._alphabet.update(skeleton)
            alike = self._by_skeleton.setdefault(skeleton, Counter())
            alike += {known: change}
            if not alike:
                del self._by_skeleton[skeleton]

    def alike(self, text: str) -> list[str]:
        """Return other ids that differ only in punctuation, accents or look-alike characters."""
        alike = self._by_skeleton.get(_skeleton(text), ())
        return sorted(known for known in alike if known != text)[:_MOST_OFFERED]

    def hint(self, text: str) -> str:
        """Return the end of an error message, such as `; did you mean M-AB 4711?`, or nothing."""
        near = self.alike(text)
        if not near and len(skeleton := _skeleton(text)) >= _SHORTEST_WITH_TYPO:
            found = self._by_skeleton.keys() & self._typos(skeleton) - {skeleton}
            near = sorted(known for it in found for known in self._by_skeleton[it])
        return f"; did you mean {' or '.join(near)}?" if 0 < len(near) <= _MOST_OFFERED else ""

    def _typos(self, word: str) -> set[str]:
        """Return `word` with one character left out, added or changed, or with two swapped."""

        def at(head: str, tail: str) -> Iterator[str]:
            yield head + tail[1:]
            yield head + tail[1:2] + tail[:1] + tail[2:]
            for character in self._alphabet:
                yield head + character + tail
                yield head + character + tail[1:]

        return {typo for index in range(len(word) + 1) for typo in at(word[:index], word[index:])}


def _skeleton(text: str) -> str:
    """Return an id without punctuation or accents, with look-alike characters made equal."""
    letters = filter(str.isalnum, unicodedata.normalize("NFKD", id_key(text)))
    return "".join(letters).translate(_LOOK_ALIKE)
