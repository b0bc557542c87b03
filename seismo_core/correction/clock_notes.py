"""The station clock's correction at several times, as a sheet's margin notes it."""

import re
from datetime import datetime
from itertools import pairwise

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.times import parse_utc

EXAMPLE = "1956-07-09 00:00 = +3.2; 1956-07-10 00:00 = +4.1"
_NOTE = re.compile(r"(.+?)=\s*([-+]?\d+(?:[.,]\d+)?)\s*s?")
_MAX_CORRECTION_S = 86400
_MAX_RATE = 3600 / 86400


def parse_notes(text: str) -> list[tuple[datetime, float]]:
    """Times by the station clock, in order, each with the seconds to add then."""
    notes = []
    for part in filter(None, map(str.strip, text.replace("−", "-").split(";"))):
        if not (match := _NOTE.fullmatch(part)):
            raise InputError(f"{part!r} is not a time, = and seconds. Write it like {EXAMPLE}.")
        notes.append((parse_utc(match[1].strip()), float(match[2].replace(",", "."))))
    notes.sort()
    if len(notes) == 1:
        raise InputError("give the correction at two or more times, or else as the clock correction.")
    for (first, before), (second, after) in pairwise(notes):
        if abs(after - before) >= _MAX_RATE * (second - first).total_seconds() or abs(after) > _MAX_CORRECTION_S:
            raise InputError(f"from {before:+g} s to {after:+g} s is more than a clock drifts in that time.")
    return notes


def corrections_s(notes: list[tuple[datetime, float]], epoch: datetime, seconds: Array) -> Array:
    """The clock correction at some seconds after an epoch.

    It is linear between two notes, and is extrapolated beyond.
    """
    times, values = np.array([((time - epoch).total_seconds(), value) for time, value in notes]).T
    index = np.clip(np.searchsorted(times, seconds) - 1, 0, len(times) - 2)
    return values[index] + (seconds - times[index]) * np.diff(values)[index] / np.diff(times)[index]
