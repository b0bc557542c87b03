"""Ink that belongs to other drum lines, as tolls on a path that would run along it."""

from dataclasses import dataclass

import numba
import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.band import Band

_TRACED, _QUIET, _ASTRAY, _SWINGING, _REJECTED = 0.5, 0.6, 0.7, 0.3, 6.0
_GUIDE_CELLS = 8
_QUIET_COLUMNS = 48  # a line that stays within a line width of one row for this long is at rest


@numba.njit(cache=True, nogil=True)
def _stamp(plane: Array, cells: Array, toll: float, reach: int) -> None:
    for index in range(len(cells) - 1):
        x, y, dx, dy = cells[index, 0], cells[index, 1], cells[index + 1, 0], cells[index + 1, 1]
        dx, dy = dx - x, dy - y
        steps = int(max(abs(dx), abs(dy))) + 1
        for step in range(steps):
            column, row = int(np.floor(x + dx * step / steps + 0.5)), int(np.floor(y + dy * step / steps + 0.5))
            if column + reach >= 0 and row + reach >= 0:
                plane[max(column - reach, 0) : column + reach + 1, max(row - reach, 0) : row + reach + 1] = toll


@numba.njit(cache=True, nogil=True, fastmath=True)
def _quiet(level_ridge: Array, least: float, row_tolls: Array, plane: Array) -> None:
    columns, rows = level_ridge.shape
    run = np.zeros((columns + 1, rows), np.int16)
    for x in range(columns):
        line, before, now = level_ridge[x], run[x, 2:], run[x + 1, 2:]
        for y in range(rows - 4):
            now[y] = before[y] + 1 if max(line[y], line[y + 2], line[y + 4]) > least else 0
    for x in range(columns - 1, -1, -1):
        now, after, out = run[x], run[x + 1], plane[x]
        for y in range(rows):
            now[y] = max(now[y], after[y]) if now[y] > 0 else 0
            out[y] = row_tolls[y] if after[y] >= _QUIET_COLUMNS else 0


@dataclass(frozen=True)
class Explained:
    level_mm: Array
    """The line's own level as (n, 2) points. A quiet line there is not a neighbour."""
    at_rest: bool = False
    """Whether that is known to be its rest level. Then the path also pays for straying from it."""
    curves_mm: tuple[Array, ...] = ()
    """Lines that are traced already."""
    rejected_mm: tuple[Array, ...] = ()
    """Parts of routes that the user turned down."""
    spacing_mm: float = 3.0
    calm: bool = False
    """Whether to take the line as calm if the ink allows it: a swing then earns less than it costs."""
    guide_mm: Array | None = None
    """A rough course to keep near. With it no other ink needs explaining."""

    def tolls(self, band: Band, first_column: int, planes: Array) -> Array:
        tolls = np.zeros((2, *planes.shape[1:]), np.float32)
        heights, cell = band.row_starts_mm[:, 1], band.ink.cell_mm
        left = band.row_starts_mm[:, 0].min() + first_column * cell
        right = band.row_starts_mm[:, 0].max() + (first_column + planes.shape[1]) * cell

        def stamp(curve: Array, toll: float, reach: int) -> None:
            low, high = np.minimum(curve[:-1, 0], curve[1:, 0]), np.maximum(curve[:-1, 0], curve[1:, 0])
            if len(inside := np.flatnonzero((high > left) & (low < right))):
                cells = band.to_cells(curve[inside[0] : inside[-1] + 2])
                _stamp(tolls[0], cells - np.array([first_column, 0]), toll, reach)

        if self.guide_mm is not None:
            tolls[0] = _REJECTED
            stamp(self.guide_mm, 0.0, _GUIDE_CELLS)
            return tolls
        away = np.abs(heights - np.interp((left + right) / 2, *self.level_mm.T)) / self.spacing_mm
        _quiet(planes[4], max(band.ink.faintest, 0.3 * band.ink.typical), np.where(away < 0.4, 0, _QUIET), tolls[0])
        if self.at_rest:
            tolls[1] = _ASTRAY * np.clip(1.25 * away - 0.25, 0, 1)
        if self.calm:
            tolls[0] += _SWINGING * np.clip(3 * away - 0.6, 0, 1)
        for curve in self.curves_mm:
            stamp(curve, _TRACED, 1)
        for curve in self.rejected_mm:
            stamp(curve, _REJECTED, 2)
        return tolls
