"""The drum lines around a traced line. They carry the same marks, which often show where its own marks are hidden."""

import numpy as np
import scipy

from seismo_core.basics import Array, Point
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.marks.track import Track
from seismo_core.tracing.piece import shares_ink
from seismo_core.tracing.search.request import KnownRest, Request
from seismo_core.tracing.search.rest_levels import find_rest_levels
from seismo_core.tracing.search.router import Router
from seismo_core.tracing.search.shaping import curve_through, put_back

_LINES_EACH_SIDE = 5
_MIN_LENGTH_MM, _MAX_COLUMNS = 130.0, 5000
_MAX_SHARED = 0.3
_ROWS_MM, _MAX_ROWS = 60.0, 700


def neighbours(router: Router, curves: list[Array], curvature_per_mm: float | None) -> dict[int, Array]:
    """Trace the neighbouring lines, in cells.

    A key says how many lines a neighbour lies below the first given curve.
    """
    strokes = router.strokes
    first_curve = curves[0]
    left, right = np.sort(first_curve[[0, -1], 0])
    middle = float(np.median(first_curve[:, 1]))
    spare = max(min(_MIN_LENGTH_MM / strokes.cell_mm[0], _MAX_COLUMNS) - (right - left), 0) / 2
    left = max(left - spare, 0)
    right = min(right + spare, strokes.size[0] - 1, left + _MAX_COLUMNS)
    rows = min(_ROWS_MM / strokes.cell_mm[1], _MAX_ROWS)
    tiles = strokes.tiles_over(np.array([left, middle - rows]), np.array([right, middle + rows]))
    rests = find_rest_levels(strokes.strokes(tiles))
    levels = rests.lines
    if len(levels) < 2:
        return {}
    spacing = float(np.median(np.diff(levels)))
    taken = []
    for curve in curves:
        columns = np.linspace(curve[0, 0], curve[-1, 0], 200)
        taken.append(
            np.median(np.interp(columns, np.maximum.accumulate(curve[:, 0]), curve[:, 1]) - rests.warp(columns))
        )
    found: dict[int, Array] = {}
    for level in levels[np.argsort(-rests.support[np.isin(rests.levels, levels)], kind="stable")].tolist():
        number = round((level - taken[0]) / spacing)
        if abs(number) <= _LINES_EACH_SIDE and min(abs(level - other) for other in taken) > spacing / 2:
            ends = np.array([(x, level + rests.warp(np.array(x))) for x in (left, right)])
            request = Request(
                ends,
                max_rows=2 * spacing,
                curvature_per_mm=curvature_per_mm,
                rest=KnownRest(rests, level),
                open_ends=(True, True),
            )
            (leg,) = router.legs(request)
            inked = np.flatnonzero(scipy.ndimage.binary_opening(~leg.flown & (leg.paid < 2), np.ones(12)))
            # Long offset marks look like a rest level. A path at that false level runs on the ink of the lines beside
            # it.
            if len(inked) > 20 and shares_ink(leg.nodes[:, :2], list(found.values())).mean() < _MAX_SHARED:
                nodes = put_back(leg.nodes, leg.flown)[0][inked[0] : inked[-1] + 2]
                found[number] = curve_through(nodes, nodes[[0, -1], :2])[0]
    return dict(sorted(found.items()))


def rough_course(strokes: StrokeMap, curve: Array) -> tuple[Point, ...]:
    """The mean place of a curve in each millimetre along the paper, in pixels."""
    bins = np.unique(curve[:, 0] * strokes.cell_mm[0] // 1, return_inverse=True)[1]
    means = np.column_stack([np.bincount(bins, axis) / np.bincount(bins) for axis in curve.T])
    return tuple((x, y) for x, y in np.round(strokes.to_px(means), 2).tolist())


def between_neighbours(track: Track, starts: dict[int, Array], period: float) -> Array:
    """Interpolate a line's marks from those of its neighbours.

    From line to line, the marks shift by a constant step. That holds to a second or so only if the drum ran evenly.
    """
    middle = float(track.times.mean())
    nearest = {number: places[np.abs(places - middle).argmin()] for number, places in starts.items() if len(places)}
    if len(nearest) < 3:
        return np.empty(0)
    numbers = np.array(list(nearest))
    phases = np.exp(2j * np.pi * np.array(list(nearest.values())) / period)
    fits = np.exp(-1j * np.outer(np.linspace(-np.pi, np.pi, 1441), numbers)) @ phases / len(phases)
    if abs(best := fits[np.abs(fits).argmax()]) < 0.99:
        return np.empty(0)
    first = track.times[0] + (np.angle(best) / (2 * np.pi) * period - track.times[0]) % period
    return np.arange(first, track.times[-1], period)
