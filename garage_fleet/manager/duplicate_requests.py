"""Distinguishes a retry of a request from a different request with the same id."""

from collections.abc import Iterator
from datetime import date

from garage_fleet.model.ids import id_key
from garage_fleet.model.times import show_time
from garage_fleet.protocol.requests import Request, RequestKind, StatedDeparture

ROUNDING = 60.0
"""Seconds by which two departures may differ and still count as the same."""
_SLACK = 1800.0  # Seconds. A call may be made long before it gets through, and clocks differ.
_NEXT_DAY = (23 * 3600, 24 * 3600, 25 * 3600)


def differences(first: Request, again: Request) -> Iterator[str]:
    """Describe each difference between `again` and `first`, except for the departure."""
    if first.kind is not again.kind or id_key(_subject(first)) != id_key(_subject(again)):
        yield f"not {again.kind} {_subject(again)}".strip()
        return
    if first.asked_port != again.asked_port:
        yield f"with port {first.asked_port or 'any'}, not {again.asked_port or 'any'}"
    if first.priority != again.priority:
        yield "with priority, not without" if first.priority else "without priority, not with"
    if again.method and first.method != again.method:
        yield f"with method {first.method}, not {again.method}"


def departure_differences(first: StatedDeparture, again: StatedDeparture) -> Iterator[str]:
    """Yield the difference, unless the same text, such as `+2h`, could mean both times."""
    if first.time != again.time and not _is_restated(first, again):
        was, now = ("unknown" if it.time is None else show_time(it.time) for it in (first, again))
        yield f"with departure {was}, not {now}"


def summary(request: Request) -> str:
    """Return words such as `retrieve car3`."""
    return f"{request.kind} {_subject(request)}".strip()


def _subject(request: Request) -> str:
    return request.shuttle if request.kind is RequestKind.LEAVE else request.vehicle


def _is_restated(first: StatedDeparture, again: StatedDeparture) -> bool:
    if first.time is None or again.time is None:
        return False
    later, passed = again.time - first.time, again.stated - first.stated
    if min(passed, 0) - ROUNDING <= later <= max(passed, 0) + _SLACK:  # As with `+2h`.
        return True
    # `17:30` moves on a day once it has passed, and `tomorrow 08:00` does so at midnight.
    is_new_day = date.fromtimestamp(first.stated) != date.fromtimestamp(again.stated)
    return later in _NEXT_DAY and (is_new_day or first.time < again.stated)
