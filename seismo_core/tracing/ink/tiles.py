"""The strokes of a scan, found a tile at a time where a search asks for them."""

import math
import threading
from collections import OrderedDict
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from seismo_core.basics import Array, Progress, cores, no_progress
from seismo_core.tracing.ink.classes import paper_level
from seismo_core.tracing.ink.network import MIN_COLUMNS, SIDE_STEP
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.strokes import COLUMNS, REST, X, Y, strokes_in

TILE = np.array([480, 160])
"""The columns and rows of a tile. Tiles are fixed on the paper, so that no result depends on earlier requests."""
_MARGIN = 16
_SHADING_CELLS = 61
"""Shading is measured over this width, about twenty line widths.

Ink is narrower, and shadows and highlights broader.
"""
_EVEN_SHARE = 0.25
"""Shading weaker than this fraction of the ink's contrast is not removed.

On real records, removing it made faint strokes worse.
"""
_BORDER_SHARE = 0.5
"""A step of this fraction of the contrast is a border or a blot, since a shadow has a soft edge.

The network recognises those, so they are not removed.
"""
_MAX_CACHED_STROKES = 4_000_000

Tile = tuple[int, int]


@dataclass(frozen=True)
class Gauge:
    """How to present a sheet to the network."""

    cell_mm: tuple[float, float]
    contrast: float
    """The difference between paper and a full line, in the scan's values."""
    width_cells: float
    likeness: float
    """The share of the ink that is taken for pen lines, roughly."""


@cache
def _workers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(cores(), 8), "strokes")


def ink_grid(paper: Paper, cell_mm: Array, corner_mm: Array, columns: int, rows: int) -> Array:
    """Indexed [row, column], with bare paper at 0 however it is lit. Beyond the scan the paper is bare."""
    ink = paper.cells(corner_mm, cell_mm, columns, rows)
    outside = np.isnan(ink)
    if outside.all():
        return np.zeros_like(ink)
    ink = _evenly_lit(ink, outside)
    ink -= np.float32(paper_level(ink[~outside][None] if outside.any() else ink))
    return np.where(outside, np.float32(0), ink)


def _halved(ink: Array) -> Array:
    """The mean of 3 x 3 cells, at every second row and column."""
    rimmed = np.pad(ink, 1, "edge")
    rows = rimmed[:-2:2] + rimmed[1:-1:2] + rimmed[2::2]
    return (rows[:, :-2:2] + rows[:, 1:-1:2] + rows[:, 2::2]) / 9


def _evenly_lit(ink: Array, outside: Array) -> Array:
    """The ink without shadows and highlights, which a morphological opening finds. Evenly lit paper is not changed."""
    smooth = _halved(np.where(outside, np.nanmax(ink), ink))
    paper = scipy.ndimage.grey_opening(smooth, _SHADING_CELLS // 2 | 1)
    if not (inside := ~outside[::2, ::2]).any():
        return ink
    contrast = np.percentile((smooth - paper)[inside], 99)
    paper -= np.median(paper[inside])
    paper -= np.clip(paper, -_EVEN_SHARE * contrast, _EVEN_SHARE * contrast)
    if not paper.any():
        return ink
    steps = scipy.ndimage.morphological_gradient(np.maximum(paper, 0), 3)
    if steps[scipy.ndimage.minimum_filter(inside, 5)].max(initial=0) > _BORDER_SHARE * contrast:
        return ink
    return ink - paper.repeat(2, 0).repeat(2, 1)[: ink.shape[0], : ink.shape[1]]


class StrokeMap:
    """The strokes of a scan, cached by tile. Positions are in cells from the paper's top-left corner."""

    def __init__(self, paper: Paper, gauge: Gauge) -> None:
        self.paper, self.gauge = paper, gauge
        self.cell_mm = np.array(gauge.cell_mm)
        self._corner_mm = np.array([paper.left_mm, paper.top_mm])
        self.size = self.to_cells(np.array([paper.right_mm, paper.bottom_mm])) + 1
        self.last_tile = (np.ceil(self.size / TILE) - 1).astype(int)
        self._tiles: OrderedDict[Tile, Array] = OrderedDict()
        self._stroke_count = 0
        self._lock = threading.Lock()

    def to_cells(self, points_mm: Array) -> Array:
        return (points_mm - self._corner_mm) / self.cell_mm

    def to_mm(self, cells: Array) -> Array:
        return cells * self.cell_mm + self._corner_mm

    def from_px(self, points_px: Array) -> Array:
        return self.to_cells(self.paper.frame.to_mm(points_px))

    def to_px(self, cells: Array) -> Array:
        return self.paper.frame.to_px(self.to_mm(cells))

    def inside(self, cells: Array) -> Array:
        """How far each point is from the scan's nearest edge, in cells."""
        points = self.to_px(cells)
        info = self.paper.scan.info
        cells_per_px = np.hypot(*(self.paper.frame.matrix / self.cell_mm[:, None]))
        return (np.minimum(points, np.array([info.width, info.height]) - 1 - points) * cells_per_px).min(axis=1)

    def tiles_over(self, low: Array, high: Array) -> set[Tile]:
        """The tiles that hold a box."""
        (left, top), (right, bottom) = np.clip(np.array([low, high]) // TILE, 0, self.last_tile).astype(int).tolist()
        return {(column, row) for column in range(left, right + 1) for row in range(top, bottom + 1)}

    def strokes(self, tiles: Iterable[Tile], progress: Progress = no_progress) -> Array:
        wanted = sorted(tiles)
        with self._lock:
            found = {tile: self._tiles[tile] for tile in wanted if tile in self._tiles}
        jobs = {tile: _workers().submit(self._find, tile) for tile in wanted if tile not in found}
        try:
            for done, (tile, job) in enumerate(jobs.items()):
                progress(done / len(jobs))
                found[tile] = job.result()
        finally:
            for job in jobs.values():
                job.cancel()
            self._keep(found)
        return np.vstack([np.empty((0, COLUMNS), np.float32), *(found[tile] for tile in wanted)])

    def _keep(self, found: dict[Tile, Array]) -> None:
        with self._lock:
            for tile, strokes in found.items():
                self._stroke_count += len(strokes) * (tile not in self._tiles)
                self._tiles[tile] = strokes
                self._tiles.move_to_end(tile)
            while self._stroke_count > _MAX_CACHED_STROKES:
                self._stroke_count -= len(self._tiles.popitem(last=False)[1])

    def _find(self, tile: Tile) -> Array:
        corner = TILE * tile - _MARGIN
        sides = np.minimum(TILE, self.size - TILE * tile) + 2 * _MARGIN
        columns, rows = (math.ceil(side / SIDE_STEP) * SIDE_STEP for side in sides)
        ink = ink_grid(self.paper, self.cell_mm, self.to_mm(corner), max(columns, MIN_COLUMNS), rows)
        if not ink.any():
            return np.empty((0, COLUMNS), np.float32)
        strokes = strokes_in(ink / np.float32(self.gauge.contrast), _MARGIN)
        strokes[:, [X, Y, REST]] += corner[[0, 1, 1]]
        return strokes
