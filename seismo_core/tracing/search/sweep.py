"""Dynamic programming over (column, row, heading), one block of columns at a time.

A path is a chain of short steps that never go left. It gains along lines (`evidence`), pays a little
for bending, and may turn a sharp corner. A corner is cheap where the ink itself turns and dear where
the ink runs on, which carries the path straight through crossings. Where a line ends, the pen may lift
and fly to where another begins, which carries it over time marks.
"""

import numba
import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.search.evidence import DOWN, LEFT, RIGHT, UP, score_column

_RISING = [(0, -1), (1, -12), (1, -7), (1, -4), (1, -3), (1, -2), (2, -3), (2, -2), (3, -2), (3, -1)]
STEPS = np.array([*_RISING, (3, 0), *((dx, -dy) for dx, dy in reversed(_RISING))])
HEADINGS = len(STEPS)
FLYING = HEADINGS
"""One more state beside the headings: the pen is lifted."""
HISTORY = 4
"""Columns whose values are kept: one more than the longest step."""
PAD = 12
"""Rows added above and below those values, so that no step leaves the array."""
START = 255
UNREACHED = np.float32(-1e30)

_FROM_LEFT, _FROM_ABOVE, _FROM_BELOW = 100, 101, 102
_ANGLES = np.degrees(np.arctan2(STEPS[:, 1], STEPS[:, 0]))
_NORMALS = np.column_stack([-np.sin(np.radians(_ANGLES)), np.cos(np.radians(_ANGLES))]).astype(np.float32)
_AHEAD = np.where(_ANGLES < -40, UP, np.where(_ANGLES > 40, DOWN, RIGHT))
_OPPOSITE = np.array([DOWN, UP, LEFT])

# Costs, in units of one column flown.
_REWARD = 0.17  # per cell of line: it offsets what a long stroke loses to flaws, and no more
_CROSSING = 0.15  # per cell of ink that runs another way
_BARE = 2.5  # how much faster the cost rises once the ink is mostly gone
_BEND = 0.7  # for 30 degrees; it grows with the square
_CORNER = 1.5
_RUNS_ON = 24.0  # added to a corner for ink that continues ahead of it, and again for ink that arrives behind it
_LIFT = 6.0
_MISPLACED = 35.0  # added for lifting, or landing, where no line ends
_FLIGHT = 0.06  # per row flown

_CHANGE = np.abs(_ANGLES[:, None] - _ANGLES)
BENDS = np.where(_CHANGE <= 46, _BEND * (_CHANGE / 30) ** 2, 1e20).astype(np.float32)
WEIGHTS = np.array([_REWARD, _CROSSING, _CORNER, _RUNS_ON, _LIFT, _FLIGHT, _MISPLACED, _BARE], np.float32)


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
def _fly(flying: Array, origins: Array, per_row: float) -> None:
    """Spread the values of a lifted pen up and down its column."""
    for y in range(1, len(flying)):
        if flying[y - 1] - per_row > flying[y]:
            flying[y], origins[y] = flying[y - 1] - per_row, _FROM_ABOVE
    for y in range(len(flying) - 2, -1, -1):
        if flying[y + 1] - per_row > flying[y]:
            flying[y], origins[y] = flying[y + 1] - per_row, _FROM_BELOW


@numba.njit(cache=True, nogil=True, fastmath=True, inline="always")
def _keep_cheaper(values: Array, costs: Array, sources: Array, best: Array, origins: Array) -> None:
    for y in range(len(best)):
        value = values[y] - costs[y]
        better = value > best[y]
        origins[y] = sources[y] if better else origins[y]
        best[y] = value if better else best[y]


@numba.njit(cache=True, nogil=True, fastmath=True)
def sweep(
    planes: Array,
    runs: Array,
    tolls: Array,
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
    came_by = np.empty((columns, HEADINGS + 1, rows), np.uint8)
    end_values, end_headings = np.empty((columns, rows), np.float32), np.empty((columns, rows), np.uint8)
    arrived = np.empty((HEADINGS, rows), np.float32)
    corner, corner_from = np.empty(rows, np.float32), np.zeros(rows, np.int32)
    best, origins = np.empty(rows, np.float32), np.zeros(rows, np.int32)
    ways, ways_from = np.empty((3, rows), np.float32), np.zeros((3, rows), np.int32)
    costs, flown_from = np.empty(rows, np.float32), np.zeros(rows, np.int32)
    landed, one, misplaced = np.full(rows, FLYING, np.int32), np.float32(1), weights[6]
    for index in range(columns):
        column, x = first_column + index, margin + index
        slot, start = column % HISTORY, start_row if column == 0 else -1
        for k in range(HEADINGS):
            score_column(planes, tolls, x, _NORMALS[k], levels, weights, scores[slot, k, PAD : PAD + rows])
        _arrive(scores, leaving, column, arrived)
        for k in (0, HEADINGS - 1):
            _climb(scores[slot, k], bends, k, start, arrived, origins, best)
            for y in range(rows):
                came_by[index, k, y] = origins[y]
        ways[:] = UNREACHED  # the best arrivals going up, down and right
        for k in range(HEADINGS):
            _keep_better(arrived[k], np.float32(0), k, ways[_AHEAD[k]], ways_from[_AHEAD[k]])
        flying, flew = leaving[slot, FLYING, PAD : PAD + rows], leaving[(column - 1) % HISTORY, FLYING, PAD:]
        for y in range(rows):
            flying[y], flown_from[y], best[y], corner[y], costs[y] = flew[y] - one, _FROM_LEFT, UNREACHED, UNREACHED, 0
        for way in range(3):
            _keep_cheaper(ways[way], costs, ways_from[way], best, origins)
        for y in range(rows):
            end_values[index, y], end_headings[index, y] = best[y], origins[y]
        right, left = runs[RIGHT, x], runs[LEFT, x]
        for way in range(3):
            ahead, behind = runs[way, x], runs[_OPPOSITE[way], x]
            for y in range(rows):
                costs[y] = weights[2] + weights[3] * ahead[y]
            _keep_cheaper(ways[way], costs, ways_from[way], corner, corner_from)
            for y in range(rows):
                costs[y] = weights[4] + misplaced * (max(ahead[y], right[y]) + one - behind[y])
            _keep_cheaper(ways[way], costs, ways_from[way], flying, flown_from)
        _fly(flying, flown_from, weights[5])
        for y in range(rows):
            came_by[index, FLYING, y] = flown_from[y]
        for way in range(3):  # now the best ways of setting off afresh
            ahead, behind, value, source = runs[way, x], runs[_OPPOSITE[way], x], ways[way], ways_from[way]
            for y in range(rows):
                value[y], source[y] = corner[y] - weights[3] * behind[y], corner_from[y]
                costs[y] = misplaced * (max(behind[y], left[y]) + one - ahead[y])
            _keep_cheaper(flying, costs, landed, value, source)
        for k in range(1, HEADINGS - 1):
            value, fresh, source = leaving[slot, k, PAD : PAD + rows], ways[_AHEAD[k]], ways_from[_AHEAD[k]]
            for y in range(rows):
                value[y], origins[y] = fresh[y], source[y]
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
    cells = [(0, 0)][:0]
    while column >= 0 and heading != START:
        origin = came_by[column, heading, row]
        if origin == _FROM_LEFT:
            column -= 1
        elif origin in (_FROM_ABOVE, _FROM_BELOW):
            row += 1 if origin == _FROM_BELOW else -1
        else:
            cells.append((column, row))
            heading = origin
            if heading < HEADINGS:
                column, row = column - STEPS[heading, 0], row - STEPS[heading, 1]
    passed = np.empty((len(cells), 2), np.int64)
    for index, cell in enumerate(cells):
        passed[index] = cell
    return passed, column, row, heading
