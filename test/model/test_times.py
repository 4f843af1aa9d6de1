import time
from datetime import datetime

import pytest

from garage_fleet.model import times
from garage_fleet.model.errors import InputError
from garage_fleet.model.times import parse_departure


def at(text):
    return datetime.fromisoformat(text).timestamp()


NOW = at("2030-03-30T12:00:20+01:00")  # That night, the clocks go forward.


@pytest.fixture(autouse=True)
def central_european_time():
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be set here")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize(
    "text",
    [
        *("17:30", " 17:30:00 ", "17.30", "17h30", "5:30 PM", "5:30p.m.", "today at 17:30"),
        *("2030-03-30 17:30", "2030-03-30T17:30", "2030-03-30t16:30:00.000z", "20300330T1730"),
        *("2030-03-30T11:30-05:00", "2030-03-30 5:30 pm", "\uff11\uff17\uff1a\uff13\uff10"),
    ],
)
def test_one_time_is_read_however_it_is_written(text):
    assert parse_departure(text, NOW) == at("2030-03-30T17:30+01:00")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("8:00", "2030-03-31T08:00+02:00"),
        ("tomorrow 17:30", "2030-03-31T17:30+02:00"),
        ("12:00", "2030-03-30T12:00+01:00"),
        ("12 pm", "2030-03-30T12:00+01:00"),
        ("12am", "2030-03-31T00:00+01:00"),
        ("24:00", "2030-03-31T00:00+01:00"),
    ],
)
def test_a_time_of_day_is_the_next_one_on_the_local_clock(text, meant):
    assert parse_departure(text, NOW) == at(meant)


@pytest.mark.parametrize("text", ["+90m", "+1h30m", "+1.5h", "in 1 hour 30 minutes", "+5400s"])
def test_a_span_counts_from_now(text):
    assert parse_departure(text, NOW) == NOW + 5400


@pytest.mark.parametrize(
    "text",
    [
        *("", "17", "1730", "25:00", "17:60", "13 pm", "nan", "+", "+5", "01/02/2030 17:30"),
        *("2030-03-30", "2030-02-30T10:00", "0001-01-01T00:00", "+9999999999d", "1" * 10_000),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_ambiguous_or_impossible_is_refused(text):
    with pytest.raises(InputError, match="departure time"):
        parse_departure(text, NOW)


@pytest.mark.parametrize(
    "text",
    [
        *("2031-03-05 08.45+02:00", "2031-03-05T08.45.00+02", "2031-03-05 8h45 +0200"),
        *("2031-03-05 06.45Z", "20310305T08.45+02:00", "2031-W10-3 08.45+02:00", "20310305 07.45"),
        *("2031-03-05 12:15+05.30", "2031-03-05 8.45 am UTC+2", "2031-03-05 01.45\u221205:00"),
        *("20310305T064500,0Z", "2031-03-05T07+00:15", "2031-03-05T08:45:00+02:00:00"),
    ],
)
def test_minutes_are_minutes_whatever_parts_them_from_the_hour(text):
    assert parse_departure(text, NOW) == at("2031-03-05T08:45+02:00")


@pytest.mark.parametrize(
    "text",
    [
        *("2031-03-05 08,45", "2031-03-05 08.5+02:00", "2031-03-05T08:45.5", "2031-03-05 08.450"),
        *("2031-03-05 08:45+02:99", "2031-03-05 845", "17:30-18:00", "+1 30m"),
    ],
)
def test_digits_that_could_mean_two_things_are_refused(text):
    with pytest.raises(InputError, match="departure time"):
        parse_departure(text, NOW)


@pytest.mark.parametrize(
    ("text", "now", "meant", "words"),
    [
        ("2030-10-27 02:30", NOW, "2030-10-27 02:30+02:00", "twice"),
        ("02:30", at("2030-10-27T01:00+02:00"), "2030-10-27 02:30+02:00", "twice"),
        ("02:30", at("2030-10-27T02:45+02:00"), "2030-10-27 02:30+01:00", "twice"),
        ("02:30", NOW, "2030-03-31 03:30+02:00", "skip"),
    ],
)
def test_a_time_at_a_change_of_the_clocks_follows_the_rule_and_says_so(text, now, meant, words):
    assert parse_departure(text, now) == at(meant)
    warning = times.read_departure(text, now).warning
    assert words in warning
    assert f"read as {meant}" in warning
    assert not times.read_departure(meant, now).warning


def test_an_hour_with_an_offset_but_no_minutes_says_how_it_was_read():
    assert "08:00 with the offset -10" in times.read_departure("2031-03-05 08-10", 0.0).warning
    assert not times.read_departure("2031-03-05 08:00-10", 0.0).warning
