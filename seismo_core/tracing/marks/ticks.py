"""Marks that leave the trace whole: ticks or specks in a row beside it."""

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.marks.beat import Suspects, beating, best_period
from seismo_core.tracing.marks.found import FoundMarks, LineMarks, from_the_first
from seismo_core.tracing.marks.track import STEP, Track

_BESIDE_MM = 4.0
_LINES_FOR_TICKS = 4
_CAP_CELLS = 0.5
"""How far a line's rounded end reaches past the place where the pen landed."""


def rest_rows(track: Track, columns: Array) -> Array:
    """A straight line along the calm parts. It follows the first of them, as a stylus does not slip with the pen."""
    times, rows = track.times[::8], track.rows[::8]
    lag = min(40, len(rows) - 1)
    unrest = scipy.ndimage.maximum_filter1d(rows, 2 * lag + 1) - scipy.ndimage.minimum_filter1d(rows, 2 * lag + 1)
    calm = np.flatnonzero((unrest <= np.percentile(unrest, 30))[: len(rows) - lag])
    slope = float(np.median(rows[calm + lag] - rows[calm]) / (8 * STEP * lag)) if len(calm) and lag else 0.0
    return np.median((rows - slope * times)[: len(rows) // 5 + 1]) + slope * columns


def ticks(track: Track, along_rest: bool) -> dict[int, Suspects]:
    """For rows beside the curve or its rest line: where the ink of that row briefly differs from its usual state."""
    columns = track.times[::2]
    gauge = track.strokes.gauge
    course = np.column_stack([columns, rest_rows(track, columns) if along_rest else track.rows[::2]])
    reach = max(round(_BESIDE_MM / gauge.cell_mm[1]), 6)
    offsets = np.array([row for row in range(-reach, reach + 1, 1 + reach // 40) if abs(row) > gauge.width_cells])
    strip = scipy.ndimage.gaussian_filter(track.ink_at(course, offsets), (0.7, 0))
    strip -= np.median(strip, axis=1, keepdims=True)
    change = np.abs(strip - np.median(strip, axis=0)) / gauge.contrast
    inked = np.nonzero(change > 0.1)
    places = course[inked[0]] + np.column_stack([np.zeros(len(inked[1])), offsets[inked[1]]])
    line_reach = gauge.width_cells + 0.5
    change[inked] *= (
        scipy.spatial.KDTree(track.points[::2]).query(places, distance_upper_bound=line_reach)[0] > line_reach
    )
    if not along_rest:  # beside a curve with waves the ink changes with each wave, and waves can be periodic too
        rows = course[:, 1]
        change[scipy.ndimage.maximum_filter1d(rows, 21) - scipy.ndimage.minimum_filter1d(rows, 21) > 6] = 0
    return {offset: _blips(row, columns) for offset, row in zip(offsets.tolist(), change.T, strict=True)}


def _blips(change: Array, columns: Array) -> Suspects:
    _, shape = scipy.signal.find_peaks(change, height=0.25, width=(1, 60), prominence=0.25, wlen=201)
    usual = float(np.median(shape["widths"])) if len(shape["widths"]) else 1.0
    scores = np.minimum(shape["peak_heights"], 1) * np.minimum(shape["widths"] / usual, 1)
    order = np.argsort(shape["left_ips"])
    return Suspects(columns[0] + shape["left_ips"][order] + _CAP_CELLS, scores[order], columns[0], columns[-1])


def beside_the_line(tracks: list[Track], stylus: bool, limits: Array, needed: float) -> FoundMarks | None:
    """Find marks in a row beside the line. Of the rows with a regular spacing, the nearest belongs to this line."""
    tried = [ticks(track, stylus) for track in tracks[:: len(tracks) // _LINES_FOR_TICKS + 1]]
    beats = {row: best_period([rows[row] for rows in tried], *limits) for row in tried[0]}
    best = max((worth for _, worth in beats.values()), default=0)
    if best < needed:
        return None
    nearest = min((row for row, (_, worth) in beats.items() if worth > 0.6 * best), key=abs)
    row = max((row for row in beats if abs(row - nearest) <= 2), key=lambda row: beats[row][1])
    period = beats[row][0]
    lines = []
    for track in tracks:
        columns = beating(ticks(track, stylus)[row], period)
        places = track.strokes.to_px(np.column_stack([columns, rest_rows(track, columns) + row]))
        lines.append(LineMarks(tuple(map(tuple, np.round(places, 2).tolist())) if stylus else track.pixels(columns)))
    if sum(len(line.starts_px) for line in lines) < 0.6 * sum(np.ptp(track.times) / period - 1 for track in tracks):
        return None
    found = FoundMarks(tuple(lines), "stylus" if stylus else "offset", period * tracks[0].strokes.cell_mm[0], 0, ())
    return from_the_first(found, tracks[0], period)
