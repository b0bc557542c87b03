"""UTC times from the 1880s on. Nothing here goes through POSIX timestamps, which Windows refuses before 1970."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta
from datetime import time as TimeOfDay
from typing import Annotated

from dateutil import parser
from pydantic import BeforeValidator

from seismo_core.basics import InputError

FIRST_YEAR, LAST_YEAR = 1800, 2200
_EXAMPLE = "write it like 1912-08-09 01:29:03.5"
_NUMERIC_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})[./-](\d{4})")
_CLOCK = re.compile(r"(\d{1,2})(?:[:. ]|h ?) ?(\d{1,2})(?:[:. ]|m ?) ?(\d{1,2}(?:\.\d*)?)s? ?([ap]m)? ?(?:z|utc?|gmt)?")
_PACKED_CLOCK = re.compile(r"(\d\d)(\d\d)(\d\d(?:\.\d*)?)()")


def parse_moment(text: str) -> datetime | TimeOfDay:
    """A date and time, or a bare time of day. Seconds of 60 or more, as some bulletins have, carry over."""
    plain = " ".join(unicodedata.normalize("NFKC", text).lower().replace(",", ".").lstrip("'").split())
    if clock := _CLOCK.fullmatch(plain) or _PACKED_CLOCK.fullmatch(plain):
        hour, minute = int(clock[1]), int(clock[2])
        if hour > (12 if clock[4] else 24) or minute > 59:
            raise InputError(f"{text!r} is not a time of day.")
        hour = hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour
        return (datetime.min + timedelta(hours=hour, minutes=minute, seconds=float(clock[3]))).time()  # noqa: DTZ901
    if not re.search(r"\d{4}.*\d[:.]\d\d[:.]\d\d|\d{8}t\d{6}", plain):
        raise InputError(f"{text!r} is not a time with hours, minutes and seconds, like 16:58:18.5.")
    return parse_utc(text)


def parse_utc(text: str, first_year: int = FIRST_YEAR) -> datetime:
    """Read a date and time as people write them. Without a zone it is UTC; an ambiguous date is refused."""
    written = re.sub(r"(?<=:\d\d),(?=\d)", ".", text.strip())
    try:
        time = datetime.fromisoformat(written)
    except ValueError:
        time = _parse_loosely(written)
    return as_utc(time, first_year)


def _parse_loosely(text: str) -> datetime:
    if not re.search(r"(?<!\d)\d{4}(?!\d)", text):
        raise InputError(f"{text!r} is not a date and time with a four-digit year; {_EXAMPLE}.")
    if numeric := _NUMERIC_DATE.match(text):
        first = int(numeric[1])
        separator = numeric[2]
        second = int(numeric[3])
        year = numeric[4]
        if separator != "." and first != second and max(first, second) <= 12:
            raise InputError(f"In {text!r} the day and the month could be either way round; {_EXAMPLE}.")
        day, month = (second, first) if second > 12 and separator != "." else (first, second)
        text = f"{year}-{month:02d}-{day:02d}{text[numeric.end() :]}"
    if (ordered := re.match(r"\d{4}[./-](\d{1,2})[./-]", text)) and int(ordered[1]) > 12:
        raise InputError(f"{text!r} has no month {ordered[1]}; {_EXAMPLE}.")
    if re.search(r"(UTC|GMT) ?[+-]\d", text, re.IGNORECASE):  # dateutil reads these with the POSIX sign
        text = re.sub(r"UTC|GMT", "", text, flags=re.IGNORECASE)
    try:
        # A part that is not in the text shows up as a difference between the two defaults.
        parsed, other = (
            parser.parse(text, default=datetime(2000 + n, n, n, tzinfo=UTC), tzinfos=_zone) for n in (1, 3)
        )
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is not a date and time in UTC; {_EXAMPLE}.") from None
    if parsed != other:
        raise InputError(f"{text!r} lacks part of its date; {_EXAMPLE}.")
    return parsed


def _zone(name: str | None, offset_s: int | None) -> int:
    if offset_s is None and name not in (None, "UT"):
        raise ValueError(name)
    return offset_s or 0


def as_utc(time: datetime, first_year: int = FIRST_YEAR) -> datetime:
    """The same instant in UTC; a time without a zone is taken to be UTC already."""
    if not first_year <= time.year <= LAST_YEAR:
        raise InputError(f"The year {time.year} is outside {first_year} to {LAST_YEAR}.")
    return time.replace(tzinfo=UTC) - (time.utcoffset() or timedelta())


def to_millisecond(time: datetime) -> datetime:
    """The nearest whole millisecond, which is what SAC's header holds."""
    return time.replace(microsecond=0) + timedelta(milliseconds=round(time.microsecond / 1000))


def format_utc(time: datetime) -> str:
    """Like `1912-08-09 01:29:03.500`."""
    return to_millisecond(time).replace(tzinfo=None).isoformat(" ", "milliseconds")


def _validate(value: object) -> datetime:
    return as_utc(value) if isinstance(value, datetime) else parse_utc(str(value))


Utc = Annotated[datetime, BeforeValidator(_validate)]
"""A model field that holds a UTC time and accepts text."""


def _validate_moment(value: object) -> datetime | TimeOfDay:
    return (
        as_utc(value)
        if isinstance(value, datetime)
        else value
        if isinstance(value, TimeOfDay)
        else parse_moment(str(value))
    )


Moment = Annotated[datetime | TimeOfDay, BeforeValidator(_validate_moment)]
"""Like `Utc`, but it may be a bare time of day."""
