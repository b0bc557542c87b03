"""Taking marks out of a curve, once it is known where they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array, Point
from seismo_core.tracing.editing.editor import ink_stretch
from seismo_core.tracing.marks.steps import Smoothness
from seismo_core.tracing.marks.track import STEP, Track
from seismo_core.tracing.piece import Piece, Route, joined, nearest_on

_BESIDE_CELLS = 2.5
_MAX_FLAG_WEIGHT = 0.9


@dataclass(frozen=True)
class Removal:
    """Removes marks from a curve.

    `spans` are their times on a track, and `offset` is how far down they push the pen.
    """

    track: Track
    spans: Sequence[tuple[float, float]]
    offset: float

    def of_piece(self, piece: Piece) -> Piece:
        """Remove the marks from a piece. Stretches that were drawn by hand are left as they are."""
        stretches = []
        for stretch in piece.stretches:
            old = stretch.as_route()
            new = self.of_route(old) if stretch.kind == "ink" else old
            stretches.append(stretch if new is old else ink_stretch(new, stretch.points[0], stretch.points[-1]))
        return Piece(clicks=piece.clicks, stretches=tuple(stretches))

    def of_route(self, route: Route, clicks: Sequence[Point] = ()) -> Route:
        """Remove the marks from a route, which still passes through the clicks.

        A flag of low weight on a mark is dropped, since the mark explains it.
        """
        track = self.track
        times = _times(self.track, route)
        width = track.strokes.gauge.width_cells
        near_px = 0.5 * width * float(track.strokes.cell_mm.min()) / track.strokes.paper.frame.pixel_mm
        for start, end in self.spans:
            if not times[0] < (start + end) / 2 < times[-1]:
                continue
            first, last = start - 2 * width - 3, end + 2 * width + 3
            flags = tuple(
                flag
                for flag in route.flags
                if flag.weight > _MAX_FLAG_WEIGHT or times[flag.first] < first or times[flag.last] > last
            )
            route = replace(route, flags=flags) if flags != route.flags else route
            repaired = _repaired(track, route, times, start, end, self.offset) if self.offset else None
            if repaired and all(nearest_on(repaired.points, click)[0] < near_px for click in clicks):
                route = repaired
                times = _times(track, repaired)
        return route


def _times(track: Track, route: Route) -> Array:
    return np.maximum.accumulate(track.times_at(track.strokes.from_px(route.points)))


def _repaired(track: Track, route: Route, times: Array, start: float, end: float, offset: float) -> Route | None:
    if track.is_smooth(start, end, abs(offset) / 3.5):
        return None
    around = np.searchsorted(times, [start - _BESIDE_CELLS, end + _BESIDE_CELLS]) - (1, 0)
    first, last = np.clip(around, 0, len(times) - 1).tolist()
    between = np.arange(times[first] + STEP, times[last] - STEP / 2, STEP)
    on_it = track.is_on_fragment(start, end, offset)
    rows = Smoothness(track.times, track.rows, start, end).repaired(start, end - start, offset, between, on_it)
    if rows is None:
        return None
    cells = np.column_stack([between, rows])
    cells[:, 0] += between - track.times_at(cells)
    new = np.vstack([route.points[first], track.strokes.to_px(cells), route.points[last]])
    over = [flag for flag in route.flags if flag.first < last and flag.last > first]
    rest = replace(route, flags=tuple(flag for flag in route.flags if flag not in over))
    repaired = joined([rest.part(0, first), Route(new), rest.part(last, len(times) - 1)])
    longer = len(repaired.points) - len(route.points)
    moved = [flag.changed(first=min(flag.first, first), last=max(flag.last, last) + longer, rival=()) for flag in over]
    return replace(repaired, flags=tuple(sorted((*repaired.flags, *moved), key=lambda flag: flag.first)))
