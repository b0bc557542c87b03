"""The cell size and the contrast at which the network reads a sheet best. They do not depend on any click."""

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.tracing.ink.network import SIDE_STEP
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.strokes import CHANCE, KIND, WIDTH, strokes_in
from seismo_core.tracing.ink.tiles import Gauge, ink_grid

_PATCH = (128, 96)
_PLACES = 4
_WIDTH_CELLS = 3.4
"""The middle of the widths that the network was trained on."""
_THIN_CELLS = 2.6
_MIN_CELL_PX, _MAX_CELL_PX = 0.5, 24.0
_FIRST_PX = (1.5, 5.0, 0.5)
"""The cell sizes to try first, in pixels: for a usual scan, for a very fine one, and for a small photograph."""
_ENOUGH_STROKES = 12
_MIN_LIKENESS = 0.15
"""If the strokes cover a smaller share of the ink, the other cell sizes are tried too."""
_MAX_LIKENESS = 8.0
"""Strokes that would cover over this many times the inked area are false, as when light ink is taken for dark."""
_FINER, _MANY_MORE = 0.7, 1.5
"""While some ink has no strokes, cells of `_FINER` times the size are tried.

They are taken if the strokes then cover `_MANY_MORE` times as much of the same ink.
"""
_MAX_WIDTH_CELLS = 5.5
"""The network saw few wider lines in its training."""
_GRID = 7
_CLEAR = 6.0
"""A clear line is this many times darker than the grain's standard deviation.

The darkest speck of grain in a column reaches about 3.
"""


class BlankSheet(InputError):
    """No pen line is seen."""


def gauge_sheet(paper: Paper) -> Gauge:
    """Choose the cell size and the contrast for a sheet.

    Lines that stand clear of the paper's grain are looked for first, even if most of the sheet is blank.
    """
    trials = ((usual_places, _FIRST_PX[:1]), (usual_places, _FIRST_PX[1:]), (_inkiest_places, _FIRST_PX[:1]))
    for clearance in (_CLEAR, 0.0):
        gauges: list[Gauge] = []
        for choose, sizes_px in trials:
            gauges += filter(None, (_gauged(paper, choose(paper, px), px, clearance) for px in sizes_px))
            if any(gauge.likeness > _MIN_LIKENESS for gauge in gauges):
                break
        if gauges:
            return max(gauges, key=lambda gauge: gauge.likeness)
    raise BlankSheet(
        "The scan shows no pen line. If it is not blank, check whether its ink is light or dark, and that time runs "
        "across it."
    )


def _gauged(paper: Paper, places_mm: Array, cell_px: float, clearance: float) -> Gauge | None:
    """Change the cell size until the line width that the network reports is the width that it reads best."""
    for attempt in range(6):
        contrast, width, count, likeness = _look(paper, places_mm, cell_px, clearance)
        if count < _ENOUGH_STROKES or likeness > _MAX_LIKENESS:
            break
        wanted = float(np.clip(cell_px * (width / _wanted_width(cell_px * width)) ** 1.3, _MIN_CELL_PX, _MAX_CELL_PX))
        if abs(np.log(wanted / cell_px)) < 0.08 or attempt == 5:
            across, down = _cell_mm(paper, wanted).tolist()
            gauge = Gauge((across, down), contrast, width * cell_px / wanted, likeness)
            return _finer(paper, places_mm, wanted, clearance, gauge)
        cell_px = wanted
    return None


def _finer(paper: Paper, places_mm: Array, cell_px: float, clearance: float, gauge: Gauge) -> Gauge:
    """Make the cells smaller while that shows many more strokes. Lines that nearly touch look like a texture."""
    zoom = 1.0
    while gauge.likeness < 1 and gauge.width_cells / _FINER < _MAX_WIDTH_CELLS:
        zoom /= _FINER
        contrast, _, _, likeness = _look(paper, places_mm, cell_px / zoom, clearance, zoom)
        if not _MANY_MORE * gauge.likeness < likeness < _MAX_LIKENESS:
            break
        across, down = _cell_mm(paper, cell_px / zoom).tolist()
        gauge = Gauge((across, down), contrast, gauge.width_cells / _FINER, likeness)
    return gauge


def _wanted_width(width_px: float) -> float:
    """The best line width, in cells.

    Cells finer than the pixels show nothing new, and leave the network less of the sheet in view.
    """
    return float(np.interp(width_px, (2.5, 6), (_THIN_CELLS, _WIDTH_CELLS)))


def _cell_mm(paper: Paper, cell_px: float) -> Array:
    """The size of a cell in mm. It is square on the paper, unless that would divide oblong pixels too finely."""
    pixel_mm = np.hypot(*paper.frame.matrix.T)
    return np.maximum(cell_px * pixel_mm.min(), min(cell_px, _MIN_CELL_PX) * pixel_mm)


def _patch(paper: Paper, middle_mm: Array, cell_px: float, zoom: float) -> Array:
    cell = _cell_mm(paper, cell_px)
    sides = [round(side * zoom / SIDE_STEP) * SIDE_STEP for side in _PATCH]
    return ink_grid(paper, cell, middle_mm - cell * sides / 2, *sides)


def usual_places(paper: Paper, cell_px: float) -> Array:
    """Some places, spread over the sheet, that show horizontal lines, as most of a usual sheet does."""
    info = paper.scan.info
    shares = (np.arange(_GRID) + 1.5) / (_GRID + 2)
    places = paper.frame.to_mm([(x * info.width, y * info.height) for x in shares[::2] for y in shares])
    cell = _cell_mm(paper, cell_px)
    lines = []
    for place in places:
        ink = ink_grid(paper, cell, place - cell * (16, 64), 32, 128).reshape(64, 2, 8, 4).mean(axis=(1, 3))
        lines.append(np.median((ink[3:-3] - np.maximum(ink[:-6], ink[6:])).max(axis=0)))
    inked = np.flatnonzero(np.array(lines) >= 0.5 * np.percentile(lines, 90))
    return places[inked[np.unique(np.linspace(0, len(inked) - 1, _PLACES + 2).round().astype(int)[1:-1])]]


def _inkiest_places(paper: Paper, cell_px: float) -> Array:
    """The places with most ink, for a sheet that is mostly blank. The pyramid's reduced copies keep thin lines."""
    scan = paper.scan
    level = next(level for level in range(scan.level_count) if max(scan.ready_size(level)) <= 1024)
    ink = scan.read(0, 0, *scan.ready_size(level), level) * (1.0 if scan.tones.light_ink else -1.0)
    side = max(round(_PATCH[1] * cell_px / 2**level), 3)
    lines = scipy.ndimage.uniform_filter(np.maximum(ink - scipy.ndimage.uniform_filter(ink, 9), 0) ** 2, side)
    peaks = np.argwhere(lines == scipy.ndimage.maximum_filter(lines, side))
    best = peaks[np.argsort(-lines[tuple(peaks.T)])[:_PLACES]]
    return paper.frame.to_mm((best[:, ::-1] + 0.5) * 2**level)


def _peak(patch: Array) -> float:
    return float(np.percentile(patch.max(axis=0), 70))


def _grain(patch: Array) -> float:
    """The standard deviation of blank paper, whose 25th percentile is at 0."""
    return -float(np.percentile(patch, 5)) / 0.97


def _look(
    paper: Paper, places_mm: Array, cell_px: float, clearance: float, zoom: float = 1.0
) -> tuple[float, float, int, float]:
    """The contrast, the lines' width in cells, the number of sure strokes, and their share of the ink.

    The patches have `zoom` times the usual number of cells on each side.
    """
    patches = [_patch(paper, place, cell_px, zoom) for place in places_mm]
    patches = [patch for patch in patches if _peak(patch) >= clearance * _grain(patch)]
    if not patches:
        return 0.0, 0.0, 0, 0.0
    contrast = max(float(np.percentile([_peak(patch) for patch in patches], 65)), 3.0)
    strokes = np.vstack([strokes_in(patch / np.float32(contrast), 0) for patch in patches])
    sure = strokes[(strokes[:, CHANCE] > 0.7) & (strokes[:, KIND] == 0)]
    width = float(np.median(sure[:, WIDTH])) if len(sure) else 0.0
    inked = sum(int(np.sum(patch > 0.4 * contrast)) for patch in patches)
    return contrast, width, len(sure), 2 * width * len(sure) / (inked + 200)
