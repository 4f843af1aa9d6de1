"""Sorts vehicles by when they should leave, whether or not their drivers gave a time.

First come those that are overdue or leave within 12 hours, then those in the garage file's order,
then those with no known departure, and last those that stay longer. The order changes only when a
departure comes within the 12 hours, so the goal of a running shuffle stays stable.
"""

import math
from collections.abc import Iterable

from garage_fleet.protocol.messages import Member

_SOON = 12 * 3600.0  # Seconds within which a vehicle with no stated departure is assumed to leave.


def departure_order(members: Iterable[Member], now: float) -> dict[str, float]:
    """Return each shuttle's place in the order. Ties share a place. Empty shuttles get infinity.

    `now` is in seconds since 1970.
    """
    members = list(members)
    keys = {member.shuttle: _sort_key(member, now) for member in members if member.vehicle}
    places = {key: place for place, key in enumerate(sorted(set(keys.values())))}
    return {m.shuttle: places[keys[m.shuttle]] if m.vehicle else math.inf for m in members}


def next_departures(members: Iterable[Member], now: float) -> dict[str, float]:
    """Return the front of that order, up to the first vehicle with no known departure."""
    members = list(members)
    order = departure_order(members, now)
    unknown = (order[m.shuttle] for m in members if m.departure is None and not m.rank)
    end = min(unknown, default=math.inf)
    return {shuttle: place for shuttle, place in order.items() if place < end}


def _sort_key(member: Member, now: float) -> tuple[int, float]:
    if member.departure is None:
        return 1, member.rank or math.inf
    return 0 if member.departure <= now + _SOON else 2, member.departure
