"""The rest levels of drum lines, as row profiles of level ink show them."""

from itertools import pairwise

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.ridges import SIGMA_CELLS, blur, derivatives
from seismo_core.tracing.ink.widths import Ink

_QUIET_CELLS = 40


def level_ink(planes: Array, ink: Ink) -> Array:
    """1 on lines that run level, however dark, and 0 on bare paper."""
    return np.clip(planes[4] / max(2 * ink.faintest, 0.6 * ink.typical), -0.3, 1)


def drift(before: Array, after: Array, reach: int) -> tuple[float, float]:
    """By how many rows the lines of one profile lie below those of another, and the correlation there."""
    before, after = before - before.mean(), after - after.mean()
    fit = np.correlate(np.pad(after, reach + 1), before, "valid")
    best = 1 + int(fit[1:-1].argmax())
    left, peak, right = fit[best - 1 : best + 2]
    part = float(np.clip(0.5 * (left - right) / min(left - 2 * peak + right, -1e-12), -0.5, 0.5))
    return best - reach - 1 + part, float(peak / max(np.sqrt(np.sum(before**2) * np.sum(after**2)), 1e-12))


def slope_of(profiles: list[Array], columns: int) -> float | None:
    """The slope of the quiet lines, from profiles of successive strips; None if they do not show it."""
    pairs = pairwise(profiles)
    shifts = [shift for shift, fit in (drift(*pair, max(columns // 25, 3)) for pair in pairs) if fit > 0.5]
    return float(np.median(shifts)) / columns if len(shifts) >= max(2, len(profiles) // 4) else None


def at_rest(paper: Paper, ink: Ink, point_mm: Array) -> bool:
    """Whether the line through a point runs level for a good way on one side, and no swing meets it there."""
    planes = derivatives(blur(paper.patch(point_mm, ink.cell_mm, _QUIET_CELLS), SIGMA_CELLS))
    level = level_ink(planes, ink)[2:-2, _QUIET_CELLS - 2 : _QUIET_CELLS + 3].max(axis=1) > 0.7
    steep = planes[2, _QUIET_CELLS - 10 : _QUIET_CELLS + 11].max(axis=0) > max(1.5 * ink.faintest, 0.12 * ink.typical)
    met = any(steep[_QUIET_CELLS + side * np.arange(4, 14)].all() for side in (-1, 1))
    middle = len(level) // 2
    runs_level = level[middle - 3 : middle + 4].any() and max(level[:middle].mean(), level[middle:].mean()) > 0.92
    return bool(runs_level and not met)
