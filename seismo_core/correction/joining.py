"""The drum's circumference, from how the marks of one line carry on into the next."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from seismo_core.basics import Array
from seismo_core.correction.clock import is_off_the_beat
from seismo_core.correction.hours import extra_intervals


def fit_line_length(marks_mm: Sequence[Array], width_mm: float, spacing_mm: float) -> float | None:
    """The shortest line length that holds the traced width and keeps the marks evenly spaced across the join.

    It is None if no two successive lines have marks. The marks determine the length only up to whole intervals, since a
    scan cannot show whether whole intervals are lost in the paper's join.
    """
    jumps = np.array(
        [earlier.max() - later.min() for earlier, later in pairwise(marks_mm) if len(earlier) and len(later)]
    )
    if len(jumps) == 0:
        return None
    apart = (jumps[:, None] - jumps + spacing_mm / 2) % spacing_mm - spacing_mm / 2
    middle = int(np.abs(apart).sum(axis=0).argmin())
    length = jumps[middle] + float(np.median(apart[:, middle]))
    return float(length + spacing_mm * math.ceil((width_mm - length) / spacing_mm - 0.3))


def line_length(
    marks_mm: Sequence[Array], hours_mm: Sequence[Array], width_mm: float, spacing_mm: float, interval_s: float
) -> tuple[float | None, int | None]:
    """The length from `fit_line_length` plus the intervals that the hour marks require, and the number of those
    intervals. That number is None if the hour marks do not show it.
    """
    if (length := fit_line_length(marks_mm, width_mm, spacing_mm)) is None:
        return None, None
    extra = extra_intervals(hours_mm, length, spacing_mm, interval_s)
    return length + (extra or 0) * spacing_mm, extra


def on_the_beat(marks_mm: Sequence[Array], length_mm: float, spacing_mm: float) -> list[bool]:
    """Whether each line's marks are evenly spaced, and continue those of the other lines.

    The check works outwards from the line with most marks.
    """
    best = int(np.argmax([len(marks) for marks in marks_mm]))
    trusted = [index == best for index in range(len(marks_mm))]
    for way in (1, -1):
        last = best
        for index in range(best + way, len(marks_mm) if way > 0 else -1, way):
            if len(marks_mm[index]) and not is_off_the_beat(np.diff(np.sort(marks_mm[index])) / spacing_mm).any():
                lower, upper = sorted((last, index))
                beats = (marks_mm[upper].min() + (upper - lower) * length_mm - marks_mm[lower].max()) / spacing_mm
                if round(beats) >= 1 and abs(beats - round(beats)) < 0.25:
                    trusted[index] = True
                    last = index
    return trusted
