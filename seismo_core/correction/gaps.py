"""Filling the holes in a timed curve: time marks, lost stretches and the joins between lines."""

import numpy as np
from numpy.polynomial import Polynomial

from seismo_core.basics import Array
from seismo_core.correction.settings import Timing
from seismo_core.waveform import Gap

_LONGEST_SMOOTH_S = 3.0


def bridge(time_s: Array, height: Array, start_s: float, end_s: float) -> tuple[Array, Array]:
    """Points across a hole: a smooth continuation of both sides if it is short, else a straight line."""
    span = end_s - start_s
    at = np.linspace(start_s, end_s, 24)
    ends = np.interp([start_s, end_s], time_s, height)
    across = np.zeros_like(at)
    if span <= _LONGEST_SMOOTH_S and time_s[0] <= start_s - span / 2 and end_s + span / 2 <= time_s[-1]:
        flank = np.linspace(0, 0.6 * span, 12)
        sides = np.r_[start_s - flank, end_s + flank]
        across = Polynomial.fit(sides, np.interp(sides, time_s, height), 4)(at)
    return at, across + np.interp(at, at[[0, -1]], ends - across[[0, -1]])


def fill(time_s: Array, height: Array, gaps: list[Gap]) -> tuple[Array, Array]:
    """Bridge the gaps, which must be in order.

    Each bridge is made from the curve with the earlier gaps already filled.
    """
    done: list[tuple[Array, Array]] = []
    # Only the points around a gap are copied, since a day's record would otherwise take minutes.
    near_s, near, taken = time_s[:0], height[:0], 0
    for gap in gaps:
        reach = max(int(np.searchsorted(time_s, gap.end_s + 2 * _LONGEST_SMOOTH_S)) + 1, taken)
        near_s = np.r_[near_s, time_s[taken:reach]]
        near = np.r_[near, height[taken:reach]]
        taken = reach
        old = max(int(np.searchsorted(near_s, gap.start_s - 2 * _LONGEST_SMOOTH_S)) - 1, 0)
        done.append((near_s[:old], near[:old]))
        at, across = bridge(near_s, near, gap.start_s, gap.end_s)
        first = np.searchsorted(near_s, gap.start_s)
        last = np.searchsorted(near_s, gap.end_s, side="right")
        near_s = np.r_[near_s[old:first], at, near_s[last:]]
        near = np.r_[near[old:first], across, near[last:]]
    times, heights = zip(*done, (near_s, near), (time_s[taken:], height[taken:]), strict=True)
    return np.concatenate(times), np.concatenate(heights)


def fill_marks(time_s: Array, height: Array, marks_s: Array, timing: Timing, hours_s: Array) -> tuple[Array, list[Gap]]:
    """Move traced offset fragments back onto the trace, and list what is left to be bridged.

    `hours_s` has a row for each long mark: when it begins and ends.
    """
    height = height.copy()
    gaps: list[Gap] = []
    length, offset = timing.mark_length_s, timing.mark_offset_mm
    if length == 0 or timing.mark_style == "stylus":
        return height, gaps
    # The pen, and the tracer, take a moment to get aside and back.
    edge = 0.2 * length if timing.mark_style == "offset" else 0.0
    for start in marks_s:
        end = hours_s[np.abs(hours_s[:, 0] - start) < length, 1].max(initial=start + length)
        if start - edge <= time_s[0] or end + edge >= time_s[-1]:
            continue
        holes = [(start - edge, end + edge)]
        if timing.mark_style == "offset" and offset:
            at, across = bridge(time_s, height, *holes[0])
            middle = (at > start + edge) & (at < end - edge)
            if np.median(np.interp(at, time_s, height)[middle] - across[middle]) / offset > 0.5:
                height[np.searchsorted(time_s, start) : np.searchsorted(time_s, end, side="right")] -= offset
                holes = [(start - edge, start + edge), (end - edge, end + edge)]
        gaps += [Gap(float(first), float(last), "time mark") for first, last in holes]
    return height, gaps
