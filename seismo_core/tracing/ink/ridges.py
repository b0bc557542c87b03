"""Lines in a grid of ink, found from its second derivatives (Steger 1998).

Grids are indexed [column, row], and scaled so that a line is about `LINE_CELLS` wide.
"""

import numba
import numpy as np

from seismo_core.basics import Array

LINE_CELLS = 3.0
SIGMA_CELLS = 1.1


@numba.njit(cache=True, nogil=True, fastmath=True)
def blur(grid: Array, sigma: float) -> Array:
    reach = int(3 * sigma + 0.5)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    kernel = (weights / weights.sum()).astype(np.float32)
    columns, rows = grid.shape
    out, line = np.zeros_like(grid), np.empty(rows + 2 * reach, np.float32)
    for x in range(columns):
        line[:] = 0
        middle, result = line[reach : reach + rows], out[x]
        for tap in range(len(kernel)):
            source, weight = grid[min(max(x + tap - reach, 0), columns - 1)], kernel[tap]
            for y in range(rows):
                middle[y] += weight * source[y]
        line[:reach], line[reach + rows :] = middle[0], middle[-1]
        for tap in range(len(kernel)):
            source, weight = line[tap : tap + rows], kernel[tap]
            for y in range(rows):
                result[y] += weight * source[y]
    return out


@numba.njit(cache=True, nogil=True, fastmath=True)
def derivatives(smooth: Array) -> Array:
    """Planes gx, gy, cxx, cxy, cyy and strength.

    g is the gradient and c minus the Hessian, so that c is positive across a line. The strength is the
    larger eigenvalue of c.
    """
    columns, rows = smooth.shape
    out = np.zeros((6, columns, rows), np.float32)
    half, quarter = np.float32(0.5), np.float32(0.25)
    for x in range(1, columns - 1):
        left, here, right = smooth[x - 1], smooth[x], smooth[x + 1]
        gx, gy, cxx = out[0, x, 1:], out[1, x, 1:], out[2, x, 1:]
        cxy, cyy, strength = out[3, x, 1:], out[4, x, 1:], out[5, x, 1:]
        for y in range(rows - 2):
            gx[y] = half * (right[y + 1] - left[y + 1])
            cxx[y] = here[y + 1] + here[y + 1] - left[y + 1] - right[y + 1]
        for y in range(rows - 2):
            gy[y] = half * (here[y + 2] - here[y])
            cyy[y] = here[y + 1] + here[y + 1] - here[y] - here[y + 2]
        for y in range(rows - 2):
            cxy[y] = quarter * (right[y] - right[y + 2] + left[y + 2] - left[y])
        for y in range(rows - 2):
            spread = half * (cxx[y] - cyy[y])
            strength[y] = half * (cxx[y] + cyy[y]) + np.sqrt(spread * spread + cxy[y] * cxy[y])
    return out


def centres(planes: Array, least_strength: float) -> tuple[Array, Array]:
    """Sub-cell positions (column, row) on the middles of lines, and the strength at each."""
    cells = np.nonzero(planes[5] > least_strength)
    gx, gy, cxx, cxy, cyy, strength = (plane[cells] for plane in planes)
    across = 0.5 * np.arctan2(2 * cxy, cxx - cyy)
    normal = np.column_stack([np.cos(across), np.sin(across)])
    offset = (gx * normal[:, 0] + gy * normal[:, 1]) / strength
    near = np.abs(offset) <= 0.7
    return (np.column_stack(cells) + offset[:, None] * normal)[near], strength[near]
