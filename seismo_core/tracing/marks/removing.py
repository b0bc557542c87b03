"""Taking offset marks out of a curve, once it is known where they are."""

from collections.abc import Sequence

import numpy as np

from seismo_core.basics import Array, Point
from seismo_core.tracing.editing.editor import ink_stretch
from seismo_core.tracing.ink.classes import END
from seismo_core.tracing.ink.strokes import KIND, Y
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.marks.track import Track
from seismo_core.tracing.piece import Piece, Route, joined
from seismo_core.tracing.search.router import leg_through
from seismo_core.tracing.search.shaping import curve_through

_ANCHOR = 3.0
"""Line widths of undisturbed trace on each side of a mark."""
_EDGE_CELLS = 0.6
_MAX_COST = 30.0


def without_marks(
    piece: Piece, spans_px: Sequence[tuple[Point, Point]], offset_mm: float, strokes: StrokeMap, curvature_per_mm: float | None
) -> Piece:  # fmt: skip
    """Each span is traced again with its ink moved back by the marks' offset, which is upward.

    Stretches that were drawn by hand are left as they are.
    """
    if not spans_px:
        return piece
    track = Track(strokes, strokes.from_px(piece.curve().points_px), curvature_per_mm)
    spans = [[track.time_of(point) for point in strokes.from_px(np.array(span))] for span in spans_px]
    reach, stretches = _ANCHOR * strokes.gauge.width_cells, []
    for stretch in piece.stretches:
        route = old = stretch.as_route()
        for start, end in spans if stretch.kind == "ink" else ():
            cells = strokes.from_px(route.points)
            times = np.maximum.accumulate(track.times_at(cells))
            if times[0] < (start + end) / 2 < times[-1]:
                first, last = np.clip(np.searchsorted(times, [start - reach, end + reach]) - (1, 0), 0, len(times) - 1).tolist()  # fmt: skip
                new = strokes.to_px(_over(track, cells[first : last + 1], start, end, offset_mm / strokes.cell_mm[1]))
                after = route.part(last, len(times) - 1)
                route = joined([route.part(0, first), Route(new), after])
        stretches.append(stretch if route is old else ink_stretch(route, stretch.points[0], stretch.points[-1]))
    return Piece(clicks=piece.clicks, stretches=tuple(stretches))


def _over(track: Track, old: Array, start: float, end: float, rows: float) -> Array:
    """The curve between the ends of an old one. If the ink does not bear it out, the mark is bridged."""
    strokes, room = track.strokes, np.array([4, abs(rows) + 20])
    low, high = old.min(axis=0) - room, old.max(axis=0) + room
    near = strokes.strokes(strokes.tiles_over(low, high))
    near = near[((near[:, :2] > low) & (near[:, :2] < high)).all(axis=1) & (near[:, KIND] != END)]
    times = track.times_at(near[:, :2])
    near[(times > start) & (times < end), Y] += rows
    kept = np.minimum(np.abs(times - start), np.abs(times - end)) > _EDGE_CELLS
    leg = leg_through(strokes, near[kept], old[[0, -1]])
    if len(leg.nodes) > 1 and leg.paid.sum() < _MAX_COST:
        return curve_through(leg.nodes, leg.ends)[0]
    times = track.times_at(old)
    margin = 0.8 * strokes.gauge.width_cells
    return np.vstack([old[:1], old[1:-1][(times[1:-1] < start - margin) | (times[1:-1] > end + margin)], old[-1:]])
