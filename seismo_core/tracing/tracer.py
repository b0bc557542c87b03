"""Following the ink from one click to the next."""

import math
import threading
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError, Point, Progress, no_progress
from seismo_core.scan import Frame, Scan
from seismo_core.tracing.centring import centre_on_ink
from seismo_core.tracing.ink import measure_ink, snap
from seismo_core.tracing.lean import measure_lean
from seismo_core.tracing.paper import Paper
from seismo_core.tracing.piece import DEFAULT_SWING_MM
from seismo_core.tracing.search import Band, Search

_MOST_ROWS = 12_000


class Tracer:
    """Traces on one scan. Points are scan pixels.

    `arm_length_mm` is a hint, negative if the pivot is left of the pen; the arc is also read off the ink.
    `swing_mm` is how far above and below the clicks the trace may go.
    """

    def __init__(
        self, scan: Scan, frame: Frame, *, arm_length_mm: float | None = None, swing_mm: float = DEFAULT_SWING_MM
    ) -> None:
        if not swing_mm > 0:
            raise InputError(f"The largest swing cannot be {swing_mm} mm: it must be above zero.")
        self.frame = frame
        self._paper = Paper(scan, frame)
        self._curvature = 1 / arm_length_mm if arm_length_mm else None
        self._swing_mm = swing_mm
        self._last: tuple[object, Search] | None = None
        self._lock = threading.Lock()

    def _to_mm(self, point: Point) -> Array:
        info = self._paper.scan.info
        if not (-2 <= point[0] <= info.width + 1 and -2 <= point[1] <= info.height + 1):
            raise InputError(
                f"The point {point[0]:g},{point[1]:g} is outside {self._paper.scan.path.name}, "
                f"which is {info.width} x {info.height} pixels."
            )
        return self.frame.to_mm(point)

    def snap(self, click: Point, reach_px: float = 3.0) -> Point:
        """The middle of the line nearest to a click; the click itself if no line is within reach."""
        x, y = self.frame.to_px(snap(self._paper, self._to_mm(click), reach_px * self.frame.pixel_mm))
        info = self._paper.scan.info
        return float(np.clip(x, 0, info.width - 1)), float(np.clip(y, 0, info.height - 1))

    def follow(self, start: Point, end: Point, progress: Progress = no_progress) -> Array:
        """The (n, 2) curve along the ink from `start` to `end`. It depends on no other click."""
        start_mm, end_mm = self._to_mm(start), self._to_mm(end)
        with self._lock:
            return self.frame.to_px(self._follow(start_mm, end_mm, progress, may_turn=True))

    def trace(self, clicks: ArrayLike, progress: Progress = no_progress) -> Array:
        """The (n, 2) curve through two or more clicks, given in the pen's order."""
        points = [self.snap((x, y)) for x, y in np.asarray(clicks, dtype=float).reshape(-1, 2)]
        if len(points) < 2:
            raise InputError("Tracing needs at least two points: where the curve starts and where it ends.")
        parts = [np.array(points[:1])]
        for index, (start, end) in enumerate(pairwise(points)):
            parts.append(self.follow(start, end)[1:])
            progress((index + 1) / (len(points) - 1))
        return np.vstack(parts)

    def _follow(self, start: Array, end: Array, progress: Progress, may_turn: bool) -> Array:
        # On a pen arc a later point can lie a little to the left, so only a clear step back turns the search.
        if may_turn and start[0] - end[0] > 0.3 * abs(end[1] - start[1]):
            return self._follow(end, start, progress, may_turn=False)[::-1]
        search = self._search(start, end, progress)
        column, row = search.band.cell(end)
        if may_turn and column < 0:
            return self._follow(end, start, progress, may_turn=False)[::-1]
        path = search.band.to_mm(search.route(max(column, 0), row, lambda share: progress(0.3 + 0.7 * share)))
        path[[0, -1]] = start, end
        return centre_on_ink(self._paper, path, search.band.ink.width_mm)

    def _search(self, start: Array, end: Array, progress: Progress) -> Search:
        """The search from `start`. Its extent grows in steps, so a moving `end` mostly reuses it."""
        step = self._swing_mm / 4
        above, below = (step * max(0, math.ceil(side * (end[1] - start[1]) / step - 1)) for side in (-1, 1))
        length = 30 * 1.5 ** math.ceil(math.log(max((end[0] - start[0]) / 30, 1), 1.5))
        key = (*start, above, below, length)
        if self._last and self._last[0] == key:
            return self._last[1]
        self._last = None
        paper, ink = self._paper, measure_ink(self._paper, start)
        up = math.ceil(min(self._swing_mm + above, start[1] - paper.top_mm) / ink.cell_mm) + 3
        down = math.ceil(min(self._swing_mm + below, paper.bottom_mm - start[1]) / ink.cell_mm) + 3
        if up + down > _MOST_ROWS:
            raise InputError(
                f"The strip to search is {(up + down) * ink.cell_mm:.0f} mm high, over the limit of "
                f"{_MOST_ROWS * ink.cell_mm:.0f} mm for lines this thin. Lower the largest swing, or click nearer."
            )
        drop = np.arange(-up, down + 1) * ink.cell_mm
        upright = Band(paper, ink, start + np.column_stack([np.zeros_like(drop), drop]))
        columns = range(-round(10 / ink.cell_mm), round(length / ink.cell_mm))
        lean = measure_lean(upright, columns, start[1], self._curvature, lambda share: progress(0.3 * share))
        search = Search(Band(paper, ink, start + np.column_stack([lean.shift_mm(drop), drop])), up)
        self._last = key, search
        return search
