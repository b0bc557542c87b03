"""Which way a sheet runs, as its earthquake, its joins and its hour marks show.

Time may run either way along the lines, and the lines may follow each other either way. So there are four readings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.correction.earthquake import STEP_MM, envelope, forward_log_odds
from seismo_core.correction.hours import share_on_the_hour
from seismo_core.correction.joining import line_length
from seismo_core.correction.profile import Profile
from seismo_core.correction.settings import Timing

_HOUR_MARK_ODDS = 4.0
"""The log odds for a reading that puts the long marks on whole hours.

It is about ln 60, because one minute mark in 60 falls on the hour by chance.
"""
_MOST = 0.6
_END_MM = 10.0
"""The amplitude at each end of a line is measured over this length."""
_USUAL_JUMP = 0.5
"""The logarithm of the amplitude usually changes by this much from the end of one line to the start of the next."""
_ABOVE_MICROSEISMS = 2.5
"""Amplitudes below this many times the median are treated as equal.

On a long sheet, chance differences between microseisms would otherwise add up.
"""
_MAX_ODDS = 5.0
"""Each kind of evidence is limited to these log odds, since a sheet may hold two earthquakes or lack a part."""


class Reading(NamedTuple):
    backwards: bool
    """Time runs along each line against the way in which it was traced."""
    reordered: bool
    """The lines follow each other in the opposite order, so the last traced line is the earliest."""


AS_TRACED = Reading(False, False)


@dataclass(frozen=True)
class Evidence:
    """Log odds for a reading. Only their differences between readings have a meaning."""

    earthquake: float
    joins: float
    hour_marks: float

    @property
    def total(self) -> float:
        return self.earthquake + self.joins + self.hour_marks


def weigh_readings(lines: Sequence[Profile], timing: Timing) -> dict[Reading, Evidence]:
    """The evidence for each way of reading the lines. A single line has only two readings."""
    heights = [even_heights(line) for line in lines]
    ends = np.reshape([envelope(part).mean() for line in heights for part in _ends(line)], (-1, 2))
    ends = np.log(np.maximum(ends, _ABOVE_MICROSEISMS * np.median(ends)))
    found = {}
    for reordered in (False, True) if len(lines) > 1 else (False,):
        way = -1 if reordered else 1
        odds = float(np.clip(forward_log_odds(np.concatenate(heights[::way])), -_MAX_ODDS, _MAX_ODDS))
        jumps = ends[::way][1:, 0] - ends[::way][:-1, 1]
        joins = -float(np.sum(np.log1p((jumps / _USUAL_JUMP) ** 2)))
        opposite = Reading(True, not reordered and len(lines) > 1)
        for reading, sign in ((Reading(False, reordered), 1), (opposite, -1)):
            read = [line.mirrored() if reading.backwards else line for line in lines[:: -1 if reading.reordered else 1]]
            found[reading] = (sign * odds / 2, joins, _HOUR_MARK_ODDS * hour_marks_fit(read, timing))
    best = max(joins for _, joins, _ in found.values())
    return {
        reading: Evidence(odds, max(joins - best, -_MAX_ODDS), hours) for reading, (odds, joins, hours) in found.items()
    }


def even_heights(line: Profile) -> Array:
    along = np.arange(line.along_mm[0], line.along_mm[-1] + STEP_MM, STEP_MM)
    return np.interp(along, line.along_mm, line.height_mm)


def hour_marks_fit(lines: Sequence[Profile], timing: Timing) -> bool:
    """Whether the typed time puts the long marks on whole hours, if it is the time of the first mark of these lines."""
    numbers = hour_mark_numbers(lines, timing.mark_interval_s)
    if timing.first_mark is None or timing.timed_mark_px or not len(numbers):
        return False
    return share_on_the_hour(timing.first_mark, numbers * timing.mark_interval_s) >= _MOST


def hour_mark_numbers(lines: Sequence[Profile], interval_s: float) -> Array:
    """How many intervals each long mark lies after the first mark. The lines' length is worked out anew."""
    steps = np.concatenate([np.diff(line.marks_mm) for line in lines])
    if not (len(steps) and any(len(line.hour_marks_mm) for line in lines)):
        return np.empty(0)
    spacing = float(np.median(steps))
    width = max(np.ptp(line.along_mm) for line in lines)
    hours_mm = [np.sort(line.hour_marks_mm) for line in lines]
    length = line_length([line.marks_mm for line in lines], hours_mm, width, spacing, interval_s)[0] or 0.0
    if len(lines) > 1 and not length:
        return np.empty(0)
    marks, hours = (
        np.concatenate([getattr(line, name) + number * length for number, line in enumerate(lines)])
        for name in ("marks_mm", "hour_marks_mm")
    )
    hidden = (marks[0] - lines[0].along_mm[0]) // spacing if len(lines[0].marks_mm) else 0
    numbers = hidden + np.cumsum([0, *(round((later - earlier) / spacing) for earlier, later in pairwise(marks))])
    return numbers[np.abs(marks - hours[:, None]).argmin(axis=1)]


def _ends(heights: Array) -> tuple[Array, Array]:
    count = round(_END_MM / STEP_MM)
    return heights[:count], heights[-count:]
