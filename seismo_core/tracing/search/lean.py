"""The pen's arc as the steep strokes on the sheet show it, which is all that tracing needs of it.

A stroke at height y leans by dx/dy = (y - level) / arm, plus the paper's own advance. That advance has
opposite signs on rising and falling strokes, so it drops out of a straight-line fit of lean against y.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.widths import Ink

_JOINED, _LETTER_CELLS = 6, 54
_STROKE_CELLS = 40  # cells this close along a stroke say the same thing, so count as one observation


@dataclass(frozen=True)
class Lean:
    at_start: float
    per_mm: float

    def shift_mm(self, below_start_mm: Array) -> Array:
        return (self.at_start + 0.5 * self.per_mm * below_start_mm) * below_start_mm


def steep_strokes(planes: Array, ink: Ink) -> tuple[Array, Array]:
    """The row and the lean of each cell that lies on a steep stroke."""
    gx, _, cxx, cxy, _, _ = planes
    steep = (cxx > 1.5 * ink.faintest) & (np.abs(gx) < 0.8 * cxx) & (np.abs(cxy) < 0.6 * cxx)
    wide = steep[1:-1] | steep[:-2] | steep[2:]
    x, y = np.nonzero(steep[1:-1, 6:-6] & wide[:, :-12] & wide[:, 12:] & wide[:, 3:-9] & wide[:, 9:-3])
    x, y = x + 1, y + 6
    # Lettering stands upright, and far from the rest line it would outweigh the swings. Its strokes are short.
    coarse = np.zeros((steep.shape[0] // 2 + 1, steep.shape[1] // _JOINED + 1), bool)
    columns, rows = np.nonzero(steep)
    coarse[columns // 2, rows // _JOINED] = True
    strokes = scipy.ndimage.label(coarse, np.ones((3, 3)))[0]
    heights = np.array([0, *(box[1].stop - box[1].start for box in scipy.ndimage.find_objects(strokes))]) * _JOINED
    long = heights[strokes[x // 2, y // _JOINED]] > _LETTER_CELLS
    x, y = x[long], y[long]
    return y, -cxy[x, y] / cxx[x, y]


def fit_lean(height: Array, lean: Array, curvature_per_mm: float | None) -> Lean:
    """`height` is in mm below the start. A known curvature is kept unless the ink objects."""
    design = np.column_stack([np.ones_like(height), height])
    prior = np.array([0.0, curvature_per_mm or 0.0])
    stiffness = np.diag(1 / np.array([0.05, 0.001 if curvature_per_mm else 0.004]) ** 2)
    fit = prior
    for width in (0.5, 0.4, 0.3, 0.3, 0.3, 0.3):
        weight = np.maximum(1 - ((lean - design @ fit) / width) ** 2, 0) ** 2 / (_STROKE_CELLS * 0.1**2)
        weighted = design.T * weight
        fit = np.linalg.solve(weighted @ design + stiffness, weighted @ lean + stiffness @ prior)
    return Lean(float(fit[0]), float(fit[1]))
