"""A first look at a strip of paper, which gives the pen's arc and the shape of the time marks."""

import math
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array, InputError, Progress
from seismo_core.tracing.ink.band import Band
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.ridges import SIGMA_CELLS, blur, derivatives
from seismo_core.tracing.ink.widths import Ink
from seismo_core.tracing.marks.shape import ENOUGH_HOLES, MarkShape, holes_in, shape_of
from seismo_core.tracing.search.lean import fit_lean, steep_strokes
from seismo_core.tracing.sheet.levels import level_ink, slope_of

_MOST_ROWS = 12_000
_COLUMNS, _STRIP = 512, 128
_LEAST_MM = 70.0  # a few strokes can all lean one way by chance


@dataclass(frozen=True)
class Survey:
    band: Band
    """Sheared along the arc that its strokes show."""
    mark: MarkShape | None
    slope: float | None
    """Of the quiet lines."""


def upright_band(paper: Paper, ink: Ink, start_mm: Array, above_mm: float, below_mm: float) -> Band:
    """An unsheared band whose column 0 passes through a point. It stops at the scan's edges."""
    up = math.ceil(max(min(above_mm, start_mm[1] - paper.top_mm), 0) / ink.cell_mm) + 3
    down = math.ceil(max(min(below_mm, paper.bottom_mm - start_mm[1]), 0) / ink.cell_mm) + 3
    if up + down > _MOST_ROWS:
        raise InputError(
            f"The strip to search is {(up + down) * ink.cell_mm:.0f} mm high, over the limit of "
            f"{_MOST_ROWS * ink.cell_mm:.0f} mm for lines this thin. Lower the largest swing, or click nearer."
        )
    drop = np.arange(-up, down + 1) * ink.cell_mm
    return Band(paper, ink, start_mm + np.column_stack([np.zeros_like(drop), drop]))


def survey(
    upright: Band, start_mm: Array, length_mm: float, curvature_per_mm: float | None, progress: Progress
) -> Survey:
    """Look from a little before the start to `length_mm` on."""
    ink, drop = upright.ink, upright.row_starts_mm[:, 1] - start_mm[1]
    after = min(length_mm, upright.paper.right_mm - start_mm[0])
    before = min(max(_LEAST_MM - after, 10), max(start_mm[0] - upright.paper.left_mm, 0))
    columns = range(-round(before / ink.cell_mm), max(round(after / ink.cell_mm), 1))
    strokes, profiles = [], []
    holes: list[tuple[float, Array]] = []
    for first in range(columns.start, columns.stop, _COLUMNS):
        progress((first - columns.start) / len(columns))
        grid = upright.grid(first, max(min(_COLUMNS, columns.stop - first), 16))
        planes = derivatives(blur(grid, SIGMA_CELLS))
        strokes.append(steep_strokes(planes, ink))
        level = level_ink(planes, ink)
        profiles += [level[left : left + _STRIP].mean(axis=0) for left in range(0, len(level) - _STRIP + 1, _STRIP)]
        if len(holes) < ENOUGH_HOLES:
            holes += holes_in(upright, grid, planes)
    rows, leans = (np.concatenate(parts) for parts in zip(*strokes, strict=True))
    shift = fit_lean(drop[rows], leans, curvature_per_mm).shift_mm(drop)
    band = Band(upright.paper, ink, start_mm + np.column_stack([shift, drop]))
    return Survey(band, shape_of(holes, ink.cell_mm), slope_of(profiles, _STRIP))
