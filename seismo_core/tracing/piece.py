"""A traced part of one drum line: the user's clicks, and the stretches between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal, Self

import numpy as np
import scipy
from pydantic import model_validator

from seismo_core.basics import Array, Point
from seismo_core.parameters import Settings

Kind = Literal["ink", "line", "bezier", "missing"]
Cause = Literal["rival", "leftover", "faint", "limit", "swap", "darkest", "unsure"]
CAUSES: dict[Cause, str] = {
    "rival": "another route comes close",
    "leftover": "ink beside it is left unexplained",
    "faint": "the tracer recognised little or no line under it",
    "limit": "the ink goes beyond the largest amplitude that was allowed",
    "swap": "it may have changed places with another line",
    "darkest": "the line was not recognised here, so the darkest ink was followed",
    "unsure": "the tracer was unsure",
}
_SHARED_CELLS = 24
"""Two lines may share the same ink for this many cells without either being wrong."""


@dataclass(frozen=True)
class Curve:
    """The path of the pen on a scan, in the order in which it was drawn.

    The path need not be a function of x, since the pen's arc can take it backwards.

    Attributes
    ----------
    points_px : ndarray
        The (n, 2) points (x, y), in scan pixels.
    missing : tuple of (int, int)
        Pairs of point indices between which the record is lost.
    doubts : tuple of (int, int)
        Pairs of point indices between which the curve is flagged and has not been reviewed.
    clipped : tuple of (int, int)
        Pairs of point indices between which the pen was at its stop or off the paper. The true amplitude is larger
        there.
    line_width_mm : float or None
        The width of the line on the paper, in mm, if it was measured.
    """

    points_px: Array
    missing: tuple[tuple[int, int], ...] = ()
    doubts: tuple[tuple[int, int], ...] = ()
    clipped: tuple[tuple[int, int], ...] = ()
    line_width_mm: float | None = None


class Flag(Settings):
    """A part of a curve that may be wrong, from one of its points to another."""

    first: int
    last: int
    cause: Cause = "unsure"
    weight: float = 0.5
    """From 0 to 1. A flag with a higher weight more often marks a real error, and is reviewed first."""
    rival: tuple[Point, ...] = ()
    """The next-best route, from the first point to the last."""

    def shifted(self, by: int) -> "Flag":
        return self.changed(first=self.first + by, last=self.last + by)


@dataclass(frozen=True)
class Route:
    """What the tracer found between two clicks, in scan pixels."""

    points: Array
    flags: tuple[Flag, ...] = ()
    clipped: tuple[tuple[int, int], ...] = ()
    line_width_mm: float | None = None

    def backwards(self) -> "Route":
        end = len(self.points) - 1
        flags = (
            flag.changed(first=end - flag.last, last=end - flag.first, rival=flag.rival[::-1]) for flag in self.flags
        )
        clipped = ((end - last, end - first) for first, last in self.clipped)
        return Route(self.points[::-1], tuple(flags)[::-1], tuple(clipped)[::-1], self.line_width_mm)

    def part(self, first: int, last: int) -> "Route":
        """The part from one point index to another. A flag that is cut loses its rival route."""
        flags = (
            flag
            if first <= flag.first and flag.last <= last
            else flag.changed(first=max(flag.first, first), last=min(flag.last, last), rival=())
            for flag in self.flags
            if flag.first < last and flag.last > first
        )
        clipped = ((max(low, first) - first, min(high, last) - first) for low, high in self.clipped)
        return Route(
            self.points[first : last + 1],
            tuple(flag.shifted(-first) for flag in flags),
            tuple((low, high) for low, high in clipped if low < high),
            self.line_width_mm,
        )


def joined(routes: Sequence[Route]) -> Route:
    """Join routes, each of which begins where the one before it ends."""
    firsts = np.cumsum([0, *(len(route.points) - 1 for route in routes[:-1])]).tolist()
    placed = list(zip(firsts, routes, strict=True))
    return Route(
        np.vstack([routes[0].points[:1], *(route.points[1:] for route in routes)]),
        tuple(flag.shifted(first) for first, route in placed for flag in route.flags),
        tuple((first + low, first + high) for first, route in placed for low, high in route.clipped),
        routes[0].line_width_mm,
    )


class Stretch(Settings):
    """The curve from one click to the next, both included. It is stored, and traced again only when the user asks."""

    kind: Kind
    points: tuple[Point, ...]
    handles: tuple[Point, Point] | None = None
    """The two control points of a Bézier stretch."""
    flags: tuple[Flag, ...] = ()
    clipped: tuple[tuple[int, int], ...] = ()
    """As in `Curve`."""
    line_width_mm: float | None = None
    """The width of the ink line, if the ink was followed."""

    @model_validator(mode="after")
    def _parts_are_on_it(self) -> Self:
        parts = [*((flag.first, flag.last) for flag in self.flags), *self.clipped]
        if any(not 0 <= first <= last < len(self.points) for first, last in parts):
            raise ValueError("a flagged or clipped part lies outside its stretch")
        return self

    def as_route(self) -> Route:
        return Route(_array_of(self.points), self.flags, self.clipped, self.line_width_mm)


class Piece(Settings):
    clicks: tuple[Point, ...] = ()
    stretches: tuple[Stretch, ...] = ()

    @model_validator(mode="after")
    def _joined_up(self) -> Self:
        if len(self.stretches) != max(len(self.clicks) - 1, 0) or any(len(s.points) < 2 for s in self.stretches):
            raise ValueError("the stretches do not match the clicks")
        return self

    def curve(self) -> Curve:
        points = list(self.clicks[:1])
        missing, flagged, clipped = [], [], []
        for stretch in self.stretches:
            first = len(points) - 1
            points += stretch.points[1:]
            if stretch.kind == "missing":
                missing.append((first, len(points) - 1))
            else:
                flagged += [(first + flag.first, first + flag.last) for flag in stretch.flags]
                clipped += [(first + low, first + high) for low, high in stretch.clipped]
        width = max((stretch.line_width_mm or 0 for stretch in self.stretches), default=0) or None
        return Curve(_array_of(points), tuple(missing), tuple(flagged), tuple(clipped), width)


def _array_of(points: Sequence[Point]) -> Array:
    """Convert points to an (n, 2) array, several times as fast as `np.array`."""
    return np.fromiter(chain.from_iterable(points), float, 2 * len(points)).reshape(-1, 2)


def lengths_along(points: Array) -> Array:
    """The distance along a polyline from its first point to each of its points."""
    return np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]


def runs_of(flags: Array) -> list[list[int]]:
    """The first index of each run of True, and the one after its last."""
    return np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2).tolist()


def evenly(points: Array, step: float) -> Array:
    """Points at equal distances along a polyline, keeping its ends."""
    run = lengths_along(points)
    at = np.linspace(0, run[-1], max(2, round(run[-1] / step) + 1))
    return np.column_stack([np.interp(at, run, axis) for axis in points.T])


def position_on(points: Array, point: Point | Array) -> float:
    """Where a polyline is nearest to a point. 2.5 is halfway from its third point to its fourth."""
    starts = points[:-1]
    spans = np.diff(points, axis=0)
    shares = np.clip(np.sum((point - starts) * spans, axis=1) / np.maximum(np.sum(spans**2, axis=1), 1e-12), 0, 1)
    nearest = np.hypot(*(starts + shares[:, None] * spans - point).T).argmin()
    return float(nearest + shares[nearest])


def nearest_on(points: Array, point: Point | Array) -> tuple[float, Array]:
    """The distance from a point to a polyline, and the nearest place on it."""
    position = position_on(points, point)
    index = min(int(position), len(points) - 2)
    place = points[index] + (position - index) * (points[index + 1] - points[index])
    return float(np.hypot(*(place - point))), place


def shares_ink(curve: Array, others: Sequence[Array]) -> Array:
    """For points two cells apart on a curve, whether it follows another curve there for longer than by chance."""
    points = evenly(curve, 2)
    found = []
    for other in others:
        near = (other[:, 1] > curve[:, 1].min() - 12) & (other[:, 1] < curve[:, 1].max() + 12)
        found += [evenly(other[max(first - 1, 0) : last + 1], 1) for first, last in runs_of(near) if len(other) > 1]
    shared = np.zeros(len(points), bool)
    if found:
        tree = scipy.spatial.KDTree(np.vstack(found), balanced_tree=False, compact_nodes=False)
        for first, last in runs_of(tree.query(points, distance_upper_bound=0.8)[0] < 0.8):
            shared[first:last] = 2 * (last - first) > _SHARED_CELLS
    return shared
