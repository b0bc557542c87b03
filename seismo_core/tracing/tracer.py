"""Following the ink from one click to the next."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError, Point, Progress, no_progress, part_between, part_of
from seismo_core.scan import Frame, Scan
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.widths import measure_ink, snap
from seismo_core.tracing.marks.breaks import Trials
from seismo_core.tracing.piece import DEFAULT_SWING_MM
from seismo_core.tracing.search.blocks import Search
from seismo_core.tracing.search.context import Context
from seismo_core.tracing.search.explained import Explained
from seismo_core.tracing.search.following import Route, finish
from seismo_core.tracing.search.survey import Survey, survey, upright_band
from seismo_core.tracing.sheet.levels import at_rest

_UNTILTED_MM = 50.0
"""Over this length a slope that could not be measured does no harm."""
_AROUND_MM, _FIRST_MM = 15.0, 120.0
_READY_PX = 1100
_LEVEL_MM = 0.8
"""Two quiet points of one line lie this near to the sheet's slope, unless the baseline slipped."""


_MOST_RESTING = 5000


@dataclass(frozen=True)
class _Searched:
    key: object
    search: Search
    context: Context
    """Held so that the ids in the key stay in use."""
    trials: Trials


class Tracer:
    """Traces on one scan. Points are scan pixels.

    `arm_length_mm` is a hint, negative if the pivot is left of the pen; the arc is also read off the ink.
    `swing_mm` is how far above and below the clicks the trace may go.
    """

    def __init__(
        self, scan: Scan, frame: Frame, *, arm_length_mm: float | None = None, swing_mm: float = DEFAULT_SWING_MM
    ) -> None:
        if not swing_mm > 0:
            raise InputError(f"The largest swing cannot be {swing_mm} mm: it must be above zero.")
        self.frame = frame
        self.paper = Paper(scan, frame)
        self.curvature_per_mm = 1 / arm_length_mm if arm_length_mm else None
        self.swing_mm = swing_mm
        self._surveyed: tuple[object, Survey] | None = None
        self._searched: _Searched | None = None
        self._resting: dict[tuple[float, ...], bool] = {}
        self._lock = threading.Lock()

    def _to_mm(self, point: Point) -> Array:
        info = self.paper.scan.info
        if not (-2 <= point[0] <= info.width + 1 and -2 <= point[1] <= info.height + 1):
            raise InputError(
                f"The point {point[0]:g},{point[1]:g} is outside {self.paper.scan.path.name}, "
                f"which is {info.width} x {info.height} pixels."
            )
        return self.frame.to_mm(point)

    def snap(self, click: Point, reach_px: float = 3.0) -> Point:
        """The middle of the line nearest to a click; the click itself if no line is within reach."""
        x, y = self.frame.to_px(snap(self.paper, self._to_mm(click), reach_px * self.frame.pixel_mm))
        info = self.paper.scan.info
        return float(np.clip(x, 0, info.width - 1)), float(np.clip(y, 0, info.height - 1))

    def follow(self, start: Point, end: Point, progress: Progress = no_progress) -> Array:
        """The (n, 2) curve along the ink from `start` to `end`."""
        return self.route(start, end, Context(judge=False), progress).points

    def route(self, start: Point, end: Point, context: Context, progress: Progress = no_progress) -> Route:
        """As `follow`, with the parts that are in doubt."""
        start_mm, end_mm = self._to_mm(start), self._to_mm(end)
        with self._lock:
            route = self._follow(start_mm, end_mm, context, progress, may_turn=True)
        return Route(self.frame.to_px(route.points), route.doubts)

    def prepare(self, start: Point, context: Context, progress: Progress = no_progress) -> None:
        """Search ahead of a click, so that the previews from it have only to be read off."""
        at = self._to_mm(start)
        ahead = min(_READY_PX * self.frame.pixel_mm, _FIRST_MM - 1, self.paper.right_mm - at[0])
        with self._lock:
            self._follow(at, at + np.array([ahead, 0]), replace(context, judge=False), progress, may_turn=False)

    def trace(self, clicks: ArrayLike, progress: Progress = no_progress) -> Array:
        """The (n, 2) curve through two or more clicks, given in the pen's order."""
        return self.trace_route(clicks, Context(judge=False), progress).points

    def routes(self, points: Sequence[Point], context: Context, progress: Progress = no_progress) -> list[Route]:
        """From each point to the next."""
        if len(points) < 2:
            raise InputError("Tracing needs at least two points: where the curve starts and where it ends.")
        return [
            self.route(start, end, replace(context, clicks=points), part_of(progress, index, len(points) - 1))
            for index, (start, end) in enumerate(pairwise(points))
        ]

    def trace_route(self, clicks: ArrayLike, context: Context, progress: Progress = no_progress) -> Route:
        """As `trace`, with the parts that are in doubt."""
        points = [self.snap((x, y)) for x, y in np.asarray(clicks, dtype=float).reshape(-1, 2)]
        routes = self.routes(points, context, progress)
        firsts = np.cumsum([0, *(len(route.points) - 1 for route in routes)]).tolist()
        doubts = [
            (at + low, at + high) for at, route in zip(firsts, routes, strict=False) for low, high in route.doubts
        ]
        return Route(np.vstack([routes[0].points[:1], *(route.points[1:] for route in routes)]), tuple(doubts))

    def along(self, guide_px: Array) -> Route:
        """The ink within a few line widths of a rough curve, such as one clicked by hand."""
        guide = np.array([self._to_mm((x, y)) for x, y in guide_px])
        if guide[0, 0] > guide[-1, 0]:
            return self.along(guide_px[::-1]).backwards()
        seen = self.look_along(guide)
        band, explained = seen.band, Explained(guide[:1], guide_mm=guide)
        column, row = band.cell(guide[-1])
        cells = Search(band, band.cell(guide[0])[1], explained).route(max(column, 0), row)
        route = finish(band, cells, guide[[0, -1]], seen.mark, explained)
        return Route(self.frame.to_px(route.points), route.doubts)

    def look_along(self, curve_mm: Array) -> Survey:
        """The survey of the paper around a curve."""
        start, (top, bottom) = curve_mm[0], (curve_mm[:, 1].min(), curve_mm[:, 1].max())
        ink = measure_ink(self.paper, start)
        upright = upright_band(self.paper, ink, start, start[1] - top + _AROUND_MM, bottom - start[1] + _AROUND_MM)
        return survey(upright, start, min(float(np.ptp(curve_mm[:, 0])), 600), self.curvature_per_mm, no_progress)

    def _follow(self, start: Array, end: Array, context: Context, progress: Progress, may_turn: bool) -> Route:
        # On a pen arc a later point can lie a little to the left, so only a clear step back turns the search.
        if may_turn and start[0] - end[0] > 0.3 * abs(end[1] - start[1]):
            return self._follow(end, start, context, progress, may_turn=False).backwards()
        seen = self._survey(start, end, part_between(progress, 0, 0.3))
        column, row = seen.band.cell(end)
        if may_turn and column < 0:
            return self._follow(end, start, context, progress, may_turn=False).backwards()
        level, resting = self._level(seen, start, end, context)
        neighbours, rejected = (tuple(map(self.frame.to_mm, one)) for one in (context.neighbours, context.rejected))
        explained = Explained(level, resting, neighbours, rejected)
        key = (level.tolist(), resting, [*map(id, context.neighbours)], [*map(id, context.rejected)])
        if not self._searched or self._searched.key != key:
            self._searched = _Searched(key, Search(seen.band, seen.band.cell(start)[1], explained), context, {})
        searched = self._searched
        cells = searched.search.route(max(column, 0), row, part_between(progress, 0.3, 1))
        return finish(seen.band, cells, np.array([start, end]), seen.mark, explained, context.judge, searched.trials)

    def _survey(self, start: Array, end: Array, progress: Progress) -> Survey:
        """The strip from `start`. Its extent grows in steps, so a moving `end` mostly reuses it and its search."""
        step = self.swing_mm / 4
        above, below = (step * max(0, math.ceil(side * (end[1] - start[1]) / step - 1)) for side in (-1, 1))
        length = _FIRST_MM * 2 ** math.ceil(math.log2(max((end[0] - start[0]) / _FIRST_MM, 1)))
        key = (*start, above, below, length)
        if not self._surveyed or self._surveyed[0] != key:
            self._surveyed = self._searched = None
            ink = measure_ink(self.paper, start)
            upright = upright_band(self.paper, ink, start, self.swing_mm + above, self.swing_mm + below)
            self._surveyed = key, survey(upright, start, length, self.curvature_per_mm, progress)
        return self._surveyed[1]

    def _level(self, seen: Survey, start: Array, end: Array, context: Context) -> tuple[Array, bool]:
        """A straight line at the trace's level, and whether that is its rest level."""

        def rests(point: Array) -> bool:
            if (key := tuple(point.tolist())) not in self._resting:
                self._resting[key] = at_rest(self.paper, seen.band.ink, point)
            return self._resting[key]

        if len(self._resting) > _MOST_RESTING:  # every preview adds one
            self._resting.clear()
        slope = seen.slope or 0.0
        others = sorted(self.frame.to_mm(np.reshape(context.clicks, (-1, 2))), key=lambda one: abs(one[0] - start[0]))
        quiet = next((point for point in (start, *others[:80]) if rests(point)), None)
        if quiet is None and rests(end):  # rounded, so that the search holds while the pointer runs along the line
            quiet = np.array([start[0], round(4 * (end[1] - slope * (end[0] - start[0]))) / 4])
        anchor = start if quiet is None else quiet
        off = abs(end[1] - anchor[1] - slope * (end[0] - anchor[0])) > _LEVEL_MM
        resting = quiet is not None and (seen.slope is not None or abs(end[0] - anchor[0]) < _UNTILTED_MM)
        if off and rests(end):
            slope, resting = (end[1] - anchor[1]) / max(abs(end[0] - anchor[0]), 1) * np.sign(end[0] - anchor[0]), False
        return anchor + np.array([[-1e4], [1e4]]) * (1, slope), resting
