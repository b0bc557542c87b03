"""What a time mark looks like on this sheet, learnt from the breaks in its quiet lines."""

from dataclasses import dataclass

import numba
import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.band import Band

_LONGEST_MM, _FURTHEST_MM = 3.0, 3.0
_FLANK = 9
ENOUGH_HOLES = 30
CAP_CELLS = 0.5
"""How far a line's rounded end reaches past the place where the pen left."""


@dataclass(frozen=True)
class MarkShape:
    length_mm: float
    offset_mm: float
    """How far down the pen is pushed; 0 where it lifts."""


@numba.njit(cache=True, nogil=True, fastmath=True)
def _breaks(planes: Array, least: float, longest: int) -> Array:
    """Rows of (first column, last column, row) of the holes in level lines."""
    _, columns, rows = planes.shape
    found = np.empty((columns * rows // 50 + 1, 3), np.int64)
    count, inked, bare, flank = 0, np.zeros(rows, np.int64), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    for x in range(1, columns - 1):
        level = planes[4, x]
        for y in range(4, rows - 4):
            if max(level[y - 1], level[y], level[y + 1]) > least:
                inked[y] += 1
                if inked[y] == _FLANK:
                    if flank[y] >= _FLANK and 2 <= bare[y] <= longest and count < len(found):
                        found[count] = x - _FLANK - bare[y] + 1, x - _FLANK, y
                        count += 1
                    bare[y] = 0
            else:
                if inked[y]:
                    flank[y], bare[y], inked[y] = inked[y], 0, 0
                bare[y] += 1
    return found[:count]


def holes_in(band: Band, grid: Array, planes: Array) -> list[tuple[float, Array]]:
    """For each clean hole in a quiet line: its length in cells, and the ink that it moves to each row near it."""
    ink = band.ink
    holes: list[tuple[float, Array]] = []
    reach = round(_FURTHEST_MM / ink.cell_mm)
    least = max(1.2 * ink.faintest, 0.4 * ink.typical)
    breaks = _breaks(planes, least, round(_LONGEST_MM / ink.cell_mm))
    taken = np.zeros(grid.shape, bool)
    for first, last, row in breaks.tolist():
        middle = (first + last) // 2
        if len(holes) == ENOUGH_HOLES:
            break
        if taken[middle, row] or first < _FLANK or not 8 <= row < grid.shape[1] - 8:
            continue
        taken[first - 1 : last + 2, row - 4 : row + 5] = True
        if planes[4, middle, row - 3 : row + 4].max() > least:
            continue
        sides = np.r_[first - 5 : first - 1, last + 2 : last + 6]
        row += int(grid[sides, row - 3 : row + 4].mean(axis=0).argmax()) - 3
        along = grid[first - 5 : last + 6, row - 1 : row + 2].mean(axis=1)
        line = np.median(np.r_[along[:4], along[-4:]])
        paper = np.median(grid[first - 5 : last + 6, max(row - 12, 0) : row + 13])
        near = grid[first : last + 1, row - 4 : row + 5].max(axis=1)
        if line <= paper or max(np.median(near), near[:3].min(), near[-3:].min()) > (line + paper) / 2:
            continue  # the line only swung away
        rows = np.clip(row + np.arange(-reach, reach + 1), 0, grid.shape[1] - 1)
        moved = grid[first : last + 1, rows].mean(axis=0) - grid[sides][:, rows].mean(axis=0)
        holes.append((float(np.clip((line - along[2:-2]) / (line - paper), 0, 1.1).sum()), moved / (line - paper)))
    return holes


def shape_of(holes: list[tuple[float, Array]], cell_mm: float) -> MarkShape | None:
    """The commonest kind of hole; None if there is no such kind."""
    lengths = np.array([length for length, _ in holes])
    alike = np.abs(lengths[:, None] - lengths) < 0.7 + 0.12 * lengths[:, None]
    if not holes or alike.sum(axis=1).max() < max(2, len(holes) / 4):
        return None
    members = np.flatnonzero(alike[alike.sum(axis=1).argmax()])
    moved = np.median([holes[index][1] for index in members], axis=0)
    rows = np.arange(len(moved)) - len(moved) // 2
    length, offset = float(np.median(lengths[members])) + 2 * CAP_CELLS, 0.0
    if moved.max() > 0.35:
        strong = rows[moved > 0.7 * moved.max()]
        near = np.abs(rows - strong[np.abs(strong).argmin()]) <= 3
        offset = float(np.average(rows[near], weights=np.maximum(moved[near] - 0.2 * moved.max(), 0)))
    return MarkShape(length * cell_mm, offset * cell_mm)
