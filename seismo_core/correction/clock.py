"""From distance along the paper to time: marks, uneven drum speed, and the joins between drum lines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.correction.clock_notes import corrections_s, parse_notes
from seismo_core.correction.hours import hour_warnings
from seismo_core.correction.settings import Timing
from seismo_core.notices import Notice
from seismo_core.words import counted

_NOTABLE_S = 0.5


@dataclass(frozen=True)
class Clock:
    """Seconds of true time after `epoch`, for distances along the unrolled paper."""

    epoch: datetime
    offsets_mm: tuple[float, ...]
    """What to add to each drum line's x to unroll it."""
    knots_mm: Array
    knots_s: Array
    marks_s: Array
    inferred_s: Array
    """The times of marks that were not clicked."""
    steps: tuple[str, ...]
    warnings: tuple[Notice, ...]

    def seconds(self, along_mm: Array) -> Array:
        """Convert distances to times by a natural spline through the marks, since a drum's speed has no jumps.

        Beyond the marks, the speeds at the ends are continued.
        """
        spline = scipy.interpolate.CubicSpline(self.knots_mm, self.knots_s, bc_type="natural")
        inside = np.clip(along_mm, self.knots_mm[0], self.knots_mm[-1])
        return spline(inside) + spline(inside, 1) * (along_mm - inside)

    def speed_mm_min(self, along_mm: Array) -> Array:
        return 60 * 0.002 / (self.seconds(along_mm + 0.001) - self.seconds(along_mm - 0.001))

    def along_mm(self, seconds: Array) -> Array:
        """The inverse of `seconds`."""
        along = np.interp(seconds, self.knots_s, self.knots_mm)
        for _ in range(5):
            along = along + (seconds - self.seconds(along)) * self.speed_mm_min(along) / 60
        return along


def build_clock(
    spans_mm: Sequence[tuple[float, float]],
    marks_mm: Sequence[Array],
    timing: Timing,
    hours_mm: Sequence[Array] = (),
    timed: int = 0,
) -> Clock:
    """Build the clock for successive drum lines.

    `spans_mm` says where each line's curve starts and ends, `marks_mm` where its marks are, and `hours_mm` where its
    long marks are. `timed` is the index of the mark whose time is given, counted in order from 0.
    """
    marks_mm = [np.sort(marks) for marks in marks_mm]
    count = sum(map(len, marks_mm))
    interval = timing.mark_interval_s
    epoch = timing.first_mark if count else timing.start
    if epoch is None:
        raise InputError(
            "Give the date and time of the first mark, or of any other."
            if count
            else "Click the time marks, or give the time at which the curve starts."
            if timing.paper_speed_mm_min
            else "Click the time marks, or give the paper speed and the time at which the curve starts.",
            code="no-time",
            setting="timing",
        )
    spacing = _mark_spacing(np.concatenate([np.diff(marks) for marks in marks_mm]), timing)
    offsets, warnings = _unroll(spans_mm, marks_mm, spacing, timing)
    marks = np.concatenate([marks + offset for marks, offset in zip(marks_mm, offsets, strict=True)])
    numbers = np.r_[0, np.cumsum(_count_intervals(np.diff(marks), spacing))][:count]
    inferred = np.setdiff1d(np.arange(numbers[-1]), numbers) if count else np.empty(0)
    if count:
        epoch -= timedelta(seconds=float(numbers[timed]) * interval)
        hours = np.concatenate([[], *(along + offset for along, offset in zip(hours_mm, offsets, strict=False))])
        away = np.abs(marks - hours[:, None])
        warnings += hour_warnings(epoch, numbers[away.argmin(axis=1)][away.min(axis=1) < 0.1 * spacing] * interval)
    if count > 1:
        knots_mm = marks
        knots_s = numbers * interval
        speeds = 60 * np.diff(knots_mm) / np.diff(knots_s)
        step = f"Timed by {count} marks; paper speed {speeds.min():.2f} to {speeds.max():.2f} mm/min."
        beyond = max(marks[0] - spans_mm[0][0], spans_mm[-1][1] + offsets[-1] - marks[-1]) / spacing
        if beyond > 2:
            text = f"The curve runs {beyond * interval:.0f} s past the marks, where its speed is assumed."
            warnings.append(Notice("past-the-marks", text, setting="timing"))
    else:
        knots_mm = (marks[0] if count else spans_mm[0][0]) + np.array([0, spacing])
        knots_s = np.array([0, interval])
        step = f"Timed by an even paper speed of {timing.paper_speed_mm_min:g} mm/min{' and one mark' * count}."
    if len(inferred):
        text = f"{counted(len(inferred), 'missing mark')} had to be inferred from the spacing of the others."
        warnings.append(Notice("missing-marks", text, setting="timing"))
        warnings += _gap_warnings(numbers, marks / spacing * interval, interval)
    steps = [step]
    correction: Callable[[Array], Array]
    if notes := parse_notes(timing.clock_notes):
        correction = partial(corrections_s, notes, epoch)
        steps.append(f"Clock corrected from {len(notes)} notes, by {correction(np.zeros(1))[0]:+.2f} s at first.")
        if max(notes[0][0] - epoch, epoch - notes[-1][0]) > timedelta(days=2):
            text = "The clock notes are all days away from the record. Check their dates."
            warnings.append(Notice("clock-notes-far", text, "serious", setting="timing"))
    else:
        rate = timing.clock_drift_s_day / 86400
        since = float(numbers[timed]) * interval if count else 0.0
        correction = partial(np.polyval, [rate, timing.clock_correction_s - rate * since])
        if timing.clock_correction_s or rate:
            steps.append(f"Clock corrected by {timing.clock_correction_s:+g} s, {timing.clock_drift_s_day:+g} s/day.")
    first = float(correction(np.zeros(1))[0])
    knots_s, marks_s, inferred_s = (
        seconds + correction(seconds) - first for seconds in (knots_s, numbers * interval, inferred * interval)
    )
    return Clock(
        epoch + timedelta(seconds=first),
        tuple(offsets),
        knots_mm,
        knots_s,
        marks_s,
        inferred_s,
        tuple(steps),
        tuple(warnings),
    )


def _gap_warnings(numbers: Array, even_s: Array, interval_s: float) -> list[Notice]:
    """Warn if the time may be far off in the longest gap between marks.

    `even_s` are the marks' times at an even speed. The drum's speed is modelled as a random walk.
    """
    steps = np.diff(numbers)
    changes = np.diff(even_s, 2)[(steps[1:] == 1) & (steps[:-1] == 1)]
    longest = int(steps.argmax())
    error_s = 1.64 * np.sqrt(np.mean(changes**2) * 1.5 * steps[longest] ** 3 / 192) if len(changes) > 2 else 0
    if error_s < _NOTABLE_S:
        return []
    start, end = numbers[longest : longest + 2] * interval_s / 60
    text = (
        f"From {start:g} to {end:g} min after the first mark there is no mark, and the drum ran unevenly: time "
        f"may be off by {error_s:.1f} s there. Click the marks that you can see."
    )
    return [Notice("long-without-marks", text, setting="timing")]


def _mark_spacing(distances: Array, timing: Timing) -> float:
    """The usual distance from one mark to the next, some of which may be missing."""
    if timing.paper_speed_mm_min is not None:
        guess = timing.paper_speed_mm_min * timing.mark_interval_s / 60
    elif len(distances) == 0:
        text = "Give the paper speed, or click at least two time marks on one line."
        raise InputError(text, code="no-paper-speed", setting="timing")
    else:
        # The shortest distance that is common. A rare shorter one is a stray mark, and is refused below.
        ordered = np.sort(distances)
        alike = np.searchsorted(ordered, 1.2 * ordered, side="right") - np.arange(len(ordered))
        first = int(np.argmax(alike >= len(ordered) / 3))
        guess = max(float(np.median(ordered[first : first + alike[first]])), 1e-6)
    return float(distances.sum() / _count_intervals(distances, guess).sum()) if len(distances) else guess


def is_off_the_beat(ratios: Array) -> Array:
    """Whether each distance between two marks, in intervals, is further from a whole number than a drum can run."""
    counts = np.round(ratios)
    return (counts < 1) | (counts > 1500) | (np.abs(ratios - counts) > np.minimum(0.17 + 0.03 * counts, 0.35))


def _count_intervals(distances: Array, spacing: float) -> Array:
    ratios = distances / spacing
    counts = np.round(ratios)
    wrong = is_off_the_beat(ratios)
    if wrong.any():
        index = int(np.argmax(wrong))
        raise InputError(
            f"Marks {index + 1} and {index + 2} are {distances[index]:.2f} mm apart, which is no whole number of "
            f"intervals of {spacing:.2f} mm. Remove a stray mark, or check the paper speed and the resolution.",
            code="uneven-marks",
            setting="timing",
        )
    return counts


def _unroll(
    spans: Sequence[tuple[float, float]], marks: Sequence[Array], spacing: float, timing: Timing
) -> tuple[list[float], list[Notice]]:
    offsets, warnings = [0.0], []
    last_mark = marks[0][-1] if len(marks[0]) else None
    for number in range(1, len(spans)):
        end = spans[number - 1][1] + offsets[-1]
        start, _ = spans[number]
        line_marks = marks[number]
        if timing.line_length_mm is not None:
            offset = offsets[-1] + timing.line_length_mm
        elif start < sum(spans[number - 1]) / 2:
            offset = end - start
        else:
            raise InputError(
                f"Line {number + 1} does not start at the left of the sheet, so it cannot follow line {number} "
                "end to end. Give the line length, or join the two if they are parts of one line.",
                code="no-line-length",
                setting="timing",
            )
        if last_mark is not None and len(line_marks):  # the marks stay evenly spaced across the join
            intervals = (line_marks[0] + offset - last_mark) / spacing
            whole = max(1, round(intervals) if timing.line_length_mm else math.ceil(intervals - 0.15))
            if timing.line_length_mm and abs(whole - intervals) > 0.35:
                text = f"The line length does not fit the marks on lines {number} and {number + 1}."
                raise InputError(text, code="wrong-line-length", setting="timing")
            offset += (whole - intervals) * spacing
        if timing.line_length_mm is None:
            lost_s = max(start + offset - end, 0) / spacing * timing.mark_interval_s
            text = (
                f"Line {number + 1} is taken to start {lost_s:.1f} s after line {number} ends. If either stops "
                "short of the paper's edge, give the line length."
            )
            warnings.append(Notice("line-start-assumed", text, setting="timing"))
        offsets.append(offset)
        last_mark = line_marks[-1] + offset if len(line_marks) else last_mark
    return offsets, warnings
