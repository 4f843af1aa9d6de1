"""Seeded links between the nodes of the one-process garage, as bad as asked for."""

import heapq
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count


@dataclass(frozen=True, kw_only=True)
class LinkQuality:
    """The share of messages that meet each fate."""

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
        self._prompt: list[tuple[str, object]] = []
        self._delayed: list[tuple[float, int, str, object]] = []
        self._tickets = count()

    def send(self, now: float, sender: str, receiver: str, message: object) -> None:
        if (sender, receiver) in self.cuts:
            return
        quality = self.quality
        fate = self._random.random() - quality.lost
        if fate < 0:
            return
        if fate < quality.late + quality.repeated:
            due = now + self._random.uniform(0, quality.latest)
            heapq.heappush(self._delayed, (due, next(self._tickets), receiver, message))
        if fate >= quality.late:
            self._prompt.append((receiver, message))

    def arrivals(self, now: float) -> Iterator[tuple[str, object]]:
        """Yield each message that has arrived, with its receiver."""
        prompt, self._prompt = self._prompt, []
        yield from prompt
        while self._delayed and self._delayed[0][0] <= now:
            yield heapq.heappop(self._delayed)[2:]
