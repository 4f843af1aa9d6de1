"""Records the progress of long work, so that a command can show it.

Nothing is printed here, and recording costs almost nothing.
"""

from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

_T = TypeVar("_T")


@dataclass(eq=False)
class Stage:
    name: str
    total: int | None = None
    done: int = 0

    def __str__(self) -> str:
        if self.total is not None:
            return f"{self.name} {self.done:,}/{self.total:,}"
        return f"{self.name} {self.done:,}" if self.done else self.name


_running: list[Stage] = []


def running_stages() -> list[Stage]:
    """Return the stages under way, the outermost first. Any thread may ask."""
    return list(_running)


@contextmanager
def stage(name: str, total: int | None = None) -> Iterator[Stage]:
    """Name the work of a `with` block. The block may count its progress in `done`."""
    _running.append(current := Stage(name, total))
    try:
        yield current
    finally:
        _running.remove(current)


def tracked(items: Iterable[_T], name: str) -> Iterator[_T]:
    """Yield `items`, as a stage that counts them."""
    with stage(name, len(items) if isinstance(items, Sized) else None) as current:
        for item in items:
            yield item
            current.done += 1
