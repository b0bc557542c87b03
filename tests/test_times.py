from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from seismo_core import InputError
from seismo_core.times import format_utc, parse_utc

GANOS = datetime(1912, 8, 9, 1, 29, 3, 500000, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        "1912-08-09T01:29:03.5",
        "1912-08-09 01:29:03,5Z",
        "1912/8/9 1:29:03.5 UTC",
        "09.08.1912 01:29:03.5",
        "9 Aug 1912 01:29:03.5",
        "August 9, 1912 1:29:03.5 am GMT",
        "1912-08-09T03:29:03.5+02:00",
        "1912-08-09 03:29:03.5 UTC+2",
    ],
)
def test_spellings(text):
    assert parse_utc(text) == GANOS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("09/08/1912 01:29", "either way round"),
        ("12-08-09 01:29", "four-digit year"),
        ("Aug 1912", "lacks part"),
        ("1912-13-09 01:29", "no month 13"),
        ("1912-02-30", "not a date"),
        ("1912-08-09 01:29 CET", "in UTC"),
        ("0912-08-09", "outside"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_utc(text)


@given(st.datetimes(datetime(1880, 1, 1), datetime(2030, 1, 1), timezones=st.just(UTC)))  # noqa: DTZ001
def test_text_keeps_the_millisecond(time):
    assert abs((parse_utc(format_utc(time)) - time).total_seconds()) <= 0.0005
