"""Reads text files in any Unicode encoding, and writes files atomically."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from garage_fleet.model.errors import InputError


def read_text(path: Path, limit: int) -> str:
    """Return the text of a file of at most `limit` bytes, in UTF-8, UTF-16 or UTF-32.

    A code page is never guessed. Its bytes become U+FFFD, which does no harm in a comment and
    is refused in a value.
    """
    try:
        check_size(path.stat().st_size, limit, str(path))
        data = bytearray()
        with path.open("rb") as file:
            while len(data) <= limit and (piece := file.read(2**20)):  # A pipe has no size.
                data += piece
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    check_size(len(data), limit, str(path))
    return data.decode(json.detect_encoding(data), errors="replace")


def check_size(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise InputError(f"{name}: the file is larger than the limit of {limit / 2**20:g} MiB")


def write_text(path: Path, text: str | Iterable[str]) -> None:
    """Write a text, or its pieces, so that a long one need never be in memory whole."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines([text] if isinstance(text, str) else text)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a file to write, which takes the place of `path` only if the block succeeds."""
    try:
        if path.exists() and not path.is_file():
            yield path  # A pipe or a device must stay what it is.
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{os.getpid()}.{target.name}")
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
