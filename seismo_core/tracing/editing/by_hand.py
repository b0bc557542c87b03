"""Edits of a piece that do not look at the ink: cutting, joining, reversing, erasing and drawing.

A position on a piece counts the points of its curve, so 2.5 is halfway from the third point to the fourth.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import ArrayLike

from seismo_core.basics import Array, Point
from seismo_core.scan import Frame
from seismo_core.tracing.ink.painting import under_brush
from seismo_core.tracing.piece import Kind, Piece, Route, Stretch, evenly, lengths_along, position_on

_FIT_PX, _FIT_WIDTHS = 0.2, 0.08
"""A fitted Bézier curve may miss the curve that it replaces by this rms distance, in pixels or in line widths.

Tracing is no more exact than this.
"""
_SAME_PX = 0.02
"""Points are stored to a hundredth of a pixel, so points closer than this are the same point."""


def rounded(points: ArrayLike) -> tuple[Point, ...]:
    """Round points to a hundredth of a pixel, as they are stored."""
    return tuple(zip(*np.round(np.asarray(points, float), 2).T.tolist(), strict=True))


def bezier(start: Point, handles: tuple[Point, Point], end: Point) -> Stretch:
    controls = np.array([start, *handles, end])
    share = np.linspace(0, 1, int(np.clip(lengths_along(controls)[-1] / 2, 8, 2000)))[:, None]
    weights = np.hstack([(1 - share) ** 3, 3 * share * (1 - share) ** 2, 3 * share**2 * (1 - share), share**3])
    return Stretch(kind="bezier", points=(start, *rounded(weights @ controls)[1:-1], end), handles=handles)


def fitted_beziers(stretch: Stretch, width_px: float = 0.0) -> list[Stretch]:
    """Fit as few Bézier stretches as keep the shape. They are the spans of a smoothing spline.

    A new stretch that overlaps a flagged or clipped part is flagged or clipped too. The fit may be looser on a line
    whose `width_px` is known.
    """
    points = evenly(np.array(stretch.points), min(1.0, lengths_along(np.array(stretch.points))[-1] / 8))
    spline, _ = scipy.interpolate.splprep(
        points.T, u=lengths_along(points), s=len(points) * max(_FIT_PX, _FIT_WIDTHS * width_px) ** 2, quiet=True
    )
    knots = np.unique(spline[0])
    places, speeds = (np.transpose(scipy.interpolate.splev(knots, spline, der=order)) for order in (0, 1))
    clicks = (stretch.points[0], *rounded(places[1:-1]), stretch.points[-1])
    thirds = np.diff(knots)[:, None] / 3
    handles = zip(rounded(places[:-1] + thirds * speeds[:-1]), rounded(places[1:] - thirds * speeds[1:]), strict=True)
    along = lengths_along(np.array(stretch.points))
    fitted = []
    for (start, end), pair, (low, high) in zip(pairwise(clicks), handles, pairwise(knots), strict=True):
        part = bezier(start, pair, end)
        last = len(part.points) - 1
        flags = [flag for flag in stretch.flags if along[flag.first] < high and along[flag.last] > low]
        clipped = any(along[first] < high and along[final] > low for first, final in stretch.clipped)
        whole = tuple(flag.changed(first=0, last=last, rival=()) for flag in flags[:1])
        fitted.append(part.changed(flags=whole, clipped=((0, last),) * clipped, line_width_mm=stretch.line_width_mm))
    return fitted


def piece_from(stretches: Sequence[Stretch]) -> Piece:
    """Make a piece from one or more stretches, each of which begins where the one before it ends."""
    return Piece(clicks=(stretches[0].points[0], *(part.points[-1] for part in stretches)), stretches=tuple(stretches))


def split_stretch(stretch: Stretch, position: float) -> tuple[Stretch, Stretch]:
    """Split a stretch in two at a position. Both halves keep their shape, and their flagged and clipped parts."""
    index = min(int(position), len(stretch.points) - 2)
    before, after = np.array(stretch.points[index : index + 2])
    (place,) = rounded([before + (position - index) * (after - before)])
    if stretch.handles:  # de Casteljau's construction
        share = position / (len(stretch.points) - 1)
        controls = np.array([stretch.points[0], *stretch.handles, stretch.points[-1]])
        outer = controls[:-1] + share * np.diff(controls, axis=0)
        first, _, last, left, right = rounded([*outer, *(outer[:-1] + share * np.diff(outer, axis=0))])
        return bezier(stretch.points[0], (first, left), place), bezier(place, (right, last), stretch.points[-1])

    def renumbered(number: int) -> int:
        return number + (number > index)

    route = Route(
        np.insert(stretch.points, index + 1, place, axis=0),
        tuple(flag.changed(first=renumbered(flag.first), last=renumbered(flag.last)) for flag in stretch.flags),
        tuple((renumbered(first), renumbered(last)) for first, last in stretch.clipped),
    )
    return _along(stretch, route.part(0, index + 1)), _along(stretch, route.part(index + 1, len(stretch.points)))


def _along(stretch: Stretch, route: Route) -> Stretch:
    points = tuple((x, y) for x, y in route.points.tolist())
    return stretch.changed(points=points, flags=route.flags, clipped=route.clipped)


def split(piece: Piece, position: float) -> tuple[Piece, Piece]:
    """The parts before and after a position. Both have a click there."""
    firsts = np.cumsum([0, *(len(stretch.points) - 1 for stretch in piece.stretches)])
    along = lengths_along(piece.curve().points_px)
    gaps = np.abs(along[firsts] - np.interp(position, np.arange(len(along)), along))
    index = int(gaps.argmin())
    if gaps[index] < _SAME_PX:
        clicks, stretches = piece.clicks, piece.stretches
    else:
        index = int(np.searchsorted(firsts, position))
        halves = split_stretch(piece.stretches[index - 1], position - firsts[index - 1])
        clicks = (*piece.clicks[:index], halves[1].points[0], *piece.clicks[index:])
        stretches = (*piece.stretches[: index - 1], *halves, *piece.stretches[index:])
    return (
        Piece(clicks=clicks[: index + 1], stretches=stretches[:index]),
        Piece(clicks=clicks[index:], stretches=stretches[index:]),
    )


def split_at(piece: Piece, point: Point) -> tuple[Piece, Piece]:
    """Split a piece at the place on its curve that is nearest to a point."""
    return split(piece, position_on(piece.curve().points_px, point))


def linked(first: Piece, second: Piece, kind: Kind = "line", through: Sequence[Point] = ()) -> Piece:
    """One piece after the other, with a stretch between them unless they meet. Either may be empty."""
    points = (*first.clicks[-1:], *through, *second.clicks[:1])
    points = (*points[:1], *(point for before, point in pairwise(points) if point != before))
    bridge = [Stretch(kind=kind, points=points)] if len(points) > 1 else []
    stretches = [*first.stretches, *bridge, *second.stretches]
    return piece_from(stretches) if stretches else Piece(clicks=points)


def backwards(piece: Piece) -> Piece:
    stretches = (
        _along(stretch, stretch.as_route().backwards()).changed(handles=stretch.handles and stretch.handles[::-1])
        for stretch in piece.stretches[::-1]
    )
    return Piece(clicks=piece.clicks[::-1], stretches=tuple(stretches))


def erased(piece: Piece, brush_px: Array, radius_px: float) -> Piece:
    """The piece without all that lies between the first and the last place that a brush touches.

    Inside the curve that part becomes missing. At an end, the curve gets shorter.
    """
    if not piece.stretches:
        return piece
    points = piece.curve().points_px
    along = lengths_along(points)
    distances = np.linspace(0, along[-1], int(2 * along[-1] / min(radius_px, 1)) + 2)
    positions = np.interp(distances, along, np.arange(len(points)))
    samples = np.column_stack([np.interp(distances, along, axis) for axis in points.T])
    touched = np.flatnonzero(under_brush(samples, brush_px, radius_px))
    if not len(touched):
        return piece
    first, last = touched[[0, -1]]
    head = split(piece, positions[first])[0] if first else Piece()
    tail = split(piece, positions[last])[1] if last < len(samples) - 1 else Piece()
    return linked(head, tail, "missing")


def drawn_over(piece: Piece, stroke_px: Array, frame: Frame, reach_px: float) -> Piece:
    """The piece with a freehand stroke in place of the part of the curve that the stroke covers in time.

    An end of the stroke that is within reach of the curve joins it there.
    """
    if np.diff(frame.to_mm(stroke_px[[0, -1]])[:, 0])[0] < 0:
        stroke_px = stroke_px[::-1]
    if not piece.stretches:
        return linked(piece, Piece(), through=rounded(stroke_px))
    points = piece.curve().points_px
    numbers = np.arange(len(points))
    times = frame.to_mm(points)[:, 0]
    if times[-1] < times[0]:
        return backwards(drawn_over(backwards(piece), stroke_px, frame, reach_px))

    def meeting(end: Array) -> float:
        position = position_on(points, end)
        if np.hypot(*(end - [np.interp(position, numbers, axis) for axis in points.T])) <= reach_px:
            return position
        return float(np.interp(frame.to_mm(end)[0], np.maximum.accumulate(times), numbers))

    first, last = sorted(map(meeting, stroke_px[[0, -1]]))
    begins, ends = frame.to_mm(stroke_px[[0, -1]])[:, 0]
    head = split(piece, first)[0] if first > 0 or begins >= times[0] else Piece()
    tail = split(piece, last)[1] if last < numbers[-1] or ends <= times[-1] else Piece()
    return linked(head, tail, through=rounded(stroke_px))
