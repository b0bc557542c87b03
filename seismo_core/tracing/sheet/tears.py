"""Noticing a tear across a sheet before it is traced. Beyond it, each line would be taken for another."""

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.tracing.ink.strokes import REST, REST_ERROR, X
from seismo_core.tracing.sheet.layout import Layout

_STRIP_MM, _ROW_MM = 4.0, 0.1
_SIDE_STRIPS, _RAGGED_STRIPS = 4, 3
"""The rest levels in `_SIDE_STRIPS` strips on each side of a place are compared.

The `_RAGGED_STRIPS` strips between the two sides are skipped, since a tear is not straight.
"""
_MAX_SHIFT_MM = 20.0
_AROUND_STRIPS = 41
"""The usual shift, which comes from the lines' slope, is measured over this many strips."""
_SLACK_ROWS = 1
_SHARP_CELLS = 4.0
_SAME_LINES = 0.6
"""If the levels on two sides correlate at least this well, they belong to the same lines."""
_LOST = 0.5
"""At a tear, the usual shift gives less than this share of the best correlation."""
_MUCH_WORSE, _SLIGHT = 3.5, 0.03
"""Lines that jump by a whole spacing still mostly match.

Such a jump is detected if the mismatch at the usual shift is over `_MUCH_WORSE` times the sum of the best mismatch and
`_SLIGHT`.
"""
_ENOUGH_VOTES = 0.25
"""Each side needs this fraction of the usual number of quiet strokes. With fewer, it has large waves or is blank."""
_MARGIN = 0.05
"""This fraction of the width is ignored at each edge.

Where the paper's ends overlapped on the drum, the lines jump without any harm.
"""


def refuse_torn(layout: Layout) -> None:
    """Raise `InputError` if the sheet seems to be torn."""
    if (column := tear_column(layout.ink, layout.strokes.cell_mm)) is not None:
        along_mm = (column - layout.ink[:, X].min()) * layout.strokes.cell_mm[0]
        text = (
            f"The paper seems to be torn or folded about {along_mm:.0f} mm from the lines' left end, where they all "
            "jump. Beyond that place, one line could be taken for another. Join the two sides first."
        )
        raise InputError(text, code="torn", setting="curve")


def tear_column(strokes: Array, cell_mm: Array) -> float | None:
    """Where the rest levels of all lines jump together, in cells. `strokes` are the sure ones of a level sheet."""
    quiet = strokes[strokes[:, REST_ERROR] < _SHARP_CELLS]
    places_mm = quiet[:, [X, REST]] * cell_mm
    apart = _SIDE_STRIPS + _RAGGED_STRIPS
    if not len(quiet) or np.ptp(places_mm[:, 0]) < 3 * apart * _STRIP_MM:
        return None
    edges = [
        np.arange(axis.min(), axis.max() + 2 * step, step)
        for axis, step in zip(places_mm.T, (_STRIP_MM, _ROW_MM), strict=True)
    ]
    votes = scipy.ndimage.gaussian_filter1d(np.histogramdd(places_mm, edges)[0], 1.5, mode="constant")
    sides = np.lib.stride_tricks.sliding_window_view(votes, _SIDE_STRIPS, axis=0).sum(axis=-1)
    counts = sides.sum(axis=1)
    sides /= np.linalg.norm(sides, axis=1, keepdims=True) + 1e-9
    alike = scipy.signal.fftconvolve(sides[apart:], sides[:-apart, ::-1], axes=1)
    alike = alike[:, np.abs(np.arange(alike.shape[1]) - sides.shape[1] + 1) * _ROW_MM <= _MAX_SHIFT_MM]
    usual = scipy.ndimage.uniform_filter1d(alike, _AROUND_STRIPS, axis=0).argmax(axis=1)
    as_usual = scipy.ndimage.maximum_filter1d(alike, 2 * _SLACK_ROWS + 1)[np.arange(len(alike)), usual]
    best = alike.max(axis=1)
    middles = edges[0][: len(alike)] + (_SIDE_STRIPS + _RAGGED_STRIPS / 2) * _STRIP_MM
    inside = np.abs((middles - edges[0][0]) / np.ptp(edges[0]) - 0.5) < 0.5 - _MARGIN
    enough = np.minimum(counts[apart:], counts[:-apart]) > _ENOUGH_VOTES * np.median(counts)
    lost = (as_usual < _LOST * best) | (1 - as_usual > _MUCH_WORSE * (1 - best + _SLIGHT))
    torn = inside & enough & (best > _SAME_LINES) & lost
    return float(np.percentile(middles[torn], 50, method="nearest") / cell_mm[0]) if torn.any() else None
