"""A simulated network for the one-process garage. It loses, delays and repeats messages."""

import heapq
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count


@dataclass(frozen=True, kw_only=True)
class LinkQuality:
    """The fractions of the messages that are lost, late and repeated."""

    lost: float = 0.0
    late: float = 0.0
    repeated: float = 0.0
    latest: float = 3.0
    """The most seconds by which a late or repeated message is delayed."""


class Network:
    def __init__(self, seed: int = 0) -> None:
        self.quality = LinkQuality()
        self.cuts: set[tuple[str, str]] = set()
        """The (sender, receiver) pairs between which nothing gets through."""
        self._random = random.Random(seed)
        self._immediate: list[tuple[str, object]] = []
        self._delayed: list[tuple[float, int, str, object]] = []
        self._sequence = count()

    def send(self, now: float, sender: str, receiver: str, message: object) -> None:
        if (sender, receiver) in self.cuts:
            return
        quality = self.quality
        draw = self._random.random() - quality.lost
        if draw < 0:
            return
        if draw < quality.late + quality.repeated:
            due = now + self._random.uniform(0, quality.latest)
            heapq.heappush(self._delayed, (due, next(self._sequence), receiver, message))
        if draw >= quality.late:
            self._immediate.append((receiver, message))

    def arrivals(self, now: float) -> Iterator[tuple[str, object]]:
        """Yield each message that has arrived, with its receiver."""
        immediate, self._immediate = self._immediate, []
        yield from immediate
        while self._delayed and self._delayed[0][0] <= now:
            yield heapq.heappop(self._delayed)[2:]
