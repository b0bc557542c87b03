"""The levels about which the drum lines swing.

Every stroke says where its own pen rests. Those votes pile up along each line's rest level, whether or not the pen
is ever there, and all lines share the paper's tilt and warp.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import CHANCE, KIND, REST, REST_ERROR, X

_STRIP = 64
_MAX_TILT = 0.19
_TILT_COLUMNS = 1200
_SHARP = 12.0
"""Votes with an error over this many cells say nothing of the warp."""


@dataclass(frozen=True)
class RestLevels:
    """In cells. A line rests at its level plus the warp."""

    columns: Array
    shifts: Array
    levels: Array
    errors: Array
    support: Array
    """For each level, the length of pen path that votes for it."""

    @property
    def lines(self) -> Array:
        """The levels that much of the length votes for. The tips of large swings also vote for some others."""
        return self.levels[self.support > 0.25 * min(np.ptp(self.columns), 1500)]

    def warp(self, xs: Array) -> Array:
        return np.interp(xs, self.columns, self.shifts)


def find_rest_levels(strokes: Array) -> RestLevels:
    strokes = strokes[(strokes[:, KIND] == 0) & (strokes[:, CHANCE] > 0.4)]
    if len(strokes) < 5:
        return RestLevels(np.zeros(1), np.zeros(1), np.empty(0), np.empty(0), np.empty(0))
    xs = strokes[:, X].astype(float)
    rests = strokes[:, REST].astype(float)
    errors = strokes[:, REST_ERROR].astype(float)
    columns = np.arange(xs.min() - _STRIP / 2, xs.max() + 1.5 * _STRIP, _STRIP)
    sharp = errors < _SHARP
    shifts = (
        _warp(xs[sharp], rests[sharp], 1 / (errors[sharp] + 1.5) ** 2, columns) if sharp.sum() > 20 else 0 * columns
    )
    levels, level_errors, support = _peaks(rests - np.interp(xs, columns, shifts), errors, np.ptp(xs))
    return RestLevels(columns, shifts, levels, level_errors, support)


@compiled(fastmath=True)
def _profile(rows: Array, weights: Array, count: int) -> Array:
    """A histogram, smoothed over a row or two."""
    plain, smooth = np.zeros(count), np.zeros(count)
    for index in range(len(rows)):
        if 0 <= rows[index] < count - 1:
            row = int(rows[index])
            plain[row] += weights[index] * (row + 1 - rows[index])
            plain[row + 1] += weights[index] * (rows[index] - row)
    for row in range(2, count - 2):
        smooth[row] = 3 * plain[row] + 2 * (plain[row - 1] + plain[row + 1]) + plain[row - 2] + plain[row + 2]
    return smooth


@compiled(fastmath=True)
def _tilt(xs: Array, rests: Array, weights: Array) -> float:
    """The slope along which the votes pile up highest. Of equals, the gentlest."""
    span = max(xs.max() - xs.min(), 100.0)
    top = rests.min() - _MAX_TILT * span - 4
    count = int(rests.max() - top + _MAX_TILT * span) + 8
    best = 0.0
    highest = 0.0
    from_middle = xs - xs.mean()
    for step in range(-int(_MAX_TILT * span / 3), int(_MAX_TILT * span / 3) + 1):
        slope = 3 * step / span
        height = np.sum(_profile(rests - top - slope * from_middle, weights, count) ** 2) / (1 + 3 * abs(slope))
        if height > highest:
            best, highest = slope, height
    return best


def _warp(xs: Array, rests: Array, weights: Array, columns: Array) -> Array:
    strips = np.clip(np.round((xs - columns[0]) / _STRIP).astype(int), 0, len(columns) - 1)
    firmest = int(np.argmax(scipy.ndimage.uniform_filter1d(np.bincount(strips, weights, len(columns)), 5)))
    near = np.flatnonzero(np.abs(xs - columns[firmest]) < _TILT_COLUMNS / 2)
    near = near[:: len(near) // 1500 + 1]
    slope = _tilt(xs[near], rests[near], weights[near])
    rows = rests - slope * (xs - columns[firmest])
    order = np.argsort(strips, kind="stable")
    firsts = np.searchsorted(strips[order], np.arange(len(columns) + 1))
    shifts = _follow(rows[order] - rows.min() + 8, weights[order], firsts, firmest)
    return slope * (columns - columns[firmest]) + scipy.ndimage.gaussian_filter1d(shifts, 1, mode="nearest")


@compiled(fastmath=True)
def _follow(rows: Array, weights: Array, firsts: Array, firmest: int) -> Array:
    """Each strip's votes are matched to those of the strips before it, outward from the firmest."""
    count = int(rows.max()) + 16
    shifts = np.zeros(len(firsts) - 1)
    for way in (1, -1):
        template = np.zeros(count)
        shift = 0.0
        rate = 0.0
        for strip in range(firmest, len(shifts) if way > 0 else -1, way):
            strip_rows = rows[firsts[strip] : firsts[strip + 1]]
            weight = weights[firsts[strip] : firsts[strip + 1]]
            shift += rate
            profile = _profile(strip_rows - shift, weight, count)
            best = 0.0
            step = 0
            for trial in range(-3, 4):
                fit = np.sum(template[3 : count - 3] * profile[3 + trial : count - 3 + trial]) / (1 + 0.02 * trial**2)
                if fit > best:
                    best, step = fit, trial
            trust = min(2 * best / (np.sum(template**2) + 1e-9), 1.0)
            shift, rate = shift + 0.8 * trust * step, 0.95 * rate + 0.1 * trust * step
            shifts[strip] = shift
            template += (0.2 if strip != firmest else 1.0) * (_profile(strip_rows - shift, weight, count) - template)
    return shifts


def _peaks(rests: Array, errors: Array, length: float) -> tuple[Array, Array, Array]:
    """Each vote is spread over its error. Vague votes also get a count of their own, lest sharp ones drown them."""
    top = np.floor(rests.min()) - 2
    rows = np.minimum(np.round(rests - top).astype(int), 50_000)
    count = int(min(np.ptp(rests), 50_000)) + 6
    classes = np.clip(np.round(np.log2(errors + 1)), 1, 5).astype(int)
    counts = {number: np.bincount(rows[classes == number], None, count).astype(float) for number in range(1, 6)}
    spread = [
        scipy.ndimage.gaussian_filter1d(counts[divisor], 0.6 * 2**divisor + 0.8, mode="constant") for divisor in counts
    ]
    levels: list[float] = []
    level_errors, support = [], []
    for density, apart in ((np.sum(spread, axis=0), 0.0), (np.sum(spread[2:], axis=0), 10.0)):
        peaks, found = scipy.signal.find_peaks(density, prominence=0.3, width=1, distance=7)
        for peak, height, width in zip(peaks, found["prominences"], found["widths"], strict=True):
            votes = 2.2 * height * width
            distinct = height > 0.3 * density[peak] and votes > min(0.1 * length, 40)
            if distinct and all(abs(peak + top - level) > apart for level in levels):
                levels.append(peak + top)
                level_errors.append(min(0.25 * width, 8))
                support.append(votes)
    order = np.argsort(levels)
    return np.array(levels)[order], np.array(level_errors)[order], np.array(support)[order]
