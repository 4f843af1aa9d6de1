"""A shuttle's `safety_stop` input, on which several sensors may publish."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

_MAX_SOURCES = 64  # Above this count, sources that are gone and set no stop are forgotten.


class Publisher(NamedTuple):
    node: str = ""
    """Its node's name. Empty while that is not known."""
    process: Hashable = None


@dataclass
class _Source:
    publisher: Publisher
    is_set: bool = False
    serial: int = 0
    is_gone: bool = False
    is_replaced: bool = False


class SafetyStop:
    """Set while the last message of any source is True. A source is one publisher.

    A True stays in force after its publisher has gone, until a replacement publishes. A replacement
    is the same node after a restart, or the first publisher of a new node, such as an operator's
    command line. Another known sensor is never a replacement, even if it restarts.
    """

    def __init__(self) -> None:
        self.is_set = False
        self._sources: dict[Hashable, _Source] = {}  # In the order in which they were first heard.
        self._publishers: Mapping[Hashable, Publisher] = {}

    def knows(self, source: Hashable) -> bool:
        return source in self._sources

    def on_message(self, source: Hashable, is_set: bool, serial: int = 0) -> None:
        """Take a message, unless one with a higher `serial` has come from its source."""
        known = self._sources.get(source) or self._add(source)
        if serial >= known.serial:
            known.is_set, known.serial = is_set, serial
            self._update()

    def on_publishers(self, publishers: Mapping[Any, Publisher]) -> None:
        """Take the sources that exist now."""
        self._publishers = publishers
        for source, known in self._sources.items():
            known.publisher = publishers.get(source, known.publisher)
            known.is_gone = source not in publishers
        self._update()

    def _add(self, source: Hashable) -> _Source:
        new, others = self._publishers.get(source, Publisher()), self._sources.values()
        same_node = [it for it in others if new.node and it.publisher.node == new.node]
        for known in same_node or others:
            known.is_replaced |= known.is_gone
        added = self._sources[source] = _Source(new)
        return added

    def _update(self) -> None:
        self.is_set = False
        newest_process: dict[str, Hashable] = {}
        for source, known in reversed(list(self._sources.items())):
            node, process = known.publisher
            # DDS notices a killed process only long after its successor has started.
            has_restarted = node and newest_process.setdefault(node, process) != process
            if known.is_set and not (known.is_gone and (known.is_replaced or has_restarted)):
                self.is_set = True
            elif known.is_gone and len(self._sources) > _MAX_SOURCES:
                del self._sources[source]
