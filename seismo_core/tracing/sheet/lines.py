"""Tracing every drum line of a sheet without a click.

Each line is first followed in a narrow strip around its rest level. Where it does not stay there it is
followed again with room to swing, calmest first, and the ink of the lines already settled is explained.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Point, Progress, cores, no_progress, part_between
from seismo_core.tracing.editing.editor import ink_stretch
from seismo_core.tracing.ink.band import Band
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.marks.breaks import find_breaks, ink_along
from seismo_core.tracing.marks.shape import MarkShape
from seismo_core.tracing.piece import Piece, Stretch, evenly
from seismo_core.tracing.search.blocks import Search
from seismo_core.tracing.search.explained import Explained
from seismo_core.tracing.search.following import Route, finish
from seismo_core.tracing.search.survey import survey, upright_band
from seismo_core.tracing.sheet.layout import Layout, find_layout
from seismo_core.tracing.tracer import Tracer

T = TypeVar("T")
_STRETCH_CELLS = 600
_CALM_CELLS = 120
_NARROW = 0.8  # of the spacing
_DEFEAT = 0.5
"""A stretch with more than this share in doubt is left out of the record."""


@dataclass(frozen=True)
class TracedSheet:
    pieces: tuple[Piece, ...]
    """From the top of the sheet."""
    rests_px: tuple[tuple[Point, Point], ...]
    tilt_deg: float
    spacing_mm: float


@dataclass(frozen=True)
class _Look:
    """A line as it was followed near its rest level, and from where to where it had ink."""

    band: Band
    path_mm: Array
    explained: Explained
    inked_mm: tuple[float, float]


@dataclass
class _Span:
    """A part of a line, and its route so far."""

    line: int
    band: Band
    cells: Array
    explained: Explained
    restless: bool
    stretches: list[Stretch] = field(default_factory=list)

    @property
    def path_mm(self) -> Array:
        return self.band.to_mm(self.cells)


def trace_sheet(
    tracer: Tracer, crop_px: tuple[Point, Point] | None = None, progress: Progress = no_progress
) -> TracedSheet:
    """`crop_px` is two opposite corners of the part to look at."""
    paper = tracer.paper
    box = [(paper.left_mm, paper.top_mm), (paper.right_mm, paper.bottom_mm)]
    layout = find_layout(
        paper, np.sort(paper.frame.to_mm(crop_px) if crop_px else box, axis=0), part_between(progress, 0, 0.1)
    )
    tilt = math.degrees(math.atan(layout.slope))
    turned = paper.frame.rotation_deg + (tilt if paper.frame.mirror else -tilt)
    level = Paper(paper.scan, paper.frame.changed(rotation_deg=turned % 360))
    rests = [level.frame.to_mm(paper.frame.to_px(rest)) for rest in layout.rests_mm]
    middle = rests[len(rests) // 2]
    room = max(4 * layout.spacing_mm, 15)
    start = middle[len(middle) // 4]
    mark = survey(upright_band(level, layout.ink, start, room, room), start, 300, None, no_progress).mark

    looks = _in_parallel(lambda rest: _near_rest(level, layout, rest), rests, part_between(progress, 0.1, 0.45))
    ends = _common_ends(np.array([look.inked_mm for look in looks]), layout.spacing_mm)
    spans = [span for line, look in enumerate(looks) for span in _cut(line, look, ends[line], mark)]
    settled = [(span.line, span.path_mm) for span in spans if not span.restless]
    restless = sorted((span for span in spans if span.restless), key=lambda span: np.std(span.cells[:, 1]))
    report, total = part_between(progress, 0.5, 0.75), sum(len(span.cells) for span in restless)
    for first in range(0, len(restless), 2):  # two at a time on any machine, so that the result is the same
        pair = restless[first : first + 2]
        report(sum(len(span.cells) for span in restless[:first]) / total)
        _in_parallel(partial(_with_room, settled=settled, tracer=tracer), pair, no_progress)
        settled += [(span.line, span.path_mm) for span in pair]
    _in_parallel(lambda span: _finish(span, mark), spans, part_between(progress, 0.75, 1))

    pieces, rests_px = [], []
    for line, rest in enumerate(rests):
        if stretches := [stretch for span in spans if span.line == line for stretch in span.stretches]:
            clicks = (stretches[0].points[0], *(stretch.points[-1] for stretch in stretches))
            pieces.append(Piece(clicks=clicks, stretches=tuple(stretches)))
            ends = np.column_stack(
                [rest[[0, -1], 0], np.polyval(np.polyfit(rest[:, 0], rest[:, 1], 1), rest[[0, -1], 0])]
            )
            (x1, y1), (x2, y2) = np.round(level.frame.to_px(ends), 2).tolist()
            rests_px.append(((x1, y1), (x2, y2)))
    if not pieces:
        raise InputError("Drum lines seem to be there, but none has ink that can be followed.")
    return TracedSheet(tuple(pieces), tuple(rests_px), tilt, layout.spacing_mm)


def _in_parallel(work: Callable[..., T], items: Sequence[object], progress: Progress) -> list[T]:
    pool, results = ThreadPoolExecutor(min(cores(), 4)), []
    try:
        for result in pool.map(work, items):
            results.append(result)
            progress(len(results) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def _near_rest(paper: Paper, layout: Layout, rest: Array) -> _Look:
    ink, room, start = layout.ink, _NARROW * layout.spacing_mm, rest[0]
    band = upright_band(paper, ink, start, start[1] - rest[:, 1].min() + room, rest[:, 1].max() - start[1] + room)
    explained = Explained(rest, True, spacing_mm=layout.spacing_mm, calm=True)
    path = band.to_mm(Search(band, band.cell(start)[1], explained).route(*band.cell(rest[-1])))
    path = evenly(path, 1.5 * ink.cell_mm)
    answers = ink_along(band, path)
    inked = scipy.ndimage.binary_closing(answers > 0.35 * np.percentile(answers, 70), np.ones(3))
    inked &= np.abs(path[:, 1] - np.interp(path[:, 0], *rest.T)) < 0.6 * room
    along = path[scipy.ndimage.binary_opening(inked, np.ones(14)), 0]
    return _Look(band, path, explained, (along[0], along[-1]) if len(along) else (np.inf, -np.inf))


def _common_ends(ends_mm: Array, spacing_mm: float) -> Array:
    """Lines end at the paper's two edges. One that seems not to has met a border, or is swinging there."""
    numbers, common = np.arange(len(ends_mm)), ends_mm.copy()
    inked = np.isfinite(ends_mm[:, 0])
    for side, inward in enumerate((np.maximum, np.minimum) if inked.sum() > 3 else ()):
        slope, level = scipy.stats.siegelslopes(ends_mm[inked, side], numbers[inked])
        edge = level + slope * numbers
        common[:, side] = np.where(np.abs(ends_mm[:, side] - edge) < 0.3 * spacing_mm, ends_mm[:, side], edge)
        common[[0, -1], side] = inward(ends_mm[[0, -1], side], common[[0, -1], side])  # these may be part lines
    return common


def _cut(line: int, look: _Look, ends_mm: Array, mark: MarkShape | None) -> list[_Span]:
    """A line's spans that stay near rest, and those that do not."""
    band, ink, explained, spacing = look.band, look.band.ink, look.explained, look.explained.spacing_mm
    path = look.path_mm[(look.path_mm[:, 0] >= ends_mm[0]) & (look.path_mm[:, 0] <= ends_mm[1])]
    if len(path) < 30:
        return []
    cells = np.round(band.to_cells(path)).astype(int)
    astray = np.abs(path[:, 1] - np.interp(path[:, 0], *explained.level_mm.T)) > 0.85 * _NARROW * spacing
    usual = max(3 * (mark.length_mm + abs(mark.offset_mm)) if mark else 0, spacing / 2) / ink.cell_mm
    for one in find_breaks(band, path):
        astray[one.first : one.last] |= one.travel > usual and np.ptp(cells[one.first : one.last + 1, 1]) > 8
    restless = np.zeros(cells[:, 0].max() + 1, bool)
    restless[cells[astray, 0]] = True
    restless = scipy.ndimage.maximum_filter1d(restless, 2 * _CALM_CELLS)[np.maximum.accumulate(cells[:, 0])]
    cuts = [0]
    for cut in np.flatnonzero(np.diff(restless)).tolist():
        if cut - cuts[-1] > 20 and len(cells) - cut > 20:
            cuts.append(cut)
    return [
        _Span(line, band, cells[first : last + 1], explained, bool(restless[(first + last) // 2]))
        for first, last in pairwise([*cuts, len(cells) - 1])
    ]


def _with_room(span: _Span, settled: list[tuple[int, Array]], tracer: Tracer) -> None:
    start, end = span.path_mm[[0, -1]]
    swing = max(tracer.swing_mm, 2 * span.explained.spacing_mm)
    upright = upright_band(span.band.paper, span.band.ink, start, swing, swing)
    band = survey(upright, start, end[0] - start[0], tracer.curvature_per_mm, no_progress).band
    others = tuple(path for line, path in settled if line != span.line and abs(path[0, 1] - start[1]) < 2 * swing)
    span.explained = Explained(span.explained.level_mm, True, others, spacing_mm=span.explained.spacing_mm)
    column, row = band.cell(end)
    cells = Search(band, band.cell(start)[1], span.explained).route(max(column, 0), row).astype(float)
    cells[[0, -1]] = band.to_cells(np.array([start, end]))
    span.band, span.cells = band, cells


def _finish(span: _Span, mark: MarkShape | None) -> None:
    """Centre the route on the ink and cut it into stretches, so that a later edit changes only a short one."""
    band, frame = span.band, span.band.paper.frame
    route = finish(band, np.round(span.cells).astype(int), span.path_mm[[0, -1]], mark, span.explained)
    doubted = np.zeros(len(route.points), bool)
    for first, last in route.doubts:
        doubted[first : last + 1] = True
    columns = np.maximum.accumulate(band.to_cells(route.points)[:, 0])
    wanted = np.linspace(columns[0], columns[-1], max(round(np.ptp(columns) / _STRETCH_CELLS), 1) + 1)[1:-1]
    cuts = [int(cut + np.argmin(doubted[cut : cut + 100])) for cut in np.searchsorted(columns, wanted)]
    points = np.round(frame.to_px(route.points), 2)
    for first, last in pairwise(sorted({0, *cuts, len(points) - 1})):
        start, end = (tuple(point) for point in points[[first, last]].tolist())
        if doubted[first:last].mean() > _DEFEAT:
            span.stretches.append(Stretch(kind="missing", points=(start, end), doubts=((0, 1),)))
            continue
        doubts = [(max(low, first) - first, min(high, last) - first) for low, high in route.doubts]
        part = Route(points[first : last + 1], tuple((low, high) for low, high in doubts if low < high))
        span.stretches.append(ink_stretch(part, start, end))
