"""A traced line as a function of time, with the ink on it and beside it."""

from functools import cached_property

import numpy as np
import scipy

from seismo_core.basics import Array, Point
from seismo_core.tracing.ink.classes import END
from seismo_core.tracing.ink.strokes import CHANCE, KIND
from seismo_core.tracing.ink.tiles import TILE, StrokeMap
from seismo_core.tracing.piece import evenly
from seismo_core.tracing.search.lean import Arc, level_of

STEP = 0.5
"""The step from one instant to the next, in cells along the paper."""
_SLOPES = np.array([0.0, 0.5, 1, 2, 4, 8, 16, 40])


class Track:
    """A traced line, in cells. Time is the column without the pen's arc. Arrays have a value for each of `times`."""

    def __init__(self, strokes: StrokeMap, curve: Array, arc: Arc) -> None:
        self.strokes = strokes
        self.points = evenly(curve, STEP)
        x, y = self.points.T
        dx, dy = scipy.ndimage.gaussian_filter1d(self.points, 2, axis=0, order=1, mode="nearest").T
        self._level = level_of(self.points)
        self._arc = arc
        self._point_times = scipy.optimize.isotonic_regression(self.times_at(self.points)).x + 1e-7 * np.arange(len(x))
        self.times = np.arange(self._point_times[0], self._point_times[-1] + STEP, STEP)
        self._instants = np.round((self._point_times - self.times[0]) / STEP).astype(int)
        self._slopes = np.minimum(np.abs(dy) / np.maximum(np.abs(dx), 1e-3), _SLOPES[-1])
        self.rows = self.by_instant(y)

    def times_at(self, points: Array) -> Array:
        """When the pen would have been at any points."""
        heights_mm = (points[:, 1] - np.polyval(self._level, points[:, 0])) * self.strokes.cell_mm[1]
        return points[:, 0] - self._arc.shifts_mm(heights_mm) / self.strokes.cell_mm[0]

    def by_instant(self, values: Array) -> Array:
        """The mean of values for each point, at each instant."""
        counts = np.bincount(self._instants, minlength=len(self.times))
        means = np.bincount(self._instants, values, len(self.times))[counts > 0] / counts[counts > 0]
        return np.interp(np.arange(len(self.times)), np.flatnonzero(counts), means)

    def place(self, times: Array) -> Array:
        return np.column_stack([np.interp(times, self._point_times, axis) for axis in self.points.T])

    def pixels(self, times: Array) -> tuple[Point, ...]:
        return tuple((x, y) for x, y in np.round(self.strokes.to_px(self.place(times)), 2).tolist())

    def is_smooth(self, start: float, end: float, cells: float) -> bool:
        """Whether the curve stays within `cells` of a straight line, from just before `start` to just after `end`."""
        rows = self.rows[slice(*np.searchsorted(self.times, [start - 4, end + 4]))]
        return len(rows) < 2 or bool(np.abs(rows - np.linspace(rows[0], rows[-1], len(rows))).max() < cells)

    def is_on_fragment(self, start: float, end: float, offset: float) -> bool:
        """Whether the curve has ink under it within a mark, and none where the mark's fragment would otherwise be."""
        trim = 0.25 * (end - start)
        under, beside = self.section(start + trim, end - trim, np.array([0, offset]))
        return bool(under > 0.6 and beside < 0.35)

    def steepness(self, start: float, end: float) -> float:
        """The greater of the curve's mean slopes just before one time and just after another."""
        rows = np.interp([start - 7, start - 4.5, start - 2, end + 2, end + 4.5, end + 7], self.times, self.rows)
        return float(np.abs(np.diff(rows)).reshape(-1)[[0, 1, 3, 4]].reshape(2, 2).mean(axis=1).max() / 2.5)

    def time_of(self, point: Array) -> float:
        """The time of the curve's point that is nearest to a given point."""
        return float(self._point_times[np.hypot(*(self.points - point).T).argmin()])

    def ink_at(self, points: Array, offsets: Array) -> Array:
        """The ink at offsets below some points, indexed [point, offset], in the scan's values."""
        cells = points[:, None] + np.column_stack([np.zeros(len(offsets)), offsets])
        return self.strokes.paper.at(self.strokes.to_mm(cells))

    @cached_property
    def _paper_and_line(self) -> tuple[Array, Array]:
        """At each point, the value of blank paper, and how much more ink the pen leaves at that speed."""
        width = self.strokes.gauge.width_cells
        sparse = np.arange(0, len(self.points), 8)
        around = self.ink_at(self.points[sparse], width * np.array([-3, -1.8, 1.8, 3]))
        paper = scipy.ndimage.percentile_filter(np.sort(around, axis=1)[:, 1], 35, 41, mode="nearest")
        paper = np.interp(np.arange(len(self.points)), sparse, paper)
        ink = self._own_ink - paper
        classes = np.searchsorted(_SLOPES, self._slopes, side="right")
        known = [kind for kind in np.unique(classes) if np.sum(classes == kind) > 12] or [classes[0]]
        slopes, usual = ([np.median(values[classes == track]) for track in known] for values in (self._slopes, ink))
        line = np.maximum(np.interp(self._slopes, slopes, usual), 0.1 * self.strokes.gauge.contrast)
        fading = scipy.ndimage.median_filter((ink / line)[sparse], 121, mode="reflect")
        return paper, line * np.interp(np.arange(len(line)), sparse, np.clip(fading, 0.5, 1.5))

    @cached_property
    def _own_ink(self) -> Array:
        return self.ink_at(self.points, np.zeros(1))[:, 0]

    def _as_share(self, ink: Array, points: Array | slice = slice(None)) -> Array:
        paper, line = self._paper_and_line
        return np.clip((ink - paper[points, None]) / line[points, None], 0, 1.1)

    @cached_property
    def bare(self) -> Array:
        """1 where there is no ink under the curve, and 0 where there is as much as usual."""
        return 1 - self.by_instant(self._as_share(self._own_ink[:, None])[:, 0])

    def jumps(self, offset: float) -> tuple[Array, Array]:
        """For each instant on a steep stroke, the log-odds that the pen jumps down by `offset`, and that it jumps back.

        A jump in the direction of the pen's motion leaves a gap. A jump against it leaves a blot, where the pen writes
        twice. A crossing of two lines leaves a blot too.
        """
        paper = self._paper_and_line[0]
        span = max(round(abs(offset) / STEP), 4)
        ink = scipy.ndimage.uniform_filter1d(self._own_ink - paper, round(0.6 * span))
        usual = np.maximum(scipy.ndimage.median_filter(ink, 4 * span + 1), 0.05 * self.strokes.gauge.contrast)
        palest, darkest = np.ones((2, len(self.times)))
        np.minimum.at(palest, self._instants, ink / usual)
        np.maximum.at(darkest, self._instants, ink / usual)
        gap = np.clip(16 * (0.8 - scipy.ndimage.minimum_filter1d(palest, 2)), -3, 7)
        blot = np.clip(12 * (scipy.ndimage.maximum_filter1d(darkest, 3) - 1.15), -2, 1.8)
        slopes = scipy.ndimage.gaussian_filter1d(self.rows, 3, order=1) / STEP
        steep = np.clip(np.abs(slopes) / 2 - 1, 0, 1)
        along = slopes * offset > 0
        return steep * np.where(along, gap, blot), steep * np.where(along, blot, gap)

    def beside(self, offset: float) -> Array:
        """The ink at `offset` cells below the curve, as a fraction of a full line's ink."""
        return self.by_instant(self._as_share(self.ink_at(self.points, np.array([offset])))[:, 0])

    def section(self, start: float, end: float, offsets: Array) -> Array:
        """As `beside`, for many offsets, averaged between two times."""
        first, last = np.searchsorted(self._point_times, [start, end])
        points = np.arange(max(min(first, last - 1), 0), max(last, 1))
        return self._as_share(self.ink_at(self.points[points], offsets), points).mean(axis=0)

    @cached_property
    def ends(self) -> Array:
        """How sure the network is that the pen lifts or lands on the curve."""
        corners = np.unique(self.points[::8] // TILE, axis=0) * TILE
        tiles = set().union(*(self.strokes.tiles_over(corner, corner) for corner in corners))
        ends = self.strokes.strokes(tiles)
        ends = ends[ends[:, KIND] == END]
        away, nearest = scipy.spatial.KDTree(self.points[::2], balanced_tree=False).query(
            ends[:, :2], distance_upper_bound=2.5
        )
        near = away < 2.5
        sums = np.bincount(self._instants[2 * nearest[near]], ends[near, CHANCE], len(self.times))
        return scipy.ndimage.gaussian_filter1d(sums, 1.5) * 1.5 * np.sqrt(2 * np.pi)

    @cached_property
    def _course_and_unrest(self) -> tuple[Array, Array]:
        coarse = self.rows[::4]
        course = scipy.ndimage.median_filter(coarse, 41, mode="nearest")
        unrest = scipy.ndimage.percentile_filter(np.abs(coarse - course), 70, 61, mode="nearest")
        return np.interp(self.times, self.times[::4], course), np.interp(self.times, self.times[::4], unrest)

    @cached_property
    def aside(self) -> Array:
        """How far the curve steps down from a calm course, as where it runs over an offset mark; else 0."""
        course, unrest = self._course_and_unrest
        away = self.rows - course
        return away * (np.abs(away) > 4 * unrest + 0.5 * self.strokes.gauge.width_cells)

    def calm_gap(self, instants: slice) -> Array | None:
        """Like `bare`, but along the line's smoothed course, wherever the curve itself went.

        None unless the line is calm.
        """
        course, unrest = (values[instants] for values in self._course_and_unrest)
        if unrest.max() > 0.33 * self.strokes.gauge.width_cells:
            return None
        times = self.times[instants]
        points = np.column_stack([times, course])
        points[:, 0] += times - self.times_at(points)
        ink = self.ink_at(points, self.strokes.gauge.width_cells * np.array([-0.2, 0, 0.2])).mean(axis=1)
        paper = self._paper_and_line[0][min(np.searchsorted(self._point_times, times[0]), len(self.points) - 1)]
        return np.clip(1 - (ink - paper) / max(np.percentile(ink, 75) - paper, 1), 0, 1)
