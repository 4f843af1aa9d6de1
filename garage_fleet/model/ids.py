"""Ids are text. They are kept as they were written, and compared by `id_key`."""

import re
import unicodedata

from garage_fleet.model.errors import InputError
from garage_fleet.model.limits import MAX_ID_LENGTH

# Controls, halves of surrogate pairs and line breaks: they garble terminals, logs or messages.
_UNPRINTABLE = frozenset({"Cc", "Cs", "Zl", "Zp"})
_ROS_TOKEN = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")


def clean_id(text: str, what: str) -> str:
    """Return `text` without outer spaces. If it is an invalid id, raise InputError about `what`."""
    text = text.strip()
    if len(text) > MAX_ID_LENGTH:
        raise InputError(f"the {what} has {len(text)} characters; the limit is {MAX_ID_LENGTH}")
    if not text.isprintable():
        for character in text:
            if unicodedata.category(character) in _UNPRINTABLE:
                raise InputError(
                    f"the {what} {text!r} holds the control character U+{ord(character):04X}; "
                    "remove it"
                )
    if not id_key(text):
        raise InputError(f"the {what} is empty")
    return text


def id_key(text: str) -> str:
    """Return a key that is equal for ids that differ only in case, outer spaces or Unicode form."""
    if text.isascii():
        return text.strip().lower()
    # Pasted text can hold invisible marks, which a driver could not type to retrieve the vehicle.
    visible = "".join(c for c in text if unicodedata.category(c) != "Cf")
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKD", visible).casefold()).strip()


def check_shuttle_id(text: str) -> None:
    """Raise InputError unless `text` can stand in a ROS name, as in `<shuttle>/cmd_vel`."""
    clean_id(text, "shuttle id")
    if not _ROS_TOKEN.fullmatch(text):
        raise InputError(
            f"the shuttle id {text!r} cannot be part of a ROS name; start with a letter, and use "
            "only A-Z, a-z, 0-9 and single underscores between them"
        )
