"""A traced part of one drum line: the user's clicks, and the stretches between them."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from seismo_core.basics import Array, Point
from seismo_core.parameters import Settings

DEFAULT_SWING_MM = 40.0
Kind = Literal["ink", "line", "bezier", "missing"]


@dataclass(frozen=True)
class Curve:
    """The pen's path as (n, 2) scan pixels, in the pen's order. It need not be a function of x."""

    points_px: Array
    missing: tuple[tuple[int, int], ...] = ()
    """Pairs of point indices between which the record is lost."""
    doubts: tuple[tuple[int, int], ...] = ()
    """Pairs between which the tracer was unsure, and nobody has confirmed it."""

    def settled(self) -> tuple[Array, ...]:
        """The runs of points that are neither missing nor in doubt."""
        ends = [0, *(index for pair in sorted(self.missing + self.doubts) for index in pair), len(self.points_px) - 1]
        return tuple(
            self.points_px[first : last + 1] for first, last in zip(ends[::2], ends[1::2], strict=True) if first < last
        )


class Stretch(Settings):
    """The curve from one click to the next, both included. It is stored, never traced again unasked."""

    kind: Kind
    points: tuple[Point, ...]
    handles: tuple[Point, Point] | None = None
    """The two control points of a Bézier stretch."""
    doubts: tuple[tuple[int, int], ...] = ()
    """As in `Curve`."""

    @model_validator(mode="after")
    def _doubts_are_on_it(self) -> Self:
        if any(not 0 <= first <= last < len(self.points) for first, last in self.doubts):
            raise ValueError("a doubt lies outside its stretch")
        return self


class Piece(Settings):
    clicks: tuple[Point, ...] = ()
    stretches: tuple[Stretch, ...] = ()

    @model_validator(mode="after")
    def _joined_up(self) -> Self:
        if len(self.stretches) != max(len(self.clicks) - 1, 0) or any(len(s.points) < 2 for s in self.stretches):
            raise ValueError("the stretches do not match the clicks")
        return self

    def curve(self) -> Curve:
        points, missing, doubts = list(self.clicks[:1]), [], []
        for stretch in self.stretches:
            first = len(points) - 1
            points += stretch.points[1:]
            if stretch.kind == "missing":
                missing.append((first, len(points) - 1))
            else:
                doubts += [(first + low, first + high) for low, high in stretch.doubts]
        return Curve(np.array(points, dtype=float).reshape(-1, 2), tuple(missing), tuple(doubts))


def lengths_along(points: Array) -> Array:
    """From a polyline's first point to each."""
    return np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]


def runs_of(flags: Array) -> list[list[int]]:
    """The first index of each run of True, and the one after its last."""
    return np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2).tolist()


def evenly(points: Array, step: float) -> Array:
    """Points at equal distances along a polyline, keeping its ends."""
    run = lengths_along(points)
    at = np.linspace(0, run[-1], max(2, round(run[-1] / step) + 1))
    return np.column_stack([np.interp(at, run, axis) for axis in points.T])


def nearest_on(points: Array, point: Point | Array) -> tuple[float, Array]:
    """The distance from a point to a polyline, and the nearest place on it."""
    starts, spans = points[:-1], np.diff(points, axis=0)
    shares = np.sum((point - starts) * spans, axis=1) / np.maximum(np.sum(spans**2, axis=1), 1e-12)
    places = starts + np.clip(shares, 0, 1)[:, None] * spans
    distances = np.hypot(*(places - point).T)
    return float(distances.min()), places[distances.argmin()]
