"""The rest levels of the drum lines.

For every stroke, the network estimates where its pen rests. These estimates, called votes, pile up along each line's
rest level, even if the pen is never there. All lines share the paper's tilt and warp.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, KIND, REST, REST_ERROR, X, Y

_STRIP = 64
_MAX_TILT = 0.19
_TILT_COLUMNS = 1200
_MAX_BEND_SLOPE, _STIFFNESS, _WRAPPED_ROWS = 0.75, 10.0, 400
_BENT = 1.2
"""The lines are taken as bent, as on a photograph of the drum, if the votes pile up this many times better so."""
_MAX_UNSEEN = 5
_STROKE_CELLS = 2.5
"""The usual distance between the strokes of a line."""
_SHARP = 12.0
"""Votes with an error over this many cells say nothing of the warp."""


@dataclass(frozen=True)
class RestLevels:
    """The rest levels of all lines, in cells. A line rests at its level plus the warp."""

    columns: Array
    shifts: Array
    levels: Array
    errors: Array
    support: Array
    """For each level, the length of pen path that votes for it."""
    rough_spacing: float = np.inf
    """The spacing that follows from the amount of ink. It is infinite if there is too little ink for two lines."""

    @property
    def lines(self) -> Array:
        """The levels that have votes over much of the length.

        The tips of large waves also vote for some false levels.
        """
        return self.levels[self.support > 0.25 * min(np.ptp(self.columns), 1500)]

    @property
    def spacing(self) -> float:
        """The spacing of the lines. Some lines may not show, so a low percentile of the distances is used.

        If no two neighbours show, that distance is a multiple of the spacing, which the amount of ink reveals.
        """
        if len(self.lines) < 2:
            return self.rough_spacing
        distance = float(np.percentile(np.diff(self.lines), 35, method="lower"))
        return distance / max(round(distance / self.rough_spacing), 1)

    @property
    def unseen(self) -> Array:
        """The levels in the gaps between the others.

        A line that never rests shows no level, but it leaves such a gap.
        """
        return levels_in_gaps(self.lines, self.spacing, _MAX_UNSEEN) if len(self.lines) > 1 else np.empty(0)

    def levels_of(self, curves: Iterable[Array], left: float, right: float) -> Array:
        """The mean levels of those curves that run over most of the way between two columns."""
        xs = np.linspace(left, right, 200)
        spans = ((np.maximum.accumulate(curve[:, 0]), curve[:, 1]) for curve in curves)
        rows = (np.interp(xs, *span, np.nan, np.nan) - self.warp(xs) for span in spans)
        return np.array([np.nanmean(row) for row in rows if np.isfinite(row).mean() > 0.5])

    def warp(self, xs: Array) -> Array:
        return np.interp(xs, self.columns, self.shifts)


def levels_in_gaps(levels: Array, spacing: float, max_count: float = np.inf) -> Array:
    """Evenly spaced levels in each gap that has room for more lines, unless it has room for over `max_count`."""
    gaps = [(pair, max(round(np.ptp(pair) / spacing), 1)) for pair in pairwise(levels)]
    return np.concatenate([[], *(np.linspace(*pair, n + 1)[1:-1] for pair, n in gaps if n <= max_count + 1)])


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
    return RestLevels(columns, shifts, levels, level_errors, support, _rough_spacing(strokes))


def _rough_spacing(strokes: Array) -> float:
    """The height of the inked paper, divided by the number of lines. Each line crosses each column once."""
    columns = _STROKE_CELLS * strokes[:, CHANCE] * np.cos(strokes[:, ANGLE])
    count = columns.sum() / (np.ptp(strokes[:, X]) + _STROKE_CELLS)
    return float(np.ptp(np.percentile(strokes[:, Y], [5, 95])) / 0.9 / count) if count > 2 else np.inf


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
    """The slope along which the votes pile up highest. Of equally good slopes, the gentlest is taken."""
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
    """The vertical shift of the lines at each column. They are taken as straight, unless a bend fits much better."""
    strips = np.clip(np.round((xs - columns[0]) / _STRIP).astype(int), 0, len(columns) - 1)
    firmest = int(np.argmax(scipy.ndimage.uniform_filter1d(np.bincount(strips, weights, len(columns)), 5)))
    near = np.flatnonzero(np.abs(xs - columns[firmest]) < _TILT_COLUMNS / 2)
    near = near[:: len(near) // 1500 + 1]
    order = np.argsort(strips, kind="stable")
    firsts = np.searchsorted(strips[order], np.arange(len(columns) + 1))
    slopes = _local_slopes(xs[order], rests[order], weights[order], firsts)
    bend = scipy.integrate.cumulative_trapezoid(scipy.ndimage.gaussian_filter1d(slopes, 1), columns, initial=0)
    warps, heights = [], []
    for rough in (_tilt(xs[near], rests[near], weights[near]) * (columns - columns[firmest]), bend - bend[firmest]):
        rows = rests - np.interp(xs, columns, rough)
        shifts = _follow(rows[order] - rows.min() + 8, weights[order], firsts, firmest)
        warps.append(rough + scipy.ndimage.gaussian_filter1d(shifts, 1, mode="nearest"))
        rows = rests - np.interp(xs, columns, warps[-1])
        heights.append(np.sum(_profile(rows - rows.min() + 4, weights, int(np.ptp(rows)) + 9) ** 2))
    return warps[int(heights[1] > _BENT * heights[0])]


@compiled(fastmath=True)
def _local_slopes(xs: Array, rests: Array, weights: Array, firsts: Array) -> Array:
    """For each strip, the slope along which the votes around it pile up. It changes slowly (Viterbi 1967)."""
    slopes = np.linspace(-_MAX_BEND_SLOPE, _MAX_BEND_SLOPE, 61)
    count = len(firsts) - 1
    totals = -np.abs(slopes)
    choices = np.zeros((count, len(slopes)), np.int64)
    usual = np.sum(weights) / count
    for strip in range(count):
        before = totals.copy()
        first, last = firsts[strip], firsts[min(strip + 2, count)]
        part = slice(first, last, (last - first) // 300 + 1)
        trust = min(np.sum(weights[first:last]) / usual, 1.0)
        for index, slope in enumerate(slopes):
            reached = before - _STIFFNESS * (slopes - slope) ** 2
            choices[strip, index] = reached.argmax()
            rows = (rests[part] - slope * xs[part]) % _WRAPPED_ROWS  # distant lines may share a row
            totals[index] = reached.max() + trust * np.log(
                np.sum(_profile(rows, weights[part], _WRAPPED_ROWS) ** 2) + 1e-9
            )
    found = np.zeros(count + 1)
    index = int(totals.argmax())
    for strip in range(count - 1, -1, -1):
        found[strip + 1] = slopes[index]
        index = choices[strip, index]
    found[0] = found[1]
    return (found[1:] + found[:-1]) / 2


@compiled(fastmath=True)
def _follow(rows: Array, weights: Array, firsts: Array, firmest: int) -> Array:
    """The shift of each strip.

    Its votes are matched to those of the strips before it, outward from the best supported strip.
    """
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
    """The levels at which the votes peak, with their errors and their support.

    Each vote is spread over its error. Votes with large errors are also counted separately, so that exact votes do not
    hide them.
    """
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
