"""The pen's arc as the steep strokes on the sheet show it, which is all that tracing needs of it.

A stroke at height y leans by dx/dy = (y - level) / arm, plus the paper's own advance. That advance has
opposite signs on rising and falling strokes, so it drops out of a straight-line fit of lean against y.
"""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array, Progress
from seismo_core.tracing.search import BLOCK, Band

_STROKE_CELLS = 40  # cells this close along a stroke say the same thing, so count as one observation


@dataclass(frozen=True)
class Lean:
    at_start: float
    per_mm: float

    def shift_mm(self, below_start_mm: Array) -> Array:
        return (self.at_start + 0.5 * self.per_mm * below_start_mm) * below_start_mm


def measure_lean(
    band: Band, columns: range, start_y_mm: float, curvature_per_mm: float | None, progress: Progress
) -> Lean:
    """Fit the lean within some columns of an unsheared band. A known curvature is kept unless the ink objects."""
    heights, leans = [], []
    for first in range(columns.start, columns.stop, 2 * BLOCK):
        progress((first - columns.start) / len(columns))
        gx, _, cxx, cxy, _, _ = band.planes(first, min(2 * BLOCK, columns.stop - first))
        steep = (cxx > 1.5 * band.ink.faintest) & (np.abs(gx) < 0.8 * cxx) & (np.abs(cxy) < 0.6 * cxx)
        wide = steep[1:-1] | steep[:-2] | steep[2:]
        x, y = np.nonzero(steep[1:-1, 6:-6] & wide[:, :-12] & wide[:, 12:] & wide[:, 3:-9] & wide[:, 9:-3])
        x, y = x + 1, y + 6
        heights.append(band.row_starts_mm[y, 1] - start_y_mm)
        leans.append(-cxy[x, y] / cxx[x, y])
    height, lean = np.concatenate(heights), np.concatenate(leans)
    design = np.column_stack([np.ones_like(height), height])
    prior = np.array([0.0, curvature_per_mm or 0.0])
    stiffness = np.diag(1 / np.array([0.05, 0.001 if curvature_per_mm else 0.004]) ** 2)
    fit = prior
    for width in (0.5, 0.4, 0.3, 0.3, 0.3, 0.3):
        weight = np.maximum(1 - ((lean - design @ fit) / width) ** 2, 0) ** 2 / (_STROKE_CELLS * 0.1**2)
        weighted = design.T * weight
        fit = np.linalg.solve(weighted @ design + stiffness, weighted @ lean + stiffness @ prior)
    return Lean(float(fit[0]), float(fit[1]))
