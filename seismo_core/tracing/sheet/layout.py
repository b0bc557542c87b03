"""Where the drum lines lie on a whole sheet.

The sheet is cut into upright strips. Averaged along its width, each strip shows the lines as a comb;
following the comb from strip to strip gives the tilt and the paper's ends, and the combs' sum the lines.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Progress
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.widths import Ink, ink_of_width, measure_ink
from seismo_core.tracing.sheet.levels import drift

_STRIP = 64
_MOST_LINES = 400
_MOST_CELLS = 2e9
_NO_LINES = (
    "No evenly spaced drum lines were found. Turn the sheet until they run within 3° of level, check whether "
    "the ink is light or dark, and crop away anything else."
)


@dataclass(frozen=True)
class Layout:
    ink: Ink
    spacing_mm: float
    rests_mm: tuple[Array, ...]
    """For each line from the top, its rest level as (n, 2) points, from a little before it to a little past it."""
    slope: float


def find_layout(paper: Paper, box_mm: Array, progress: Progress) -> Layout:
    """`box_mm` is the top-left and the bottom-right corner of the part to look at."""
    ink = _usual_ink(paper, box_mm)
    cell, (width, height) = ink.cell_mm, box_mm[1] - box_mm[0]
    strips, rows = int(width / cell / _STRIP), int(height / cell)
    if strips < 3 or rows < 30:
        raise InputError(_NO_LINES)
    if strips * _STRIP * rows > _MOST_CELLS:
        raise InputError(f"The sheet is over the limit of {_MOST_CELLS:.0e} cells of a third of a line width. Crop it.")
    starts = box_mm[0] + np.column_stack([np.zeros(rows), np.arange(rows) * cell])
    profiles = np.empty((strips, rows))
    for strip in range(strips):
        progress(strip / strips)
        profiles[strip] = paper.grid(starts + np.array([strip * _STRIP * cell, 0]), cell, _STRIP).mean(axis=0)
    spacing = _spacing(profiles)
    combs = _combs(profiles, spacing)
    shifts, aligned, on_paper = _follow(combs, spacing)
    levels = _levels(aligned[on_paper].mean(axis=0), spacing)
    middles = (np.arange(strips) + 0.5) * _STRIP
    rests = []
    for index, level in enumerate(levels):
        first, last = on_paper[0], on_paper[-1]
        if index in (0, len(levels) - 1):  # the pen was put down, and taken up, in mid-line
            near = aligned[on_paper, max(int(level - spacing / 4), 0) : int(level + spacing / 4) + 1].max(axis=1)
            first, last = on_paper[_longest_run(near > 0.25 * np.percentile(near, 90), 4)[[0, -1]]]
        ends = max((first - 1.5) * _STRIP, 0), min((last + 2.5) * _STRIP, width / cell)
        columns = np.linspace(*ends, last - first + 3)
        rests.append(box_mm[0] + cell * np.column_stack([columns, level + np.interp(columns, middles, shifts)]))
    slope = float(np.polyfit(middles[on_paper], shifts[on_paper], 1)[0])
    return Layout(ink, spacing * cell, tuple(rests), slope)


def _usual_ink(paper: Paper, box_mm: Array) -> Ink:
    shares = [(x, y) for x in (0.25, 0.5, 0.75) for y in (0.25, 0.37, 0.5, 0.63, 0.75)]
    places = box_mm[0] + np.array(shares) * (box_mm[1] - box_mm[0])
    width = float(np.percentile([measure_ink(paper, place).width_mm for place in places], 35))
    inks = [ink_of_width(paper, place, width) for place in places]
    return Ink(width, float(np.median([ink.typical for ink in inks])), float(np.median([ink.faintest for ink in inks])))


def _spacing(profiles: Array) -> float:
    """In rows: the first strong peak of the strips' autocorrelation."""
    rows = profiles.shape[1]
    fine = profiles - scipy.ndimage.median_filter(profiles[:, ::4], (1, 31)).repeat(4, axis=1)[:, :rows]
    fine = scipy.ndimage.gaussian_filter1d(np.clip(fine, 0, np.percentile(fine, 95, axis=1, keepdims=True)), 1.5)
    fine -= fine.mean(axis=1, keepdims=True)
    each = np.fft.irfft(np.abs(np.fft.rfft(fine, 2 * rows)) ** 2)[:, : rows // 2]
    peaks, found = scipy.signal.find_peaks((each / np.maximum(each[:, :1], 1e-9)).mean(axis=0), prominence=0.08)
    if not len(peaks):
        raise InputError(_NO_LINES)
    return float(peaks[np.argmax(found["prominences"] > 0.6 * found["prominences"].max())])


def _combs(profiles: Array, spacing: float) -> Array:
    """Ink with paper on both sides, which an edge or a border has not, scaled so that a usual line is 1."""
    smooth = scipy.ndimage.gaussian_filter1d(profiles, max(spacing / 16, 1))
    side = max(round(0.42 * spacing), 2)
    padded = np.pad(smooth, ((0, 0), (side, side)), mode="reflect")
    combs = np.maximum(smooth - np.maximum(padded[:, : -2 * side], padded[:, 2 * side :]), 0)
    return np.minimum(combs / max(np.percentile(combs, 95), 1e-9), 1)


def _follow(combs: Array, spacing: float) -> tuple[Array, Array, Array]:
    """Each strip's shift in rows, the combs with it taken out, and the strips that are on the paper."""
    count, rows = len(combs), np.arange(combs.shape[1])
    reach = max(round(min(spacing / 3, _STRIP / 14)), 2)
    likeness = scipy.ndimage.uniform_filter1d([drift(*pair, reach)[1] for pair in pairwise(combs)], 3)
    middle = count // 4 + int(np.argmax(likeness[count // 4 : 3 * count // 4]))
    shifts, fits, aligned = np.zeros(count), np.ones(count), combs.copy()
    for way in (1, -1):
        template, shift, rate = combs[middle], 0.0, 0.0
        for strip in range(middle + way, count if way > 0 else -1, way):
            shift += rate
            step, fits[strip] = drift(template, np.interp(rows + shift, rows, combs[strip]), reach)
            if fits[strip] > 0.35:
                shift, rate = shift + step, rate + 0.2 * step
            shifts[strip], aligned[strip] = shift, np.interp(rows + shift, rows, combs[strip], 0, 0)
            template = template if fits[strip] <= 0.35 else 0.85 * template + 0.15 * aligned[strip]
    on_paper = _longest_run((fits > 0.35) & (combs.mean(axis=1) > 0.2 * combs[middle].mean()), 3)
    if len(on_paper) < 3:
        raise InputError(_NO_LINES)
    return shifts, aligned, on_paper


def _longest_run(marked: Array, hole: int) -> Array:
    """The indices of the longest run of True, which may have holes up to a length."""
    at = np.flatnonzero(marked)
    longest = max(np.split(at, np.flatnonzero(np.diff(at) > hole + 1) + 1), key=len)
    return np.arange(longest[0], longest[-1] + 1) if len(longest) else np.array([0])


def _levels(comb: Array, spacing: float) -> list[float]:
    """The teeth that keep the spacing. A line that never rests leaves none, so it is put between its neighbours."""
    teeth, found = scipy.signal.find_peaks(np.r_[0, comb, 0], height=0.06, distance=max(0.65 * spacing, 1))
    if len(teeth) < 2:
        raise InputError(_NO_LINES)
    usual = np.percentile(found["peak_heights"], 70)
    teeth = teeth[found["peak_heights"] > 0.15 * usual] - 1
    teeth = max(np.split(teeth, np.flatnonzero(np.diff(teeth) > 5.5 * spacing) + 1), key=len)
    for _ in range(2):  # a stray tooth at either end is lettering or the paper's edge
        while len(teeth) > 2 and not 0.75 < (teeth[1] - teeth[0]) / spacing < 1.3:
            teeth = teeth[1:]
        teeth = -teeth[::-1]
    levels = [float(teeth[0])]
    for above, below in pairwise(teeth):
        levels += np.linspace(above, below, max(round((below - above) / spacing), 1) + 1)[1:].tolist()
    if not 2 <= len(levels) <= _MOST_LINES:
        raise InputError(_NO_LINES if len(levels) < 2 else f"There are over {_MOST_LINES} lines. Crop the sheet.")
    return levels
