"""Reads and writes departure times in the forms that people use."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple

from garage_fleet.model.errors import InputError

_LONGEST = 64
_FORMS = "write 17:30, 5:30 pm, tomorrow 08:00, +2h30m or 2030-05-17T17:30+02:00"

_GRACE = 60.0  # Seconds. "17:30", typed within that minute, is neither past nor tomorrow.

# `datetime.fromisoformat` would do for ISO 8601, but it takes the 45 of 08.45 for milliseconds.
_CLOCK = re.compile(
    r"""
    (?: (?: (?P<day> today | tomorrow )
          | (?P<date> \d{4}-\d\d-\d\d | \d{8} | \d{4}-?w\d\d (?: -?\d )? ) )
        (?: [ ]at[ ] | [ t] ) )?
    (?P<hour> \d\d?+ )
    (?: (?P<mark> [:.h] | (?(date)|(?!)) ) (?P<minute> \d\d )
        (?: (?: : | (?P=mark) ) (?P<second> \d\d ) (?P<fraction> [.,]\d+ )? )? )?
    (?: [ ]? (?P<half> [ap] ) \.? m \.? )?
    (?(date) [ ]? (?P<zone> z | utc | gmt | (?: utc | gmt )? (?P<sign> [-+] )
        (?P<zone_hours> \d\d?+ ) (?: [:.]? (?P<zone_minutes> [0-5]\d ) (?: :?00 )? )? )? )
    """,
    re.VERBOSE | re.ASCII,
)
_SPAN = re.compile(
    r"""
    (?: \+ | in )
    (?: (?P<days> \d+ (?:\.\d+)? ) (?: d | days? ) )?
    (?: (?P<hours> \d+ (?:\.\d+)? ) (?: h | hours? ) )?
    (?: (?P<minutes> \d+ (?:\.\d+)? ) (?: m | mins? | minutes? ) )?
    (?: (?P<seconds> \d+ (?:\.\d+)? ) (?: s | secs? | seconds? ) )?
    """,
    re.VERBOSE | re.ASCII,
)
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2012\u2013\u2014\u2212", "-"))


class Departure(NamedTuple):
    time: float
    """Seconds since 1970."""
    warning: str = ""
    """Says how the text was read, if daylight saving time made it ambiguous."""


def show_time(seconds: float) -> str:
    """Write a time in this machine's zone, with its offset: `2030-05-17 17:30+02:00`."""
    try:
        return datetime.fromtimestamp(seconds).astimezone().isoformat(" ", "minutes")
    except (ValueError, OverflowError, OSError):
        return f"{seconds:g} s since 1970"


def past_warning(departure: float | None, now: float) -> str:
    """Return a warning if a departure is in the past, or else nothing."""
    if departure is None or departure > now - _GRACE:
        return ""
    return f"the departure, {show_time(departure)}, is in the past, so the vehicle counts as due"


def parse_departure(text: str, now: float) -> float:
    """Return the time that `read_departure` finds."""
    return read_departure(text, now).time


def read_departure(text: str, now: float) -> Departure:
    """Return the time that `text` names. `now` is in seconds since 1970.

    A time of day is the next such time. Without an offset, a time is in this machine's zone: if
    the clocks show it twice it is the first, and if they skip it, it moves forward with them.
    Raise InputError for anything ambiguous, such as 01/02/2030, a date alone or a bare number.
    """
    if len(text) > _LONGEST:
        raise InputError(f"the departure time has {len(text)} characters; {_FORMS}")
    words = " ".join(unicodedata.normalize("NFKC", text).translate(_DASHES).lower().split())
    try:
        departure = _read(words, now)
    except (ValueError, OverflowError, OSError) as error:
        raise InputError(f"{text!r} is no departure time ({error}); {_FORMS}") from None
    if departure is None:
        raise InputError(f"{text!r} is no departure time; {_FORMS}")
    if departure.time <= 0:
        raise InputError(f"the departure time {text!r} lies before 1970; check the year")
    return departure


def _read(words: str, now: float) -> Departure | None:
    packed = re.sub(r"(?<![\d.]) | (?![\d.])", "", words)  # "+1 30m" is not 130 minutes.
    if (span := _SPAN.fullmatch(packed)) and any(span.groups()):
        parts = {unit: float(amount) for unit, amount in span.groupdict().items() if amount}
        return Departure(now + timedelta(**parts).total_seconds())
    clock = _CLOCK.fullmatch(words)
    if clock and (clock["minute"] or clock["half"] or (clock["date"] and clock["hour"][1:])):
        return _on_the_clock(clock, now)
    return None


def _on_the_clock(clock: re.Match[str], now: float) -> Departure:
    hour = int(clock["hour"])
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("with am or pm, the hour must be in 1..12")
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    minute, second = int(clock["minute"] or 0), int(clock["second"] or 0)
    midnight = (hour, minute, second) == (24, 0, 0)
    of_day = time() if midnight else time(hour, minute, second)
    fraction = timedelta(seconds=float((clock["fraction"] or "0").replace(",", ".")))

    def on(day: date, days_later: int = 0) -> list[Departure]:
        # By the calendar, since a day on which the clocks change does not have 24 hours.
        day += timedelta(days_later + midnight)
        return _readings(datetime.combine(day, of_day, _zone(clock)) + fraction)

    today = date.fromtimestamp(now)
    if clock["date"]:
        departure = on(date.fromisoformat(clock["date"].upper()))[0]
        if clock["sign"] and not clock["minute"]:  # 08-10 may have been meant as 08:10.
            read_as = f"{hour:02}:00 with the offset {clock['zone']}"
            return departure._replace(
                warning=f"the time is read as {read_as}; minutes need a colon"
            )
        return departure
    if clock["day"]:
        return on(today, clock["day"] == "tomorrow")[0]
    return next(it for it in on(today) + on(today, 1) if it.time > now - _GRACE)


def _zone(clock: re.Match[str]) -> timezone | None:
    offset = timedelta(hours=int(clock["zone_hours"] or 0), minutes=int(clock["zone_minutes"] or 0))
    return timezone(-offset if clock["sign"] == "-" else offset) if clock["zone"] else None


def _readings(written: datetime) -> list[Departure]:
    """Return each time at which the clocks show `written`. If they skip it, return a later one."""
    first, second = written.timestamp(), written.replace(fold=1).timestamp()
    if first == second:
        return [Departure(first)]
    night = f"{written:%H:%M} on {written:%Y-%m-%d}"
    if first > second:
        return [Departure(first, f"the clocks skip {night}; it is read as {show_time(first)}")]
    twice = f"the clocks show {night} twice; it is read as"
    return [
        Departure(it, f"{twice} {show_time(it)}. For the other, write {show_time(other)}")
        for it, other in ((first, second), (second, first))
    ]
