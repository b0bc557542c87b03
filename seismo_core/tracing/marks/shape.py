"""What a time mark looks like on this sheet, and how well each instant of a line matches that."""

from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.marks.beat import Suspects
from seismo_core.tracing.marks.track import STEP, Track

_MAX_EXAMPLES = 60
_MAX_OFFSET_WIDTHS = 18


@dataclass(frozen=True)
class MarkShape:
    """The shape of a sheet's time marks. Lengths are in cells."""

    length: float
    offset: float
    """How far down the pen is pushed; 0 where it lifts."""
    depth: float
    """How much of the line's ink is missing in the middle of a usual mark."""


def disturbance(track: Track) -> Array:
    """How far the line is missing or displaced at each instant, from 0 to 1, whatever the kind of mark."""
    width = track.strokes.gauge.width_cells
    return np.maximum(np.clip(track.bare, 0, 1), np.clip(np.abs(track.aside) / width, 0, 1))


def peaks_of(track: Track, scores: Array, lowest: float, apart: float) -> Suspects:
    peaks = scipy.signal.find_peaks(scores, height=lowest, distance=max(apart / STEP, 1))[0]
    before, here, after = (scores[peaks + side] for side in (-1, 0, 1))
    places = track.times[peaks] + STEP * 0.5 * (before - after) / np.minimum(before - 2 * here + after, -1e-9)
    return Suspects(places, here, track.times[0], track.times[-1])


def any_marks(track: Track) -> Suspects:
    """The middles of places that may be marks of some kind, short or long."""
    signs = disturbance(track)
    fine, broad = (scipy.ndimage.gaussian_filter1d(signs, cells / STEP) for cells in (1.6, 4))
    scores = 0.5 * fine + broad + 0.8 * scipy.ndimage.gaussian_filter1d(track.ends, 2.5 / STEP)
    return peaks_of(track, scores, np.median(scores) + 0.08, 14)


def _closed(signs: Array, cells: float) -> Array:
    """Close short gaps in a signal.

    A curve that runs over a mark's fragment is off the ink only at the mark's two ends.
    """
    return scipy.ndimage.grey_closing(signs, 2 * round(cells / STEP / 2) + 1)


def learn_shape(tracks: list[Track], middles: list[Array], period: float) -> MarkShape:
    """Estimate the shape from the average of some marks. Marks on calm parts show it best, and are preferred."""
    reach = round(min(0.12 * period, 40) / STEP)
    width = tracks[0].strokes.gauge.width_cells
    examples = []
    for track, places in zip(tracks, middles, strict=True):
        disturbed = np.pad(disturbance(track), 2 * reach)
        for instant in np.searchsorted(track.times[:-1], places).tolist():
            near = disturbed[instant + reach : instant + 3 * reach + 1]
            first, last = _extent(scipy.ndimage.gaussian_filter1d(_closed(near, min(0.05 * period, 16)), 1), reach)
            times = track.times[instant] + STEP * (np.array([first, last]) - reach)
            rows = track.rows[max(instant - reach, 0) : instant + reach + 1]
            inside = near[int(first) : int(last) + 1]
            examples.append((np.log1p(np.ptp(rows) / width) - 4 * inside.mean(), track, times, inside.max()))
    examples = sorted(examples, key=lambda example: example[0])[: min(max(len(examples) // 2, 3), _MAX_EXAMPLES)]
    length = float(np.median([np.ptp(times) for _, _, times, _ in examples]))
    offsets = np.arange(-_MAX_OFFSET_WIDTHS * width, _MAX_OFFSET_WIDTHS * width, 0.5)
    gains, steps = [], []
    for _, track, (start, end), _ in examples:
        inside, before, after = (
            track.section(start + shift + 0.2 * (end - start), end + shift - 0.2 * (end - start), offsets)
            for shift in np.array([0, -1, 1]) * (1.3 * (end - start) + 2 * width)
        )
        gains.append(inside - (before + after) / 2)
        steps.append(np.interp((start + end) / 2, track.times, track.aside))
    gain = np.where(np.abs(offsets) > 0.8 * width, np.mean(gains, axis=0), 0)
    offset = float(np.median(steps))
    if not offset and gain.max() > max(0.15, -2 * np.percentile(gain, 10)):
        strong = offsets[gain > 0.7 * gain.max()]  # a neighbour's marks may lie in the same column
        near = np.abs(offsets - strong[np.abs(strong).argmin()]) < 1.2 * width
        offset = float(np.average(offsets[near], weights=np.maximum(gain[near] - 0.3 * gain.max(), 0)))
    offset = offset or _offset_in_waves(tracks, middles, length)
    depth = float(np.median([depth for *_, depth in examples]))
    return MarkShape(length + 0.12 * width, offset, depth)


def _offset_in_waves(tracks: list[Track], middles: list[Array], length: float) -> float:
    """The offset of marks on lines with waves: the curve's distance from its local level, in the marks where it has run
    over the fragment.
    """
    heights = []
    for track, places in zip(tracks, middles, strict=True):
        for place in places[: _MAX_EXAMPLES // 2].tolist():
            inside, around = (place + reach * length * np.linspace(-1, 1, 41) for reach in (0.25, 6))
            if np.interp(inside, track.times, track.bare).mean() < 0.3:
                rows = [np.median(np.interp(times, track.times, track.rows)) for times in (inside, around)]
                heights.append(rows[0] - rows[1])
    count = sum(min(len(places), _MAX_EXAMPLES // 2) for places in middles)
    if len(heights) < max(5, 0.15 * count):
        return 0.0
    offset = float(np.median(heights))
    agreed = np.mean(np.sign(heights) == np.sign(offset)) > 0.8
    return offset if agreed and abs(offset) > 1.5 * tracks[0].strokes.gauge.width_cells else 0.0


def _extent(profile: Array, middle: int) -> tuple[float, float]:
    """Where the bump near an index is half as high as its top."""
    peak = max(middle - 6, 0) + int(profile[max(middle - 6, 0) : middle + 7].argmax())
    reaches = []
    for side in (profile[peak::-1], profile[peak:]):
        side = np.r_[side, 0] - profile[peak] / 2
        below = max(int(np.argmax(side <= 0)), 1)
        reaches.append(below - 1 + side[below - 1] / max(side[below - 1] - side[below], 1e-9))
    return peak - reaches[0], peak + reaches[1]


def in_mark(track: Track, shape: MarkShape) -> Array:
    """About 1 within a mark of this shape, and 0 elsewhere."""
    inside = np.clip(track.bare, -0.1, 1) / max(shape.depth, 0.3)
    if shape.offset:
        beside = track.beside(shape.offset)
        fragment = beside - scipy.ndimage.grey_opening(beside, round((3 * shape.length + 6) / STEP))
        in_place = 0.7 * _closed(np.minimum(inside, 1), shape.length)
        inside = in_place + np.maximum(0.5 * np.clip(beside - 1 + track.bare, -0.2, 1), 0.7 * fragment - 0.05)
        inside = np.maximum(inside, np.clip(1.3 - 2 * np.abs(track.aside / shape.offset - 1), -0.2, 1))
    return inside


def matches(track: Track, inside: Array, shape: MarkShape) -> Array:
    """For each instant, how much it looks like the beginning of a mark."""
    instants = np.arange(len(inside), dtype=float)
    span = max(shape.length, 1.5) / STEP
    total = np.cumsum(inside) - inside / 2

    def mean(start: float, end: float) -> Array:
        return (np.interp(instants + end, instants, total) - np.interp(instants + start, instants, total)) / (
            end - start
        )

    flank = min(span, 3 / STEP)
    ends = track.ends + np.interp(instants + shape.length / STEP, instants, track.ends)
    return mean(0, span) - 0.6 * np.maximum(mean(-flank, 0), 0) + 0.3 * np.minimum(ends, 2)


def length_at(track: Track, inside: Array, start: float, shape: MarkShape) -> tuple[float, float]:
    """When the mark that was found at a time really begins and ends. An hour mark is longer than the shape."""
    middle = round((start + shape.length / 2 - track.times[0]) / STEP)
    reach = round((7 * shape.length + 8) / STEP)
    first = max(middle - reach, 0)
    instants = slice(first, middle + reach + 1)
    gap = track.calm_gap(instants)
    signs = gap if gap is not None and gap.max() > 0.5 else inside[instants]
    profile = np.minimum(scipy.ndimage.gaussian_filter1d(signs, 1), 1)
    low, high = _extent(profile, min(middle - first, len(profile) - 1))
    return track.times[first] + STEP * low, track.times[first] + STEP * high
