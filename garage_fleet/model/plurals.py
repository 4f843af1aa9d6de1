"""Wording that messages share."""


def counted(number: int, noun: str) -> str:
    """Return `1 shuttle` or `2 shuttles`."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
