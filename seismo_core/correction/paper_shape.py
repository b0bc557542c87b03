"""The paper's own shape: the slow wave that warp and tilt put on every drum line at the same place.

The ground does not move in step with the drum, so what the quiet lines have in common is not ground motion. The shape
under each line is estimated from the *other* lines alone, and the line is then levelled on its own calm parts. So the
line's own long waves are not changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.correction.profile import Profile, height_table

MIN_LINES = 4
"""The shape needs this many lines. With fewer, one line's own slow motion is too large a part of their average."""
_BIN_MM = 1.0
_SMOOTH_MM = 10.0
"""The standard deviation of the smoothing. It removes microseisms, and keeps the bends of warped paper."""
SHORTEST_SHAPE_MM = 2 * np.pi * _SMOOTH_MM
"""Waves shorter than this on the paper are not part of the shape, or of the noise that remains after its removal."""
_UNREST_MM = 30.0
"""A line's local variance (`unrest`) is measured over about this length, which holds several surface waves."""
_NEAR_MM = 60.0
"""The weight of another line falls off over this distance, because the warp changes across the sheet too."""
_TRACING_ERROR_MM = 0.02
"""The noise of tracing. No line is taken to be quieter than this."""
_LIMITS = (4.0, 6.0, 16.0)
"""Three limits on the local variance, as multiples of the sheet's usual variance.

Parts below the first are quiet, and give the shape. Parts below the second are calm, and are used to level a line.
Above the third, the motion is an earthquake's and is not counted as noise.
"""
_USUAL_PERCENT = 35
"""The usual variance is this percentile. So an earthquake may fill over half of the sheet."""
_FEW_QUIET = (0.02, 0.03)
"""The ridge regularization of a line's level and slope.

If the calm parts have only this much weight in the fit, half of the correction is applied.
"""
_ROUNDS = 5
"""The shape, the lines' levels and their weights depend on each other. They converge in this many iterations."""


@dataclass(frozen=True)
class PaperShape:
    """The tables have a row for each line, and are in mm upward."""

    along_mm: Array
    lines_mm: Array
    """The lines' slow motion where they are quiet, and NaN elsewhere."""
    shapes_mm: Array
    """What is taken out of each line."""
    noise_mm: float
    """The rms of the slow motion that the quiet lines still have afterwards."""

    @property
    def size_mm(self) -> float:
        """The rms of what is taken out."""
        return float(np.sqrt(np.mean(self.shapes_mm**2)))

    def of_line(self, line: int, along_mm: Array) -> Array:
        return np.interp(along_mm, self.along_mm, self.shapes_mm[line])


def find_paper_shape(lines: Sequence[Profile]) -> PaperShape | None:
    """Estimate the paper's shape. None if there are too few lines to tell it from the ground's motion."""
    if len(lines) < MIN_LINES:
        return None
    along, heights = height_table(lines, _BIN_MM)
    seen = np.isfinite(heights)
    if seen.any(axis=1).sum() < MIN_LINES:
        return None
    heights[~seen] = 0
    levels = np.array([line.level_mm for line in lines])
    nearness = 1 / (1 + ((levels[:, None] - levels) / _NEAR_MM) ** 2) ** 2 - np.eye(len(lines))
    shapes, calm = np.zeros_like(heights), seen.astype(float)
    for _ in range(_ROUNDS):
        straight = _straight_part(heights - shapes, calm)
        centred = heights - straight + np.average(straight, axis=0, weights=calm.sum(axis=1))
        unrest = _smoothed((centred - shapes) ** 2 * seen, seen, _UNREST_MM) + _TRACING_ERROR_MM**2
        usual = np.percentile(unrest[seen], _USUAL_PERCENT)
        quiet, calm, idle = (seen / (1 + (unrest / (limit * usual)) ** 4) for limit in _LIMITS)
        totals, counts = nearness @ (quiet * centred), nearness @ quiet
        shapes = _smoothed(totals, counts, _SMOOTH_MM)
        shapes += _smoothed(totals - counts * shapes, counts, _SMOOTH_MM)  # this restores the ends and the bends
    slow = _smoothed(centred * calm, calm, _SMOOTH_MM)
    # Where the lines have little in common, the others' own motion would only add noise.
    shapes *= np.clip(np.sum(calm * slow * shapes) / (np.sum(calm * shapes**2) + np.finfo(float).tiny), 0, 1)
    noise = np.sqrt(np.average((_smoothed(centred * idle, idle, _SMOOTH_MM) - shapes) ** 2, weights=idle))
    shapes += heights - centred
    slow += heights - centred
    return PaperShape(along, np.where(calm > 0.5, slow, np.nan), shapes, float(noise))


def _straight_part(values: Array, weights: Array) -> Array:
    """The straight line through each row, by ridge regression."""
    basis = np.array([np.ones(values.shape[1]), np.linspace(-1, 1, values.shape[1])])
    weighted = weights[:, None] * basis / values.shape[1]
    fits = np.linalg.solve(weighted @ basis.T + np.diag(_FEW_QUIET), weighted @ values[..., None])
    return fits[..., 0] @ basis


def _smoothed(totals: Array, counts: Array, width_mm: float) -> Array:
    """The ratio of totals to counts, after each is smoothed along the paper. Far from any count it is 0."""
    total, count = scipy.ndimage.gaussian_filter1d(
        np.array([totals, counts], float), width_mm / _BIN_MM, mode="constant"
    )
    return total / (count + 1e-3)
