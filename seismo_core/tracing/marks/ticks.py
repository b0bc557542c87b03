"""Marks that leave the trace whole: ticks or specks in a row beside it."""

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.marks.beat import Suspects
from seismo_core.tracing.marks.track import STEP, Track

_BESIDE_MM = 4.0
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
    columns, gauge = track.times[::2], track.strokes.gauge
    course = np.column_stack([columns, rest_rows(track, columns) if along_rest else track.rows[::2]])
    reach = max(round(_BESIDE_MM / gauge.cell_mm[1]), 6)
    offsets = np.array([row for row in range(-reach, reach + 1, 1 + reach // 40) if abs(row) > gauge.width_cells])
    strip = scipy.ndimage.gaussian_filter(track.ink_at(course, offsets), (0.7, 0))
    strip -= np.median(strip, axis=1, keepdims=True)
    change = np.abs(strip - np.median(strip, axis=0)) / gauge.contrast
    inked = np.nonzero(change > 0.1)
    places = course[inked[0]] + np.column_stack([np.zeros(len(inked[1])), offsets[inked[1]]])
    own = gauge.width_cells + 0.5
    change[inked] *= scipy.spatial.KDTree(track.points[::2]).query(places, distance_upper_bound=own)[0] > own
    if not along_rest:  # beside a swinging curve the ink changes with each wave, and waves can keep a beat too
        rows = course[:, 1]
        change[scipy.ndimage.maximum_filter1d(rows, 21) - scipy.ndimage.minimum_filter1d(rows, 21) > 6] = 0
    return {offset: _blips(row, columns) for offset, row in zip(offsets.tolist(), change.T, strict=True)}


def _blips(change: Array, columns: Array) -> Suspects:
    _, shape = scipy.signal.find_peaks(change, height=0.25, width=(1, 60), prominence=0.25, wlen=201)
    usual = float(np.median(shape["widths"])) if len(shape["widths"]) else 1.0
    scores = np.minimum(shape["peak_heights"], 1) * np.minimum(shape["widths"] / usual, 1)
    order = np.argsort(shape["left_ips"])
    return Suspects(columns[0] + shape["left_ips"][order] + _CAP_CELLS, scores[order], columns[0], columns[-1])
