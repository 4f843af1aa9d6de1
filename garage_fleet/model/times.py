"""Departure times, as people write them."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

from garage_fleet.model.errors import InputError

_LONGEST = 64
_FORMS = "write 17:30, 5:30 pm, tomorrow 08:00, +2h30m or 2030-05-17T17:30+02:00"

_CLOCK = re.compile(
    r"""
    (?: (?P<day> today | tomorrow | \d{4}-\d\d-\d\d ) (?: [ ]at[ ] | [ t] ) )?
    (?P<hour> \d\d? ) (?: [:.h] (?P<minute> \d\d ) (?: : (?P<second> \d\d ) )? )?
    (?: [ ]? (?P<half> [ap] ) \.? m \.? )?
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
_ISO_WITH_TIME = re.compile(r"[\dw-]{7,10}[t ]\d.*")


def parse_departure(text: str, now: float) -> float:
    """Return the time that `text` names. That and `now` are seconds since 1970.

    A time of day is the next such time. Without an offset, a time is in this machine's zone.
    Raise InputError for anything ambiguous, such as 01/02/2030, a date alone or a bare number.
    """
    if len(text) > _LONGEST:
        raise InputError(f"the departure time has {len(text)} characters; {_FORMS}")
    words = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    try:
        seconds = _read(words, now)
    except (ValueError, OverflowError, OSError) as error:
        raise InputError(f"{text!r} is no departure time ({error}); {_FORMS}") from None
    if seconds is None:
        raise InputError(f"{text!r} is no departure time; {_FORMS}")
    if seconds <= 0:
        raise InputError(f"the departure time {text!r} lies before 1970; check the year")
    return seconds


def _read(words: str, now: float) -> float | None:
    if (span := _SPAN.fullmatch(words.replace(" ", ""))) and any(span.groups()):
        parts = {unit: float(amount) for unit, amount in span.groupdict().items() if amount}
        return now + timedelta(**parts).total_seconds()
    if (clock := _CLOCK.fullmatch(words)) and (clock["minute"] or clock["half"]):
        return _on_the_clock(clock, now)
    if _ISO_WITH_TIME.fullmatch(words):
        return datetime.fromisoformat(words.upper()).timestamp()
    return None


def _on_the_clock(clock: re.Match[str], now: float) -> float:
    hour = int(clock["hour"])
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("with am or pm, the hour must be in 1..12")
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    minute, second = int(clock["minute"] or 0), int(clock["second"] or 0)
    midnight = (hour, minute, second) == (24, 0, 0)
    of_day = time() if midnight else time(hour, minute, second)

    def on(day: date, days_later: int = 0) -> float:
        # By the calendar, since a day on which the clocks change does not have 24 hours.
        return datetime.combine(day + timedelta(days_later + midnight), of_day).timestamp()

    today = date.fromtimestamp(now)
    match clock["day"]:
        case None:
            # "17:30", typed a few seconds into that minute, does not mean tomorrow.
            return on(today) if on(today) > now - 60 else on(today, 1)
        case "today":
            return on(today)
        case "tomorrow":
            return on(today, 1)
        case day:
            return on(date.fromisoformat(day))
