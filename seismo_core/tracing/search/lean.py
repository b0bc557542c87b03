"""The pen's arc as steep strokes show it, which is all that tracing needs of it.

A stroke at height y leans by dx/dy = (y - level) / arm, plus the paper's own advance. That advance has
opposite signs on rising and falling strokes, so it drops out of a straight-line fit of lean against y.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.piece import evenly, runs_of

MAX_LEAN = 0.5
"""A stroke is steep enough to show the arc if its dx/dy is below this."""
_STROKES_PER_FACT = 18
"""This many strokes count as one independent observation, since points two cells apart on a line are correlated."""
_POINT_CELLS = 2.0
_TALL_CELLS = 25.0
"""A stroke must be well over this tall to show the arc clearly."""


class Arc(NamedTuple):
    lean: float
    """The dx/dy of the arc at the rest level."""
    curvature_per_mm: float

    def shifts_mm(self, heights_mm: Array) -> Array:
        """How far to the right the arc moves the pen, at each height below the rest level."""
        return (self.lean + 0.5 * self.curvature_per_mm * heights_mm) * heights_mm


def fit_arc(steep_mm: Array, leans: Array, curvature_per_mm: float | None, trust: Array | float = 1.0) -> Arc:
    """Fit the arc to the `leans` of steep strokes at the heights `steep_mm`. A known curvature is a strong prior."""
    design = np.column_stack([np.ones(len(steep_mm)), steep_mm])
    prior = np.array([0.0, curvature_per_mm or 0.0])
    stiffness = np.diag(1 / np.array([0.05, 0.001 if curvature_per_mm else 0.004]) ** 2)
    fit = prior
    for width in (0.5, 0.4, 0.3, 0.3, 0.3, 0.3):
        weight = np.maximum(1 - ((leans - design @ fit) / width) ** 2, 0) ** 2 / (_STROKES_PER_FACT * 0.1**2)
        weighted = design.T * weight * trust
        fit = np.linalg.solve(weighted @ design + stiffness, weighted @ leans + stiffness @ prior)
    return Arc(*fit.tolist())


def level_of(points: Array) -> Array:
    """The slope and the intercept of the straight line about which a curve swings."""
    columns = np.maximum.accumulate(points[:, 0])
    even = np.linspace(columns[0], columns[-1] + 1, 400)
    return np.polyfit(even, np.interp(even, columns, points[:, 1]), 1)


def arc_of(cell_mm: Array, curves: Sequence[Array], curvature_per_mm: float | None) -> Arc:
    """Fit one arc to all curves, since one pen drew them.

    A short stroke leans more from the paper's advance than from the arc, so it gets little weight.
    """
    across, down = cell_mm
    found = []
    for points in (evenly(curve, _POINT_CELLS) for curve in curves):
        dx, dy = scipy.ndimage.gaussian_filter1d(points, 0.7, axis=0, order=1, mode="nearest").T
        tall = np.zeros(len(points))
        for first, last in (*runs_of(dy > 0), *runs_of(dy < 0)):
            tall[first:last] = abs(points[last - 1, 1] - points[first, 1])
        steep = np.abs(dx * across) < MAX_LEAN * np.abs(dy * down)
        heights_mm = (points[steep, 1] - np.polyval(level_of(points), points[steep, 0])) * down
        found.append([heights_mm, dx[steep] * across / (dy[steep] * down), tall[steep], np.sign(dy[steep])])
    heights_mm, leans, tall, directions = np.hstack(found)
    trust = (tall**2 / (tall**2 + _TALL_CELLS**2)) ** 2
    # If the paper's advance were left in, the robust fit could follow the rising or the falling strokes alone.
    advance = trust @ (directions * leans) / (trust.sum() or 1)
    return fit_arc(heights_mm, leans - directions * advance, curvature_per_mm, trust)
