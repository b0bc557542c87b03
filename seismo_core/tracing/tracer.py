"""Following the ink from one click to the next."""

import threading
from collections.abc import Sequence
from itertools import compress, groupby, pairwise

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError, Point, Progress, no_progress, part_between
from seismo_core.scan import Frame, Scan
from seismo_core.tracing.context import NO_CONTEXT, Context
from seismo_core.tracing.ink.gauge import BlankSheet
from seismo_core.tracing.ink.painting import Paint
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.pens import find_pens, pen_at
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.piece import Route, joined
from seismo_core.tracing.search.clicks import snapped
from seismo_core.tracing.search.finishing import finished
from seismo_core.tracing.search.joint.clicked import among_neighbours
from seismo_core.tracing.search.request import KnownRest, Request
from seismo_core.tracing.search.rest_levels import RestLevels
from seismo_core.tracing.search.router import Router
from seismo_core.tracing.search.unbroken import along_unbroken_ink

_READY_PX = 1100
_NEIGHBOURS_WITHIN = (150, 900)
_OTHER_CLICKS, _OTHERS_WITHIN_CELLS = 3, 2500
"""Up to this many other clicks on each side of a stretch, within this many cells, help to find its rest level."""


class Tracer:
    """Follows the ink of a seismogram between clicks on one scan.

    All points are (x, y) in pixels of the stored image, with y down.

    Parameters
    ----------
    scan : Scan
        The sheet. It must stay open while the tracer is used.
    frame : Frame
        The scan's resolution, and the rotation that makes time run to the right.
    arm_length_mm : float, optional
        The length of the pen arm in mm, negative if the pivot is left of the pen. It is only a hint, since the arc is
        also measured from the ink.
    swing_mm : float, optional
        How far above and below the clicks the curve may go, in mm. By default the search widens as far as it needs.
    painted_out : sequence of Paint, optional
        Areas of the scan that the tracer treats as blank paper.

    Raises
    ------
    InputError
        If `swing_mm` is not above zero.
    """

    def __init__(
        self,
        scan: Scan,
        frame: Frame,
        *,
        arm_length_mm: float | None = None,
        swing_mm: float | None = None,
        painted_out: Sequence[Paint] = (),
    ) -> None:
        if swing_mm is not None and not swing_mm > 0:
            raise InputError(f"The largest amplitude cannot be {swing_mm} mm: it must be above zero.")
        self.frame = frame
        self.paper = Paper(scan, frame, painted_out=painted_out)
        self.curvature_per_mm = 1 / arm_length_mm if arm_length_mm else None
        self.swing_mm = swing_mm
        self._routers: list[Router] = []
        self._lock = threading.Lock()

    def router(self, click: Point | None = None) -> Router:
        """The router for the ink under a click. Without a click, it is the router for the sheet's main pen."""
        with self._lock:
            self._routers = self._routers or [Router(pen) for pen in find_pens(self.paper)]
        return self._routers[0 if click is None else pen_at([router.strokes for router in self._routers], click)]

    def _checked(self, points: ArrayLike) -> Array:
        info = self.paper.scan.info
        points = np.asarray(points, dtype=float).reshape(-1, 2)
        for x, y in points.tolist():
            if not (-2 <= x <= info.width + 1 and -2 <= y <= info.height + 1):
                raise InputError(
                    f"The point {x:g},{y:g} is outside {self.paper.scan.path.name}, "
                    f"which is {info.width} x {info.height} pixels."
                )
        return points

    def snap(self, click: Point, reach_px: float = 3.0) -> Point:
        """Move a click to the middle of the nearest line.

        Parameters
        ----------
        click : (float, float)
            x and y, in scan pixels.
        reach_px : float, optional
            How far from the click a line is looked for, in scan pixels.

        Returns
        -------
        (float, float)
            The point on the line, in scan pixels. If no line is within reach, it is the click itself.

        Raises
        ------
        InputError
            If the click is outside the scan.
        """
        point = self._checked(click)[0]
        info = self.paper.scan.info
        try:
            strokes = self.router(click).strokes
            reach = reach_px * self.frame.pixel_mm / strokes.cell_mm.min()
            point = strokes.to_px(snapped(strokes, strokes.from_px(point), reach))
        except BlankSheet:
            pass
        return float(np.clip(point[0], 0, info.width - 1)), float(np.clip(point[1], 0, info.height - 1))

    def follow(self, start: Point, end: Point, progress: Progress = no_progress) -> Array:
        """Follow the ink from one point to another, without snapping the points to the line first.

        Parameters
        ----------
        start, end : (float, float)
            x and y of the two ends, in scan pixels.
        progress : callable, optional
            It is called with the fraction of the work that is done, from 0 to 1. It may raise `Cancelled` to stop.

        Returns
        -------
        ndarray
            The (n, 2) points of the curve from `start` to `end`, in scan pixels.

        Raises
        ------
        InputError
            If a point is outside the scan, or if the scan shows no lines.
        """
        return self.routes([start, end], NO_CONTEXT, progress)[0].points

    def trace(self, clicks: ArrayLike, progress: Progress = no_progress) -> Array:
        """Trace the ink through two or more clicks, each of which is first snapped to the nearest line.

        Parameters
        ----------
        clicks : array_like
            The (n, 2) points (x, y) in scan pixels, in the order in which the pen passed them.
        progress : callable, optional
            It is called with the fraction of the work that is done, from 0 to 1. It may raise `Cancelled` to stop.

        Returns
        -------
        ndarray
            The (m, 2) points of the curve, in scan pixels and in the pen's order.

        Raises
        ------
        InputError
            If there are fewer than two clicks, if a click is outside the scan, or if the scan shows no lines.

        Examples
        --------
        >>> from seismo_core.scan import Frame, open_scan
        >>> from seismo_core.tracing import Tracer
        >>> frame = Frame(dpi_x=600, dpi_y=600)
        >>> with open_scan("synthetic-sheet.tif") as scan:
        ...     points_px = Tracer(scan, frame).trace([(80, 650), (2750, 638)])
        >>> x_mm, y_mm = frame.to_mm(points_px).T
        >>> print(f"{x_mm[-1] - x_mm[0]:.0f} mm long, {y_mm.max() - y_mm.min():.0f} mm peak to peak")
        113 mm long, 37 mm peak to peak
        """
        return self.trace_route(clicks, progress).points

    def trace_route(self, clicks: ArrayLike, progress: Progress = no_progress) -> Route:
        """As `trace`, with the flags and the clipped parts."""
        return joined(self.routes([self.snap((x, y)) for x, y in self._checked(clicks)], NO_CONTEXT, progress))

    def prepare(self, start: Point, context: Context, progress: Progress = no_progress) -> None:
        """Read the ink ahead of a click in advance, so that the previews from that click are fast."""
        router = self.router((*context.clicks, start)[0])
        at = router.strokes.from_px(self._checked(start))[0]
        ahead = min(at[0] + _READY_PX * self.frame.pixel_mm / router.strokes.cell_mm[0], router.strokes.size[0] - 1)
        request = self._request(router.strokes, np.array([at, (max(ahead, at[0]), at[1])]), context)
        router.preview(request, progress)

    def routes(self, points: Sequence[Point], context: Context, progress: Progress = no_progress) -> list[Route]:
        """Trace a route from each point to the next, without a corner at the points between."""
        if len(points) < 2:
            raise InputError("Tracing needs at least two points: where the curve starts and where it ends.")
        checked = self._checked(points)
        router = self.router((*context.clicks, *points)[0])
        clicks = router.strokes.from_px(checked)
        routes: list[Route] = []
        # On a pen arc a later point can lie a little to the left, so only a clear step back turns the search.
        for leftward, steps in groupby(pairwise(clicks), lambda ends: _leftward(*ends)):
            pairs = list(steps)
            run = np.array([pairs[0][0], *(end for _, end in pairs)])
            way = -1 if leftward else 1
            share = part_between(
                progress, len(routes) / (len(clicks) - 1), (len(routes) + len(pairs)) / (len(clicks) - 1)
            )
            request = self._request(router.strokes, run[::way], context)
            search = router.preview if context.previewing or router.has_previewed(request) else router.legs
            legs = search(request, part_between(share, 0, 0.5))
            if context.previewing or request.all_traced or request.rejected:
                found = [finished(router.strokes, leg) for leg in legs]
            else:
                legs = among_neighbours(router, request, legs, part_between(share, 0.5, 1))
                found = [along_unbroken_ink(router.strokes, request, leg) for leg in legs]
            routes += [route.backwards() for route in found[::-1]] if leftward else found
        return routes

    def along(self, guide_px: Array) -> Route:
        """The ink within a few line widths of a rough curve, such as one clicked by hand."""
        router = self.router(tuple(self._checked(guide_px)[0]))
        guide = router.strokes.from_px(guide_px)
        if _leftward(guide[0], guide[-1]):
            return self.along(guide_px[::-1]).backwards()
        (leg,) = router.legs(Request(guide[[0, -1]], guide=guide))
        return finished(router.strokes, leg)

    def _request(self, strokes: StrokeMap, clicks: Array, context: Context) -> Request:
        others = strokes.from_px(np.reshape(context.clicks, (-1, 2)))
        others = others[np.argsort(others[:, 0])]
        before, after = clicks[:, 0].min() - others[:, 0], others[:, 0] - clicks[:, 0].max()
        left, right = (others[(away > 0.5) & (away < _OTHERS_WITHIN_CELLS)] for away in (before, after))
        return Request(
            clicks,
            np.vstack([left[-_OTHER_CLICKS:], right[:_OTHER_CLICKS]]),
            tuple(map(strokes.from_px, _near(strokes, clicks, context))),
            tuple(map(strokes.from_px, context.rejected)),
            self.swing_mm and self.swing_mm / strokes.cell_mm[1],
            self.curvature_per_mm,
            rest=None if context.rests is None else _known_rest(strokes, context.rests),
            all_traced=context.rests is not None,
        )


def _known_rest(strokes: StrokeMap, rests_px: Array) -> KnownRest:
    first, last = strokes.from_px(rests_px[:, 0]), strokes.from_px(rests_px[:, 1])
    slope = np.median((last - first)[:, 1] / (last - first)[:, 0])
    levels = (first + last) / 2 @ (-slope, 1)
    columns = np.array([0, strokes.size[0]], float)
    count = len(levels)
    rests = RestLevels(columns, slope * columns, np.sort(levels), np.full(count, 2.0), np.full(count, np.inf))
    return KnownRest(rests, float(levels[0]))


def _near(strokes: StrokeMap, clicks: Array, context: Context) -> Sequence[Array]:
    """The neighbours that a path between some clicks could meet."""
    if context.neighbour_boxes is None or not context.neighbours:
        return context.neighbours
    corners = strokes.from_px(context.neighbour_boxes)
    low, high = clicks.min(axis=0) - _NEIGHBOURS_WITHIN, clicks.max(axis=0) + _NEIGHBOURS_WITHIN
    return list(compress(context.neighbours, ((corners.max(axis=1) > low) & (corners.min(axis=1) < high)).all(axis=1)))


def _leftward(start: Array, end: Array) -> bool:
    return bool(start[0] - end[0] > 0.3 * abs(end[1] - start[1]))
