"""A scan seen as ink on paper: sampled anywhere, in mm, with more ink as a higher value."""

import math
from typing import Protocol

import numba
import numpy as np

from seismo_core.basics import Array
from seismo_core.scan import Frame, Scan

_WINDOW_PX = 300_000


@numba.njit(cache=True, nogil=True, fastmath=True, inline="always")
def _bilinear(window: Array, x: float, y: float) -> float:
    height, width = window.shape
    x, y = min(max(x, 0.0), width - 1.0), min(max(y, 0.0), height - 1.0)
    left, top = int(x), int(y)
    right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
    fx, fy = x - left, y - top
    upper = window[top, left] * (1 - fx) + window[top, right] * fx
    return upper * (1 - fy) + (window[bottom, left] * (1 - fx) + window[bottom, right] * fx) * fy


@numba.njit(cache=True, nogil=True, fastmath=True)
def _sample_points(window: Array, points: Array, left: int, top: int) -> Array:
    values = np.empty(len(points), np.float32)
    for index in range(len(points)):
        values[index] = _bilinear(window, points[index, 0] - left, points[index, 1] - top)
    return values


@numba.njit(cache=True, nogil=True, fastmath=True)
def _sample_grid(window: Array, row_starts: Array, step: Array, columns: int, taps: Array) -> Array:
    grid = np.empty((len(row_starts), columns), np.float32)
    for row in range(len(row_starts)):
        for column in range(columns):
            x, y = row_starts[row, 0] + column * step[0], row_starts[row, 1] + column * step[1]
            total = 0.0
            for tap in range(len(taps)):
                total += _bilinear(window, x + taps[tap, 0], y + taps[tap, 1])
            grid[row, column] = total / len(taps)
    return np.ascontiguousarray(grid.T)


class Surface(Protocol):
    def at(self, points_mm: Array) -> Array: ...


class Paper:
    def __init__(self, scan: Scan, frame: Frame) -> None:
        self.scan, self.frame = scan, frame
        self._sign = np.float32(1 if scan.tones.light_ink else -1)
        right, bottom = scan.info.width - 1, scan.info.height - 1
        corners = frame.to_mm([(0, 0), (right, 0), (0, bottom), (right, bottom)])
        self.top_mm, self.bottom_mm = float(corners[:, 1].min()), float(corners[:, 1].max())
        self.left_mm, self.right_mm = float(corners[:, 0].min()), float(corners[:, 0].max())

    def _window(self, points_px: Array, margin: float) -> tuple[Array, Array]:
        """The pixels around some points, and the position of the first of them. Edges extend outwards."""
        last = np.array([self.scan.info.width, self.scan.info.height]) - 1
        low = np.clip(np.floor([axis.min() - margin for axis in points_px.T]), 0, last).astype(int)
        high = np.clip(np.ceil([axis.max() + margin for axis in points_px.T]), 0, last).astype(int) + 1
        return self.scan.read(low[0], low[1], high[0], high[1]).astype(np.float32), low

    def at(self, points_mm: Array) -> Array:
        """The ink at an (n, m, 2) array of points, where neighbours in n lie close together."""
        parts, first = [], 0
        while first < len(points_mm):
            low, high = (way.accumulate(points_mm[first : first + 2000, 0]) for way in (np.minimum, np.maximum))
            areas = np.prod((high - low) / self.frame.pixel_mm + 30, axis=1)
            count = max(1, int(np.searchsorted(areas, _WINDOW_PX)))
            points = self.frame.to_px(points_mm[first : first + count].reshape(-1, 2))
            first += count
            window, origin = self._window(points, 1)
            parts.append(_sample_points(window, points, *origin))
        return self._sign * np.concatenate(parts).reshape(points_mm.shape[:2])

    def grid(self, row_starts_mm: Array, cell_mm: float, columns: int) -> Array:
        """The mean ink in square cells, indexed [column, row]. Each row runs rightwards from its start."""
        starts, step = self.frame.to_px(row_starts_mm), self.frame.to_px((cell_mm, 0.0))
        cell_px = cell_mm / self.frame.pixel_mm
        count = max(1, math.ceil(cell_px / 1.8))  # bilinear sampling itself averages over two pixels
        offsets = ((np.arange(count) + 0.5) / count - 0.5) * cell_mm
        taps = self.frame.to_px([(x, y) for x in offsets for y in offsets])
        window, origin = self._window(np.vstack([starts, starts + columns * step]), cell_px + 1)
        return self._sign * _sample_grid(window, starts - origin, step, columns, taps)

    def patch(self, centre_mm: Array, cell_mm: float, reach: int) -> Array:
        """A square grid whose cell [reach, reach] is at the centre."""
        offsets = np.arange(-reach, reach + 1) * cell_mm
        starts = centre_mm + np.column_stack([np.full_like(offsets, offsets[0]), offsets])
        return self.grid(starts, cell_mm, len(offsets))
