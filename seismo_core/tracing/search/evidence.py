"""What the search reads off the grid: how well each cell suits a heading, and where ink runs on."""

from typing import Any

import numba
import numpy as np

from seismo_core.basics import Array

RUN_CELLS = 10
UP, DOWN, RIGHT, LEFT = range(4)
_SHOULDER = np.float32(0.8)
_ZERO, _ONE = np.float32(0), np.float32(1)


@numba.njit(cache=True, nogil=True, fastmath=True, inline="always")
def _unit(value: Any) -> Any:
    return min(max(value, _ZERO), _ONE)


@numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def score_column(planes: Array, tolls: Array, x: int, normal: Array, levels: Array, weights: Array, out: Array) -> None:
    """The gain per unit length of passing each cell of a column at right angles to `normal`.

    The middle of a line that runs the same way earns a reward, however faint it is. Other ink, such as a
    line being crossed, is nearly free. Bare paper is dear. `tolls` has two planes of further costs: for
    running along a line, and for moving right.
    """
    gx, gy, cxx, cxy, cyy, strength = (
        planes[0, x],
        planes[1, x],
        planes[2, x],
        planes[3, x],
        planes[4, x],
        planes[5, x],
    )
    nx, ny = normal[0], normal[1]
    xx, xy, yy = nx * nx, np.float32(2) * nx * ny, ny * ny
    faint, body = _ONE / levels[0], np.float32(2.5) / levels[1]
    reward, crossing, bare = _ONE + weights[0], _ONE - weights[1], weights[7]
    along, rightward, advance = tolls[0, x], tolls[1, x], abs(ny)
    for y in range(len(out)):
        across = max(xx * cxx[y] + xy * cxy[y] + yy * cyy[y], np.float32(1e-9))
        offset = (nx * gx[y] + ny * gy[y]) / across
        aligned = across / max(strength[y], across)
        seen = _unit(across * faint * np.float32(1.25) - np.float32(0.5))
        good = seen * _unit(np.float32(1.3) - np.float32(0.6) * offset * offset)
        good *= _unit(np.float32(3) * aligned - np.float32(1.8))
        gain = max(reward * good, crossing * _unit(strength[y] * body)) - _ONE
        out[y] = gain + bare * min(gain + np.float32(0.4), _ZERO)
        out[y] -= along[y] * good + rightward[y] * advance


@numba.njit(cache=True, nogil=True, fastmath=True)
def runs_on(planes: Array, levels: Array) -> Array:
    """For each of UP, DOWN, RIGHT and LEFT: 1 where a line continues that way from the cell, 0 where none does."""
    _, columns, rows = planes.shape
    faint, body = _ONE / levels[0], np.float32(2.5) / levels[1]
    out = np.zeros((4, columns, rows), np.float32)
    ink, best, longer = np.empty((columns, rows), np.float32), np.empty_like(out[0]), np.zeros_like(out[0])
    for way in range(4):
        across = planes[2] if way in (UP, DOWN) else planes[4]
        for x in range(columns):
            for y in range(rows):
                line = _unit(across[x, y] * faint - np.float32(0.5))
                ink[x, y] = max(line, _unit(planes[5, x, y] * body - np.float32(0.5)))
        best[:] = ink
        for _ in range(RUN_CELLS - 1):  # the longest unbroken chain of cells that fans out that way
            for x in range(1, columns - 1):
                if way == UP:
                    a, b, c = best[x - 1], best[x], best[x + 1]
                elif way == DOWN:
                    a, b, c = best[x - 1, 2:], best[x, 2:], best[x + 1, 2:]
                else:
                    beside = best[x + 1] if way == RIGHT else best[x - 1]
                    a, b, c = beside[:], beside[1:], beside[2:]
                own, result = ink[x, 1:], longer[x, 1:]
                for y in range(rows - 2):
                    result[y] = own[y] * (_ONE + max(a[y], b[y], c[y]))
            best, longer = longer, best
        for x in range(2, columns - 2):  # it holds on a line's shoulders too, or a path would turn there for free
            if way in (UP, DOWN):
                a, b, c, d, e = best[x - 2, 2:], best[x - 1, 2:], best[x, 2:], best[x + 1, 2:], best[x + 2, 2:]
            else:
                a, b, c, d, e = best[x, 0:], best[x, 1:], best[x, 2:], best[x, 3:], best[x, 4:]
            result = out[way, x, 2:]
            for y in range(rows - 4):
                longest = max(b[y], c[y], d[y], _SHOULDER * max(a[y], e[y]))
                result[y] = _unit(longest * np.float32(2.5 / RUN_CELLS) - np.float32(1.25))
    return out
