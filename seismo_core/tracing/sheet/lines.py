"""Tracing every drum line of a sheet without a click."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, compress, groupby

import numpy as np

from seismo_core.basics import Cancelled, Point, Progress, no_progress, part_between
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.parallel import in_parallel
from seismo_core.tracing.piece import Piece
from seismo_core.tracing.search.joint.sections import Lane, Section, has_own_ink, requests_along
from seismo_core.tracing.search.joint.turns import settle, share_out, within_envelopes
from seismo_core.tracing.search.request import Request
from seismo_core.tracing.search.router import Router
from seismo_core.tracing.sheet.calm_lines import without_idle_flags
from seismo_core.tracing.sheet.layout import find_layout
from seismo_core.tracing.sheet.overlap import find_overlap
from seismo_core.tracing.sheet.pieces import piece_of
from seismo_core.tracing.sheet.sideways import refuse_sideways
from seismo_core.tracing.sheet.summary import SheetSummary, summarize, unexplained
from seismo_core.tracing.sheet.tears import refuse_torn
from seismo_core.tracing.tracer import Tracer


@dataclass(frozen=True)
class TracedSheet:
    pieces: tuple[Piece, ...]
    """One piece for each line, from the top of the sheet."""
    rests_px: tuple[tuple[Point, Point], ...]
    tilt_deg: float
    spacing_mm: float
    summary_of: Callable[[Sequence[Piece]], SheetSummary]
    """A function that summarizes the pieces, which may have been edited since they were traced."""
    lines_left: int
    """The number of lines that were not traced, because the work was stopped."""
    router: Router
    """A router that holds the strokes that were read."""
    overlap_mm: float = 0.0
    """How much of each line the scan shows twice. It was traced once."""


def trace_sheet(
    tracer: Tracer,
    crop_px: tuple[Point, Point] | None = None,
    upward: bool = False,
    progress: Progress = no_progress,
    ignore_tear: bool = False,
) -> TracedSheet:
    """Trace every drum line of a sheet. `crop_px` is two opposite corners of the part to look at.

    If `progress` stops the work once a line is done, the lines so far are returned.
    """
    refuse_sideways(tracer)
    layout = find_layout(tracer.router().strokes, tracer.frame, crop_px, upward, part_between(progress, 0, 0.6))
    if not ignore_tear:
        refuse_torn(layout)
    strokes = layout.strokes
    router = Router.over(strokes, layout.tiles)
    limits = Request(
        np.empty((0, 2)),
        max_rows=tracer.swing_mm and tracer.swing_mm / strokes.cell_mm[1],
        curvature_per_mm=tracer.curvature_per_mm,
    )
    lanes = list(layout.lanes)
    lines = list[list[Section]]()
    overlap = None
    try:
        for sections in in_parallel(lambda line: _traced(router, limits, line, lanes[line]), range(len(lanes))):
            lines.append(sections)
            progress(0.6 + 0.25 * len(lines) / len(lanes))
        way = -1 if upward else 1
        if overlap := find_overlap(lanes[::way], lines[::way]):
            lanes = overlap.trimmed(lanes[::way])[::way]
            lines = list(in_parallel(lambda at: _traced(router, limits, at, lanes[at], lines[at]), range(len(lanes))))
        sections = without_idle_flags(within_envelopes(router, lines), layout.spacing)
        sections = share_out(router, sections, part_between(progress, 0.85, 0.93))
        sections = settle(router, lanes, sections, part_between(progress, 0.93, 1))
        sections = without_idle_flags(sections, layout.spacing)
        lines = [list(line) for _, line in groupby(sections, lambda section: section.line)]
    except Cancelled:
        if not lines:
            raise
    left = len(lanes) - len(lines)
    real = [lane.seen or has_own_ink(line, chain(*lines)) for lane, line in zip(lanes, lines, strict=False)]
    lanes, lines = list(compress(lanes, real)), list(compress(lines, real))
    legs = [[section.leg for section in line] for line in lines]
    pieces = list(in_parallel(lambda pair: piece_of(strokes, *pair), list(zip(lanes, legs, strict=True))))
    layout = replace(layout, lanes=tuple(lanes))
    summary = partial(summarize, layout, left=unexplained(layout, [leg.nodes for line in legs for leg in line]))
    rests = [_rest_line(strokes, lane) for lane in lanes]
    across, down = np.sum([np.diff(tracer.frame.to_mm(rest), axis=0)[0] for rest in rests], axis=0)
    tilt = math.degrees(math.atan2(down, across))
    spacing_mm = layout.spacing * float(strokes.cell_mm[1])
    overlap_mm = overlap.length * float(strokes.cell_mm[0]) if overlap else 0.0
    return TracedSheet(tuple(pieces), tuple(rests), tilt, spacing_mm, summary, left, Router(strokes), overlap_mm)


def _traced(router: Router, limits: Request, line: int, lane: Lane, known: Sequence[Section] = ()) -> list[Section]:
    """Trace one line without regard to the others.

    If only its ends have moved, the `known` sections between are reused.
    """
    done = {section.request.clicks.tobytes(): section for section in known}
    return [
        done.get(request.clicks.tobytes()) or Section.first(router, line, request)
        for request in requests_along(lane, limits)
    ]


def _rest_line(strokes: StrokeMap, lane: Lane) -> tuple[Point, Point]:
    xs = np.linspace(lane.left, lane.right, 50)
    ends = np.column_stack([xs[[0, -1]], np.polyval(np.polyfit(xs, lane.rest(xs), 1), xs[[0, -1]])])
    (x1, y1), (x2, y2) = np.round(strokes.to_px(ends), 2).tolist()
    return (x1, y1), (x2, y2)
