import time
from datetime import datetime

import pytest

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
