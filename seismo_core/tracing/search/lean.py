"""The pen's arc as steep strokes show it, which is all that tracing needs of it.

A stroke at height y leans by dx/dy = (y - level) / arm, plus the paper's own advance. That advance has
opposite signs on rising and falling strokes, so it drops out of a straight-line fit of lean against y.
"""

from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array

MAX_LEAN = 0.5
"""A stroke is steep enough to show the arc if its dx/dy is below this."""
_STROKES_PER_FACT = 18
"""This many strokes count as one independent observation, since points two cells apart on a line are correlated."""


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
