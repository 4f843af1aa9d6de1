"""A shuttle's `safety_stop` input, on which several sensors may publish."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

_MOST_SOURCES = 64  # Beyond these, the ones that are gone and hold nothing are forgotten.


@dataclass
class _Source:
    is_set: bool
    node: str = ""
    is_gone: bool = False
    is_replaced: bool = False


class SafetyStop:
    """Set while the last message of any source is True. A source is one publisher.

    A True outlasts its publisher, until another takes its place: a later publisher of the same
    node, as after a restart, or the first of a new node, such as an operator's command line.
    """

    def __init__(self) -> None:
        self.is_set = False
        self._sources: dict[Hashable, _Source] = {}  # In the order in which they were first heard.
        self._publishers: Mapping[Hashable, str] = {}

    def knows(self, source: Hashable) -> bool:
        return source in self._sources

    def on_message(self, source: Hashable, is_set: bool) -> None:
        if source not in self._sources:
            node = self._publishers.get(source, "")
            if not node or all(known.node != node for known in self._sources.values()):
                for known in self._sources.values():
                    known.is_replaced |= known.is_gone
        else:
            node = self._sources[source].node
        self._sources[source] = _Source(is_set, node)
        self._update()

    def on_publishers(self, nodes: Mapping[Hashable, str]) -> None:
        """Take the publishers that exist now, each with its node's name if that is known."""
        self._publishers = nodes
        for source, known in self._sources.items():
            known.node = nodes.get(source) or known.node
            known.is_gone = source not in nodes
        self._update()

    def _update(self) -> None:
        self.is_set = False
        later_nodes = set()
        for source, known in reversed(list(self._sources.items())):
            is_replaced = known.is_replaced or (known.node and known.node in later_nodes)
            if known.is_set and not (known.is_gone and is_replaced):
                self.is_set = True
            elif known.is_gone and len(self._sources) > _MOST_SOURCES:
                del self._sources[source]
            later_nodes.add(known.node)
