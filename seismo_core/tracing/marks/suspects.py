"""The places along a curve that look like the beginning of a time mark, each with a score up to 1."""

from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.band import Band
from seismo_core.tracing.marks.breaks import find_breaks, mend_offsets
from seismo_core.tracing.marks.shape import CAP_CELLS, MarkShape
from seismo_core.tracing.piece import evenly
from seismo_core.tracing.search.explained import Explained


@dataclass(frozen=True)
class Suspect:
    column: float
    score: float
    long: bool = False
    """An hour mark is longer than a minute's."""
    on_curve: bool = False
    """Whether the curve runs over the displaced fragment."""


def gaps(band: Band, curve_mm: Array, shape: MarkShape) -> list[Suspect]:
    """Breaks of a mark's length. A line that crosses the gap may cut one in two."""
    length, breaks = shape.length_mm / band.ink.cell_mm, find_breaks(band, curve_mm)
    found = []
    for index, first in enumerate(breaks):
        inked = 0.0
        for before, last in zip([None, *breaks[index : index + 5]], breaks[index : index + 6], strict=False):
            inked += last.start - before.end if before else 0
            span = last.end - first.start + 2 * CAP_CELLS
            miss = (span - length) / (1 + 0.12 * length)
            if inked > 0.5 * span:
                break
            if abs(miss) < 2.5:
                score = (1 - 0.5 * inked / span) / (1 + 0.3 * miss**2)
                found.append(Suspect((first.start + last.end - length) / 2, score))
            elif before is None and 1.4 * length < span < 8 * length:
                found.append(Suspect(first.start - CAP_CELLS, 0.45, long=True))
    found.sort(key=lambda one: one.column)
    return [
        one
        for index, one in enumerate(found)
        if not any(
            abs(other.column - one.column) < length and other.score > one.score
            for other in found[max(index - 8, 0) : index + 9]
        )
    ]


def fragments(band: Band, curve_mm: Array, shape: MarkShape) -> list[Suspect]:
    """Offset marks, whether the curve has them put back, bridges them, or runs over them."""
    cell = band.ink.cell_mm
    length, rows = shape.length_mm / cell, shape.offset_mm / cell
    cells = band.to_cells(evenly(curve_mm, cell / 2))
    places = np.stack([cells + np.array([0, shift]) for shift in (0, rows, rows - 4, rows + 4)], axis=1)
    own, aside, *around = band.at(band.to_mm(places).reshape(places.shape)).T
    contrast = max(float(np.median(own - np.minimum(*around))), 1e-6)
    # The ink that would be gained by moving the curve aside for one mark's length, from each place on.
    columns, gained = np.maximum.accumulate(cells[:, 0]), (np.cumsum(aside - own) - (aside - own) / 2) / 2 / contrast
    at = np.arange(columns[0], columns[-1], 0.25)
    gain = (np.interp(at + length, columns, gained) - np.interp(at, columns, gained)) / length
    peaks = scipy.signal.find_peaks(gain, height=0.2, distance=max(12 * length, 1))[0]
    found = []
    for peak in peaks:
        near = np.flatnonzero((np.abs(at - at[peak]) < 4 * length) & (gain > 0.7 * gain[peak]))
        long = len(near) / 4 > 1.3 * length
        start = (
            at[near[0]] + 0.3 * length if long else np.average(at[near], weights=(gain[near] / gain[peak] - 0.7) ** 3)
        )
        found.append(Suspect(float(start), min(0.1 + 1.3 * float(gain[peak]), 1.0), bool(long)))
    path = band.to_mm(cells[::2])
    breaks, steep = find_breaks(band, path), []
    # On a steep stroke the fragment lies almost along the curve, and only one of its two ends leaves a hole.
    for one in breaks:
        rise = (cells[2 * one.last, 1] - cells[2 * one.first, 1]) / rows
        if 0.6 < abs(rise) < 1.6 and one.end - one.start < 0.5 * length:
            steep.append(Suspect(one.start if rise > 0 else one.end - length, 0.95))
    found = steep + [one for one in found if all(abs(one.column - other.column) > length for other in steep)]
    sure = np.array([one.column for one in found if one.long or one.score > 0.75])
    unexplained = [one for one in breaks if not np.any(np.abs(sure + length / 2 - one.start) < 2 * length)]
    mended = mend_offsets(band, np.round(cells[::2]).astype(int), unexplained, shape, Explained(path[:1]), {})
    return found + [Suspect(one.fragment.start, 0.75) for one in mended] + _pulses(cells, length, rows)


def _pulses(cells: Array, length: float, rows: float) -> list[Suspect]:
    """A pen that stays down while it is pushed aside draws a square step."""
    columns = np.maximum.accumulate(cells[:, 0])
    at = np.arange(columns[0], columns[-1], 0.5)

    def step(ahead: float) -> Array:
        far, before, after, beyond = (np.interp(at + ahead + side, columns, cells[:, 1]) for side in (-5, -2, 2, 5))
        return (after - before - (before - far + beyond - after) * 2 / 3) / rows

    misfit = np.maximum(np.abs(step(0) - 1), np.abs(step(length) + 1))
    fit = scipy.ndimage.uniform_filter1d(np.clip(1 - misfit, 0, 1), 5)
    peaks = scipy.signal.find_peaks(fit, height=0.4, distance=max(2 * length, 1))[0]
    return [Suspect(float(at[peak]), float(fit[peak]), on_curve=True) for peak in peaks]


def ticks(band: Band, curve: Array, columns: Array, rows: Array, reach: int) -> dict[int, list[Suspect]]:
    """For rows beside a line (`columns`, `rows`): where the ink of that row briefly differs from its usual state.

    `curve` is the trace's cells, whose own ink is passed over.
    """
    offsets = np.array([row for row in range(-reach, reach + 1, 1 + reach // 40) if abs(row) > 3])
    cells = np.stack(np.broadcast_arrays(columns[:, None], rows[:, None] + offsets), axis=-1)
    strip = scipy.ndimage.gaussian_filter(band.at(band.to_mm(cells).reshape(cells.shape)), (0.7, 0))
    strip -= np.median(strip, axis=1, keepdims=True)
    change = np.abs(strip - np.median(strip, axis=0)) / (2 * band.ink.typical)
    inked = change > 0.1
    own = scipy.spatial.KDTree(evenly(curve, 1)).query(cells[inked], distance_upper_bound=3.5)[0] < 3.5
    change[inked] *= ~own
    return {offset: _blips(row, columns[0], 0.35) for offset, row in zip(offsets.tolist(), change.T, strict=True)}


def nicks(band: Band, columns: Array, rows: Array) -> list[Suspect]:
    """Gaps so short that the line only pales there."""
    cells = np.stack(np.broadcast_arrays(columns[:, None], rows[:, None] + np.arange(-5, 6)), axis=-1)
    strip = band.at(band.to_mm(cells).reshape(cells.shape))
    ink = (strip - np.median(strip.min(axis=1)))[:, 2:-2].sum(axis=1)
    return _blips(
        1.5 * (1 - ink / np.maximum(scipy.ndimage.median_filter(ink, 41), 0.3 * np.median(ink) + 1e-9)), columns[0], 0.3
    )


def _blips(change: Array, first_column: float, least: float) -> list[Suspect]:
    peaks, shape = scipy.signal.find_peaks(
        change, height=least, plateau_size=(1, 60), width=(1, 60), prominence=least, wlen=201
    )
    usual = float(np.median(shape["widths"])) if len(peaks) else 0.0
    return [
        Suspect(first_column + left + CAP_CELLS, min(height, 1) * min(width / usual, 1), width > 2.2 * usual)
        for left, height, width in zip(shape["left_ips"], shape["peak_heights"], shape["widths"], strict=True)
    ]
