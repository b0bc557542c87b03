"""Following unbroken ink by its darkness alone, where the search has crossed blank paper instead.

That happens where the network does not recognise a line, or misjudges its rest level, as on a rotating plate.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import KIND
from seismo_core.tracing.ink.tiles import StrokeMap, ink_grid
from seismo_core.tracing.piece import Flag, Route, joined, lengths_along, runs_of, shares_ink
from seismo_core.tracing.search.finishing import finished
from seismo_core.tracing.search.links import AIR
from seismo_core.tracing.search.request import Leg, Request

_OFF_CELLS = 3
"""A point that is further than this from a curve or a stroke is not on it. It is about one line width."""
_AROUND_CELLS, _LOST_SHARE = 150, 0.3
"""A route is lost where over this share of so many cells lies on no stroke. An hour mark leaves a smaller share."""
_MAX_AREA_CELLS = 2_000_000
"""A larger area would take several seconds to search."""
_INKED = 0.4
"""Ink is unbroken if it is nowhere paler than this fraction of a full line for longer than `_OFF_CELLS`."""
_BLANK_COST = 100.0
"""A cell of blank paper costs as much as this many cells of a full line."""
_MIN_CELLS = 10
"""Two curves that are together for less than this only cross. A shorter flight is too short to matter."""
_FLAG_WEIGHT = 0.6


def along_unbroken_ink(strokes: StrokeMap, request: Request, leg: Leg) -> Route:
    """The route of a leg, led along unbroken ink wherever it is lost. Each new part is flagged."""
    route = finished(strokes, leg)
    curve = strokes.from_px(route.points)
    inked = np.vstack([leg.ends, leg.nodes[leg.nodes[:, KIND] != AIR, :2]])
    along = lengths_along(curve)
    blank = np.cumsum(np.diff(along, prepend=0) * (_nearest(curve, inked) < 0))
    detours = [
        (leaves, joins, cells)
        for first, last in _lost_parts(along, blank)
        for leaves, joins, cells in _detours(strokes, request, curve, first, last)
        if blank[joins] - blank[leaves] > max(_LOST_SHARE * (along[joins] - along[leaves]), _MIN_CELLS)
        and not shares_ink(cells, request.traced).any()
    ]
    for leaves, joins, cells in detours[::-1]:
        points = np.vstack([route.points[leaves], strokes.to_px(cells), route.points[joins]])
        new = Route(points, (Flag(first=0, last=len(points) - 1, cause="darkest", weight=_FLAG_WEIGHT),))
        route = joined([route.part(0, leaves), new, route.part(joins, len(route.points) - 1)])
    return route


def _nearest(points: Array, others: Array) -> Array:
    """For each point, the index of the nearest of the others. It is -1 if none is within `_OFF_CELLS`."""
    tree = scipy.spatial.KDTree(others, balanced_tree=False)
    distances, indices = tree.query(points, distance_upper_bound=_OFF_CELLS)
    return np.where(np.isfinite(distances), indices, -1)


def _lost_parts(along: Array, blank: Array) -> list[list[int]]:
    """The runs of points that are lost, with some of the curve before and after them.

    `along` is the curve's length up to each point, and `blank` is the part of that length that lies on no stroke.
    """

    def around(totals: Array, reach: float) -> Array:
        return np.interp(along + reach, along, totals) - np.interp(along - reach, along, totals)

    lost = around(blank, _AROUND_CELLS / 2) > max(_LOST_SHARE * min(_AROUND_CELLS, along[-1]), _MIN_CELLS)
    return runs_of(around(np.cumsum(lost), 2 * _AROUND_CELLS) > 0)


def _detours(
    strokes: StrokeMap, request: Request, curve: Array, first: int, last: int
) -> Iterator[tuple[int, int, Array]]:
    """Yield the points at which unbroken ink leaves a part of a curve and joins it again, and the path between."""
    if not (found := _darkest_path(strokes, request, curve[first:last])):
        return
    path, ink = found
    nearest = first + _nearest(path, curve[first:last])
    # The parts that the two have in common, as the first and the last index in the path, and the same in the curve.
    common = [(0, 0, 0, 0)] if first == 0 else []
    for start, end in runs_of(nearest >= first):
        start, end = start + _OFF_CELLS, end - 1 - _OFF_CELLS
        if end - start > _MIN_CELLS and (common[-1][3] if common else 0) <= nearest[start] < nearest[end]:
            common.append((start, end, int(nearest[start]), int(nearest[end])))
    if last == len(curve):
        common.append((len(path) - 1, len(path) - 1, last - 1, last - 1))
    for (_, start, _, leaves), (end, _, joins, _) in pairwise(common):
        cracks = [after - before for before, after in runs_of(ink[start:end] < _INKED)]
        if end - start > 2 and max(cracks, default=0) <= _OFF_CELLS:
            yield leaves, joins, path[start + 1 : end]


def _darkest_path(strokes: StrokeMap, request: Request, curve: Array) -> tuple[Array, Array] | None:
    """The path through the darkest ink between the ends of a curve, and the ink under each of its points."""
    from skimage.graph import route_through_array

    low, high = np.floor(curve.min(axis=0)) - _AROUND_CELLS, curve.max(axis=0) + _AROUND_CELLS
    if np.prod(high - low) > _MAX_AREA_CELLS:
        return None
    ink = ink_grid(strokes.paper, strokes.cell_mm, strokes.to_mm(low), *(high - low).astype(int))
    ink /= strokes.gauge.contrast
    if request.max_rows is not None:
        rows, heights = low[1] + np.arange(len(ink)), request.clicks[:, 1]
        ink[(rows < heights.min() - request.max_rows) | (rows > heights.max() + request.max_rows)] = 0
    # After a blur, the middle of a line is its darkest part.
    paleness = 1 - scipy.ndimage.gaussian_filter(ink, strokes.gauge.width_cells / 3).clip(0, 1)
    start, end = np.round(curve[[0, -1]] - low).astype(int)[:, ::-1]
    path = np.array(route_through_array(1 + _BLANK_COST * paleness**4, start, end)[0])
    return scipy.ndimage.gaussian_filter1d(path[:, ::-1] + low, 1.0, axis=0, mode="nearest"), ink[*path.T]
