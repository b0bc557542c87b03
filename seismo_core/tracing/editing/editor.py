"""Edits of a piece. Each one changes only the stretches next to the click concerned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from seismo_core.basics import Array, Point, Progress, no_progress
from seismo_core.scan import Frame
from seismo_core.tracing.context import NO_CONTEXT, Context
from seismo_core.tracing.editing.by_hand import bezier, fitted_beziers, piece_from, rounded, split_stretch
from seismo_core.tracing.editing.review import Flagged
from seismo_core.tracing.piece import Kind, Piece, Route, Stretch, joined, nearest_on, position_on, runs_of

if TYPE_CHECKING:  # the tracer imports numba, which would delay the window
    from seismo_core.tracing.tracer import Tracer

_NEAR_CELLS = 15.0
"""Among traced lines, an edit reaches this far to each side.

The rest was decided together with the other lines, and a search for one line would more often spoil it than mend it.
"""
_TOP_MM = 0.2
_ON_CURVE_PX = 2.0


def place_of(piece: Piece, point: Point, frame: Frame, inside: bool = False) -> int:
    """The index that a new click takes among the others. With `inside` it never becomes the last."""
    count = len(piece.clicks)
    if count == 0:
        return 0
    for index, stretch in enumerate(piece.stretches):
        if nearest_on(np.array(stretch.points), point)[0] < _ON_CURVE_PX:
            return index + 1
    clicks, (x, y) = frame.to_mm(piece.clicks), frame.to_mm(point)
    arc_mm = min(0.25 * abs(y - clicks[-1, 1]), 2.0)  # on a pen arc the next point may lie a little to the left
    if x > clicks[-1, 0] - arc_mm and not (inside and count > 1):
        return count
    if x < clicks[0, 0] or count == 1:
        return 0

    def misfit(ends: tuple[Array, Array]) -> tuple[float, float]:
        start, end = ends
        outside = max(min(start[0], end[0]) - x, x - max(start[0], end[0]), 0)
        return outside, math.dist(start, (x, y)) + math.dist((x, y), end) - math.dist(start, end)

    misfits = [misfit(ends) for ends in pairwise(clicks)]
    return misfits.index(min(misfits)) + 1


def with_handle(piece: Piece, index: int, which: int, point: Point) -> Piece:
    """The piece with one control point of a Bézier stretch moved."""
    handles = piece.stretches[index].handles
    assert handles is not None
    moved = (point, handles[1]) if which == 0 else (handles[0], point)
    return _splice(piece, piece.clicks, index, 1, [bezier(piece.clicks[index], moved, piece.clicks[index + 1])])


def ink_stretch(route: Route, start: Point, end: Point) -> Stretch:
    from seismo_core.tracing.editing.thinning import thinned

    route = thinned(route)
    return Stretch(
        kind="ink",
        points=_stored(route.points, start, end),
        flags=route.flags,
        clipped=route.clipped,
        line_width_mm=route.line_width_mm,
    )


def _stored(points: Array, start: Point, end: Point) -> tuple[Point, ...]:
    return (start, *rounded(points[1:-1]), end)


def _splice(piece: Piece, clicks: tuple[Point, ...], first: int, count: int, new: list[Stretch]) -> Piece:
    return Piece(clicks=clicks, stretches=(*piece.stretches[:first], *new, *piece.stretches[first + count :]))


@dataclass(frozen=True)
class Editor:
    """The edits that may need the ink to be followed again."""

    tracer: "Tracer"
    progress: Progress = no_progress
    context: Context = NO_CONTEXT

    def join(self, start: Point, end: Point, kind: Kind) -> Stretch:
        if kind == "ink":
            return self._along_ink((start, end))[0]
        if kind == "bezier":  # level at both ends: the half cycle from a peak to a trough
            frame = self.tracer.frame
            first, last = frame.to_mm([start, end])
            reach = np.array([0.36 * (last[0] - first[0]), 0])
            (x1, y1), (x2, y2) = frame.to_px([first + reach, last - reach]).tolist()
            return bezier(start, ((x1, y1), (x2, y2)), end)
        return Stretch(kind=kind, points=(start, end))

    def _along_ink(self, clicks: Sequence[Point]) -> list[Stretch]:
        routes = self.tracer.routes(clicks, self.context, self.progress)
        return [ink_stretch(route, *ends) for route, ends in zip(routes, pairwise(clicks), strict=True)]

    def _around(self, stretch: Stretch, points: Array) -> tuple[int, int]:
        """The indices of a stretch's points a little before and after some points."""
        strokes = self.tracer.router(stretch.points[0]).strokes
        columns = np.maximum.accumulate(strokes.from_px(np.array(stretch.points))[:, 0])
        cells = strokes.from_px(points)
        away = columns - np.clip(columns, cells[:, 0].min(), cells[:, 0].max())
        before, after = np.flatnonzero(away < -_NEAR_CELLS), np.flatnonzero(away > _NEAR_CELLS)
        return int(before.max(initial=0)), int(after.min(initial=len(away) - 1))

    def _beside(self, stretch: Stretch, point: Point) -> list[Stretch]:
        """Split a stretch in two at a point, and trace again only the parts near that point."""
        old = stretch.as_route()
        first, last = self._around(stretch, np.array([point]))
        clicks = [stretch.points[first], point, stretch.points[last]]
        arriving, leaving = self.tracer.routes(clicks, self.context, self.progress)
        return [
            ink_stretch(joined([old.part(0, first), arriving]), stretch.points[0], point),
            ink_stretch(joined([leaving, old.part(last, len(old.points) - 1)]), point, stretch.points[-1]),
        ]

    def give_way(self, piece: Piece, index: int, points: Array) -> Piece:
        """A stretch traced again, since another line has taken its ink at some points."""
        stretch = piece.stretches[index]
        old = stretch.as_route()
        end = len(stretch.points) - 1
        first, last = self._around(stretch, points) if self.context.nearby else (0, end)
        (new,) = self.tracer.routes([stretch.points[first], stretch.points[last]], self.context, self.progress)
        route = replace(joined([old.part(0, first), new, old.part(last, end)]), line_width_mm=new.line_width_mm)
        return _splice(piece, piece.clicks, index, 1, [ink_stretch(route, stretch.points[0], stretch.points[-1])])

    def _on_ink(self, points: Sequence[Point]) -> tuple[Point, ...]:
        return tuple((round(x, 2), round(y, 2)) for x, y in map(self.tracer.snap, points))

    def through(self, points: Sequence[Point]) -> Piece:
        """A piece along the ink through two or more clicks."""
        clicks = self._on_ink(points)
        return Piece(clicks=clicks, stretches=tuple(self._along_ink(clicks)))

    def add(self, piece: Piece, index: int, point: Point, kind: Kind) -> Piece:
        """Insert a click.

        The new stretch is of the given kind. Inside the curve, the new stretch is the one that ends at the point.
        """
        clicks = (*piece.clicks[:index], point, *piece.clicks[index:])
        first = max(index - 1, 0)
        linked = clicks[first : index + 2]
        if not 0 < index < len(piece.clicks):
            return _splice(piece, clicks, first, 0, [self.join(*ends, kind) for ends in pairwise(linked)])
        old = piece.stretches[first]
        if kind == old.kind == "ink":
            new = self._beside(old, point) if self.context.nearby else self._along_ink(linked)
        else:
            new = [self.join(linked[0], point, kind), self._remainder(old, point)]
        return _splice(piece, clicks, first, 1, new)

    def _remainder(self, stretch: Stretch, point: Point) -> Stretch:
        """The rest of a stretch, from a point to its end. It keeps its shape if the point lies on it."""
        points = np.array(stretch.points)
        if nearest_on(points, point)[0] >= _ON_CURVE_PX:
            return self.join(point, stretch.points[-1], stretch.kind)
        _, rest = split_stretch(stretch, position_on(points, point))
        return rest.changed(points=(point, *rest.points[1:]))

    def move(self, piece: Piece, index: int, point: Point) -> Piece:
        clicks = (*piece.clicks[:index], point, *piece.clicks[index + 1 :])
        first = max(index - 1, 0)
        new = []
        if [old.kind for old in piece.stretches[first : index + 1]] == ["ink", "ink"]:
            return _splice(piece, clicks, first, 2, self._along_ink(clicks[first : index + 2]))
        for number, old in enumerate(piece.stretches[first : index + 1], first):
            start, end = clicks[number : number + 2]
            if old.kind == "line":  # a freehand stretch keeps its shape
                new.append(old.changed(points=(start, *old.points[1:-1], end)))
            elif old.handles is None:
                new.append(self.join(start, end, old.kind))
            else:  # a handle travels with its click
                moved = np.add(old.handles, np.subtract((start, end), piece.clicks[number : number + 2])).tolist()
                new.append(bezier(start, (tuple(moved[0]), tuple(moved[1])), end))
        return _splice(piece, clicks, first, len(new), new)

    def remove(self, piece: Piece, index: int) -> Piece:
        """Remove a click and merge its two stretches.

        The result is missing if either was, and otherwise of the first one's kind.
        """
        clicks = (*piece.clicks[:index], *piece.clicks[index + 1 :])
        first = max(index - 1, 0)
        kinds = [stretch.kind for stretch in piece.stretches[first : index + 1]]
        if len(kinds) < 2:
            return _splice(piece, clicks, first, len(kinds), [])
        arriving, leaving = piece.stretches[first : index + 1]
        if kinds == ["line", "line"] and len(arriving.points + leaving.points) > 4:  # drawn freehand
            return _splice(
                piece, clicks, first, 2, [Stretch(kind="line", points=arriving.points[:-1] + leaving.points[1:])]
            )
        joined = self.join(clicks[first], clicks[index], "missing" if "missing" in kinds else kinds[0])
        return _splice(piece, clicks, first, 2, [joined])

    def restyle(self, piece: Piece, index: int, kind: Kind) -> Piece:
        """Change the kind of a stretch.

        Bézier stretches are fitted to the curve, with as many new clicks as they need.
        """
        old = piece.stretches[index]
        if kind != "bezier" or len(old.points) == 2:
            return _splice(
                piece, piece.clicks, index, 1, [self.join(piece.clicks[index], piece.clicks[index + 1], kind)]
            )
        fitted = fitted_beziers(old, (old.line_width_mm or 0) / self.tracer.frame.pixel_mm)
        return piece_from([*piece.stretches[:index], *fitted, *piece.stretches[index + 1 :]])

    def with_clipping(self, piece: Piece, index: int, point: Point) -> Piece:
        """Toggle clipping at a point.

        A clipped part there is unmarked. If there is none, the nearest flat top is marked.
        """
        stretch = piece.stretches[index]
        points = self.tracer.frame.to_mm(stretch.points)
        nearest = int(np.hypot(*(points - self.tracer.frame.to_mm(point)).T).argmin())
        level = np.abs(points[:, 1] - points[nearest, 1]) < _TOP_MM
        first, last = next((first, last - 1) for first, last in runs_of(level) if first <= nearest < last)
        first = max(first - 1, 0)
        last = min(last + 1, len(points) - 1)
        clipped = [(low, high) for low, high in stretch.clipped if high < first or low > last]
        if len(clipped) == len(stretch.clipped):
            clipped.append((first, last))
        return _splice(piece, piece.clicks, index, 1, [stretch.changed(clipped=tuple(sorted(clipped)))])

    def next_best(self, piece: Piece, flagged: Flagged, rejected: list[Array]) -> Piece:
        """See `rerouting.next_best`."""
        from seismo_core.tracing.editing.rerouting import next_best

        old = piece.stretches[flagged.stretch]
        route = next_best(self.tracer, old, flagged.flag, self.context, rejected, self.progress)
        return _splice(piece, piece.clicks, flagged.stretch, 1, [ink_stretch(route, old.points[0], old.points[-1])])

    def snapped(self, piece: Piece) -> Piece:
        """The piece moved onto the ink that it runs beside."""
        clicks = self._on_ink(piece.clicks)
        stretches = []
        for index, (old, (start, end)) in enumerate(zip(piece.stretches, pairwise(clicks), strict=True)):
            self.progress(index / len(piece.stretches))
            if old.kind == "missing":
                stretches.append(Stretch(kind="missing", points=(start, end)))
            else:
                stretches.append(ink_stretch(self.tracer.along(np.array([start, *old.points[1:-1], end])), start, end))
        return Piece(clicks=clicks, stretches=tuple(stretches))
