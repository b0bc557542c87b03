"""Taking marks out of a curve, once it is known where they are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.editing.editor import ink_stretch
from seismo_core.tracing.marks.steps import Smoothness
from seismo_core.tracing.marks.track import STEP, Track
from seismo_core.tracing.piece import Piece, Route, joined

_BESIDE_CELLS = 2.5
_MAX_DOUBT = 0.9


def without_marks(piece: Piece, track: Track, spans: Sequence[tuple[float, float]], offset: float) -> Piece:
    """`spans` are the times of the marks on the piece's track, and `offset` how far down they push the pen.

    A light flag on a mark is dropped, as the mark explains it. Stretches that were drawn by hand are left as they are.
    """
    strokes, stretches = track.strokes, []
    for stretch in piece.stretches:
        route = old = stretch.as_route()
        times = _times(track, route)
        for start, end in spans if stretch.kind == "ink" else ():
            if not times[0] < (start + end) / 2 < times[-1]:
                continue
            reach = 2 * strokes.gauge.width_cells + 3
            flags = tuple(
                flag
                for flag in route.flags
                if flag.weight > _MAX_DOUBT or times[flag.first] < start - reach or times[flag.last] > end + reach
            )
            route = replace(route, flags=flags) if flags != route.flags else route
            if offset and (mended := _mended(track, route, times, start, end, offset)):
                route, times = mended, _times(track, mended)
        stretches.append(stretch if route is old else ink_stretch(route, stretch.points[0], stretch.points[-1]))
    return Piece(clicks=piece.clicks, stretches=tuple(stretches))


def _times(track: Track, route: Route) -> Array:
    return np.maximum.accumulate(track.times_at(track.strokes.from_px(route.points)))


def _mended(track: Track, route: Route, times: Array, start: float, end: float, offset: float) -> Route | None:
    if track.is_smooth(start, end, abs(offset) / 3.5):
        return None
    around = np.searchsorted(times, [start - _BESIDE_CELLS, end + _BESIDE_CELLS]) - (1, 0)
    first, last = np.clip(around, 0, len(times) - 1).tolist()
    between = np.arange(times[first] + STEP, times[last] - STEP / 2, STEP)
    rows = Smoothness(track.times, track.rows, start, end).mended(start, end - start, offset, between)
    if rows is None:
        return None
    cells = np.column_stack([between, rows])
    cells[:, 0] += between - track.times_at(cells)
    new = np.vstack([route.points[first], track.strokes.to_px(cells), route.points[last]])
    over = [flag for flag in route.flags if flag.first < last and flag.last > first]
    rest = replace(route, flags=tuple(flag for flag in route.flags if flag not in over))
    mended = joined([rest.part(0, first), Route(new), rest.part(last, len(times) - 1)])
    longer = len(mended.points) - len(route.points)
    moved = [flag.changed(first=min(flag.first, first), last=max(flag.last, last) + longer, rival=()) for flag in over]
    return replace(mended, flags=tuple(sorted((*mended.flags, *moved), key=lambda flag: flag.first)))
