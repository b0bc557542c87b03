"""Dynamic programming over (column, row, heading), one block of columns at a time.

A path is a chain of short steps that never go left. It gains along lines (`evidence`), pays a little
for bending, and may turn a sharp corner. A corner is cheap where the ink itself turns and dear where
the ink runs on, which carries the path straight through crossings.
"""

import numba
import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.evidence import DOWN, LEFT, RIGHT, UP, score_column

_RISING = [(0, -1), (1, -12), (1, -7), (1, -4), (1, -3), (1, -2), (2, -3), (2, -2), (3, -2), (3, -1)]
STEPS = np.array([*_RISING, (3, 0), *((dx, -dy) for dx, dy in reversed(_RISING))])
HEADINGS = len(STEPS)
HISTORY = 4
"""Columns whose values are kept: one more than the longest step."""
PAD = 12
"""Rows added above and below those values, so that no step leaves the array."""
START = 255
UNREACHED = np.float32(-1e30)

_ANGLES = np.degrees(np.arctan2(STEPS[:, 1], STEPS[:, 0]))
_NORMALS = np.column_stack([-np.sin(np.radians(_ANGLES)), np.cos(np.radians(_ANGLES))]).astype(np.float32)
_AHEAD = np.where(_ANGLES < -40, UP, np.where(_ANGLES > 40, DOWN, RIGHT))
_BEHIND = np.where(_ANGLES < -40, DOWN, np.where(_ANGLES > 40, UP, LEFT))

# Costs, in units of one cell of bare paper.
_REWARD = 0.3  # per cell of line: enough to prefer a swing to a short cut along a quiet neighbour
_CROSSING = 0.1  # per cell of ink that runs another way
_BEND = 0.4  # for 30 degrees; it grows with the square
_CORNER = 1.5
_RUNS_ON = 20.0  # added to a corner for ink that continues ahead of it, and again for ink that arrives behind it

_CHANGE = np.abs(_ANGLES[:, None] - _ANGLES)
BENDS = np.where(_CHANGE <= 46, _BEND * (_CHANGE / 30) ** 2, 1e20).astype(np.float32)
WEIGHTS = np.array([_REWARD, _CROSSING, _CORNER, _RUNS_ON], np.float32)


@numba.njit(cache=True, nogil=True, fastmath=True, inline="always")
def _keep_better(values: Array, cost: float, origin: int, best: Array, origins: Array) -> None:
    for y in range(len(best)):
        value = values[y] - cost
        better = value > best[y]
        origins[y] = origin if better else origins[y]
        best[y] = value if better else best[y]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _arrive(scores: Array, leaving: Array, column: int, arrived: Array) -> None:
    """The value of arriving in each cell of a column by each step that moves right."""
    rows = arrived.shape[1]
    for k in range(1, HEADINGS - 1):
        dx, dy = STEPS[k, 0], STEPS[k, 1]
        count = max(dx, abs(dy))
        share = np.float32(np.hypot(dx, dy) / count)
        value, before = arrived[k], leaving[(column - dx) % HISTORY, k, PAD - dy :]
        for y in range(rows):
            value[y] = before[y]
        for back in range(count):
            x = column - int(np.floor(back * dx / count + 0.5))
            passed = scores[x % HISTORY, k, PAD - int(np.floor(back * dy / count + 0.5)) :]
            for y in range(rows):
                value[y] += share * passed[y]


@numba.njit(cache=True, nogil=True, fastmath=True)
def _climb(scores: Array, bends: Array, k: int, start_row: int, arrived: Array, origins: Array, best: Array) -> None:
    """Straight up or down, a cell at a time: the only steps that stay in their column."""
    rows, dy = arrived.shape[1], STEPS[k, 1]
    best[:] = UNREACHED
    for j in range(1, HEADINGS - 1):
        if bends[j, k] < 1e9:
            _keep_better(arrived[j], bends[j, k], j, best, origins)
    if start_row >= 0:
        best[start_row], origins[start_row] = 0, START
    value, y = UNREACHED, 0 if dy > 0 else rows - 1
    for _ in range(rows):
        value += scores[PAD + y]
        arrived[k, y] = value
        if value > best[y]:
            origins[y] = k
        else:
            value = best[y]
        y += dy


@numba.njit(cache=True, nogil=True, fastmath=True)
def sweep(
    planes: Array,
    runs: Array,
    margin: int,
    first_column: int,
    start_row: int,
    levels: Array,
    weights: Array,
    bends: Array,
    leaving: Array,
    scores: Array,
) -> tuple[Array, Array, Array]:
    """Advance over the columns of `planes`, less a margin on each side.

    `leaving` (the best value of leaving each cell by each heading) and `scores` carry the last few
    columns from block to block. Returns, for each cell: the heading that each way of leaving it arrived
    by, the best value of ending there, and that ending's heading.
    """
    columns, rows = planes.shape[1] - 2 * margin, planes.shape[2]
    came_by = np.empty((columns, HEADINGS, rows), np.uint8)
    end_values, end_headings = np.empty((columns, rows), np.float32), np.empty((columns, rows), np.uint8)
    arrived = np.empty((HEADINGS, rows), np.float32)
    corner, corner_from = np.empty(rows, np.float32), np.zeros(rows, np.int32)
    best, origins = np.empty(rows, np.float32), np.zeros(rows, np.int32)
    for index in range(columns):
        column, x = first_column + index, margin + index
        slot, start = column % HISTORY, start_row if column == 0 else -1
        for k in range(HEADINGS):
            score_column(planes, x, _NORMALS[k], levels, weights, scores[slot, k, PAD : PAD + rows])
        _arrive(scores, leaving, column, arrived)
        for k in (0, HEADINGS - 1):
            _climb(scores[slot, k], bends, k, start, arrived, origins, best)
            for y in range(rows):
                came_by[index, k, y] = origins[y]
        best[:] = UNREACHED
        for k in range(HEADINGS):
            _keep_better(arrived[k], np.float32(0), k, best, origins)
        for y in range(rows):
            end_values[index, y], end_headings[index, y] = best[y], origins[y]
        corner[:] = UNREACHED
        for k in range(HEADINGS):
            ahead, value = runs[_AHEAD[k], x], arrived[k]
            for y in range(rows):
                best[y] = value[y] - weights[3] * ahead[y]
            _keep_better(best, weights[2], k, corner, corner_from)
        for k in range(1, HEADINGS - 1):
            behind, value = runs[_BEHIND[k], x], leaving[slot, k, PAD : PAD + rows]
            for y in range(rows):
                value[y], origins[y] = corner[y] - weights[3] * behind[y], corner_from[y]
            for j in range(HEADINGS):
                if bends[j, k] < 1e9:
                    _keep_better(arrived[j], bends[j, k], j, value, origins)
            if start >= 0:
                value[start], origins[start] = 0, START
            for y in range(rows):
                came_by[index, k, y] = origins[y]
    return came_by, end_values, end_headings


@numba.njit(cache=True, nogil=True)
def walk_back(came_by: Array, column: int, row: int, heading: int) -> tuple[Array, int, int, int]:
    """Follow a path back through one block, from a cell that it leaves by `heading`.

    Returns the cells passed, and the first cell and heading before the block; the heading is START
    once the path's beginning is reached.
    """
    cells = []
    while column >= 0 and heading != START:
        cells.append((column, row))
        heading = came_by[column, heading, row]
        if heading != START:
            column, row = column - STEPS[heading, 0], row - STEPS[heading, 1]
    return np.array(cells).reshape(-1, 2), column, row, heading
