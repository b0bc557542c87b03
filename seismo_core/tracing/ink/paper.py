"""A scan seen as ink on paper: sampled anywhere, in mm, with more ink as a higher value."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.scan import Frame, Scan
from seismo_core.tracing.ink.painting import Paint

_WINDOW_PX = 300_000
_DITHER_BLUR_PX, _LONE_SHARE, _SAMPLE_PX = 1.1, 0.15, 200
"""A black-and-white scan is dithered if over `_LONE_SHARE` of its edges belong to isolated pixels.

This is tested on windows of `_SAMPLE_PX`. A blur of `_DITHER_BLUR_PX` then restores its greys.
"""


@compiled(fastmath=True, inline="always")
def _bilinear(window: Array, x: float, y: float) -> float:
    height, width = window.shape
    x, y = min(max(x, 0.0), width - 1.0), min(max(y, 0.0), height - 1.0)
    left, top = np.uint32(x), np.uint32(y)  # numba tests a signed index for being negative, which takes time
    right, bottom = np.uint32(min(left + 1, width - 1)), np.uint32(min(top + 1, height - 1))
    fx = x - left
    fy = y - top
    upper = window[top, left] * (1 - fx) + window[top, right] * fx
    return upper * (1 - fy) + (window[bottom, left] * (1 - fx) + window[bottom, right] * fx) * fy


@compiled(fastmath=True)
def _sample_points(window: Array, points: Array, left: int, top: int) -> Array:
    values = np.empty(len(points), np.float32)
    for index in range(len(points)):
        values[index] = _bilinear(window, points[index, 0] - left, points[index, 1] - top)
    return values


@compiled(fastmath={"contract", "reassoc"})
def _sample_cells(window: Array, corner: Array, steps: Array, taps: Array, out: Array) -> None:
    height, width = window.shape
    for row in range(out.shape[0]):
        for column in range(out.shape[1]):
            x = corner[0] + column * steps[0, 0] + row * steps[1, 0]
            y = corner[1] + column * steps[0, 1] + row * steps[1, 1]
            total = 0.0
            if -0.5 <= x <= width - 0.5 and -0.5 <= y <= height - 0.5:
                for tap in range(len(taps)):
                    total += _bilinear(window, x + taps[tap, 0], y + taps[tap, 1])
            else:
                total = np.nan
            out[row, column] = total / len(taps)


class Paper:
    """A scan as ink values.

    `mix` weights the red, green and blue of a colour scan. Without it the scan is read in grey.
    """

    def __init__(self, scan: Scan, frame: Frame, mix: Array | None = None, painted_out: Sequence[Paint] = ()) -> None:
        self.scan, self.frame, self.mix, self.painted_out = scan, frame, mix, painted_out
        self._sign = np.float32(1 if scan.tones.light_ink else -1)
        right, bottom = scan.info.width - 1, scan.info.height - 1
        corners = frame.to_mm([(0, 0), (right, 0), (0, bottom), (right, bottom)])
        self.top_mm, self.bottom_mm = float(corners[:, 1].min()), float(corners[:, 1].max())
        self.left_mm, self.right_mm = float(corners[:, 0].min()), float(corners[:, 0].max())

    def turned(self, tilt_deg: float) -> "Paper":
        """The same ink, turned so that lines which descend to the right by `tilt_deg` are level."""
        rotation = self.frame.rotation_deg + (tilt_deg if self.frame.mirror else -tilt_deg)
        return Paper(self.scan, self.frame.changed(rotation_deg=rotation % 360), self.mix, self.painted_out)

    @cached_property
    def _is_dithered(self) -> bool:
        size = np.array([self.scan.info.width, self.scan.info.height])
        edges = lone = 0
        for shares in np.ndindex(3, 3):
            low = np.maximum((np.array(shares) + 1) * size // 4 - _SAMPLE_PX // 2, 0)
            window = self.scan.read(*low, *np.minimum(low + _SAMPLE_PX, size))
            black = window == window.min()
            if not np.all(black | (window == window.max())):
                return False
            across, down = black[1:-1, 1:] != black[1:-1, :-1], black[1:, 1:-1] != black[:-1, 1:-1]
            edges += across.sum()
            lone += 2 * np.sum(across[:, 1:] & across[:, :-1] & down[1:] & down[:-1])
        return lone > _LONE_SHARE * edges

    def _window(self, points_px: Array, margin: float) -> tuple[Array, Array]:
        """The pixels around some points, and the position of the first of them. Edges extend outwards."""
        margin += 4 * _DITHER_BLUR_PX * self._is_dithered
        last = np.array([self.scan.info.width, self.scan.info.height]) - 1
        low = np.clip(np.floor([axis.min() - margin for axis in points_px.T]), 0, last).astype(int)
        high = np.clip(np.ceil([axis.max() + margin for axis in points_px.T]), 0, last).astype(int) + 1
        if self.mix is None:
            window = self.scan.read(*low, *high).astype(np.float32)
            return scipy.ndimage.gaussian_filter(window, _DITHER_BLUR_PX) if self._is_dithered else window, low
        planes = (self.scan.read(*low, *high, plane=plane) for plane in (1, 2, 3))
        red, green, blue = (np.float32(weight) * plane for weight, plane in zip(self.mix, planes, strict=True))
        return red + green + blue, low

    def at(self, points_mm: Array) -> Array:
        """The ink at an (n, m, 2) array of points, where neighbours in n lie close together."""
        parts = []
        first = 0
        while first < len(points_mm):
            low, high = (way.accumulate(points_mm[first : first + 2000, 0]) for way in (np.minimum, np.maximum))
            areas = np.prod((high - low) / self.frame.pixel_mm + 30, axis=1)
            count = max(1, int(np.searchsorted(areas, _WINDOW_PX)))
            points = self.frame.to_px(points_mm[first : first + count].reshape(-1, 2))
            first += count
            window, origin = self._window(points, 1)
            parts.append(_sample_points(window, points, *origin))
        return self._sign * np.concatenate(parts).reshape(points_mm.shape[:2])

    def cells(self, corner_mm: Array, cell_mm: Array, columns: int, rows: int) -> Array:
        """The mean ink in upright cells, indexed [row, column]; NaN beyond the scan and under paint."""
        corner, steps = self.frame.to_px(corner_mm), self.frame.to_px(np.diag(cell_mm))
        sides_px = np.hypot(*steps.T)
        across, down = ((np.arange(count) + 0.5) / count - 0.5 for count in np.ceil(sides_px / 1.8))
        taps = np.array([(x, y) for x in across for y in down]) @ steps
        corners = corner + np.array([(0, 0), (columns, 0), (0, rows), (columns, rows)]) @ steps
        window, origin = self._window(corners, sides_px.max() + 1)
        out = np.empty((rows, columns), np.float32)
        _sample_cells(window, corner - origin, steps, taps, out)
        for paint in self.painted_out:
            if paint.reaches(corners.min(axis=0), corners.max(axis=0)):
                out[paint.covers(corner + np.indices(out.shape)[::-1].transpose(1, 2, 0) @ steps)] = np.nan
        return self._sign * out
