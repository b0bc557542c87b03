"""Finding the time marks of traced lines. On all lines of a sheet, the marks have the same shape and spacing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError, Progress, no_progress, part_between
from seismo_core.tracing.marks.beat import Suspects, single_line_period
from seismo_core.tracing.marks.breaks import in_the_line
from seismo_core.tracing.marks.found import FoundMarks, LineMarks
from seismo_core.tracing.marks.neighbours import neighbours, rough_course
from seismo_core.tracing.marks.shape import any_marks
from seismo_core.tracing.marks.ticks import beside_the_line
from seismo_core.tracing.marks.track import Track
from seismo_core.tracing.parallel import in_parallel
from seismo_core.tracing.piece import Route
from seismo_core.tracing.search.lean import arc_of
from seismo_core.tracing.search.router import Router
from seismo_core.tracing.tracer import Tracer

_PERIODS_MM = (4.0, 130.0)
_MIN_PERIOD_CELLS = 25.0
_ENOUGH_LINES = 6
_CONVINCING = 7.0
"""A period must reach this score. Chance does not reach it, even though many periods are tried."""
_ENOUGH_MARKS, _PLAINLY_MORE = 12, 1.7
"""Marks overrule the typed paper speed only if there are this many, and this many times as many as agree with it."""


def find_marks(
    tracer: Tracer,
    curves_px: Sequence[Array],
    *,
    stylus: bool = False,
    spacing_mm: float | None = None,
    router: Router | None = None,
    progress: Progress = no_progress,
) -> FoundMarks:
    """Find the time marks along some curves.

    The marks of a separate stylus are looked for only if `stylus` is set, since its parallax must be given too.
    `router` may be a router that has read the sheet already.
    """
    router = router or tracer.router(tuple(curves_px[0][0]))
    strokes = router.strokes
    curves = [router.strokes.from_px(curve) for curve in curves_px]
    others = {} if stylus or len(curves) >= _ENOUGH_LINES else neighbours(router, curves, tracer.curvature_per_mm)
    arc = arc_of(strokes.cell_mm, [*curves, *others.values()], tracer.curvature_per_mm)

    def read(curve: Array) -> tuple[Track, list[Suspects]]:
        track = Track(strokes, curve, arc)
        return track, [] if stylus else [any_marks(track)]

    tracks = list[Track]()
    suspects = list[Suspects]()
    for track, evidence_read in in_parallel(read, [*curves, *others.values()]):
        progress(0.6 * len(tracks) / (len(curves) + len(others)))
        tracks.append(track)
        suspects += evidence_read
    any_period = np.maximum(np.array(_PERIODS_MM) / strokes.cell_mm[0], _MIN_PERIOD_CELLS)
    searches = [(any_period, _CONVINCING)]
    if spacing_mm:
        searches.insert(0, (np.array([0.93, 1.07]) * spacing_mm / strokes.cell_mm[0], _CONVINCING / 2.5))
    breaks = [None if stylus else in_the_line(tracks, suspects, list(others), *search) for search in searches]
    found = breaks[-1] if _overrules(breaks[-1], breaks[0]) else breaks[0]
    limits, needed = searches[0]
    period = None if found or stylus else single_line_period(suspects[len(curves) :])
    if period and limits[0] < period < limits[1]:
        found = FoundMarks((LineMarks(),) * len(curves), "gap", period * float(strokes.cell_mm[0]), 0, ())
    if found := found or beside_the_line(tracks[: len(curves)], stylus, limits, needed + 4):
        return replace(found, neighbours_px=tuple(rough_course(strokes, curve) for curve in others.values()))
    raise InputError(
        "No regular time marks were found along the curve or on the lines beside it. Trace past at least three marks"
        + ("" if spacing_mm else ", or give the paper speed")
        + ". If a separate stylus wrote the marks, choose that style. Otherwise, give the marks by hand.",
        code="no-marks",
        setting="timing",
    )


def _overrules(free: FoundMarks | None, expected: FoundMarks | None) -> bool:
    """Whether the search at any spacing found clearly more marks than the search at the typed spacing."""
    counts = [sum(len(line.starts_px) for line in found.lines) if found else 0 for found in (free, expected)]
    return counts[0] >= max(_PLAINLY_MORE * counts[1], _ENOUGH_MARKS)


def trace_without_marks(tracer: Tracer, clicks: ArrayLike, progress: Progress = no_progress) -> Route:
    """The route through some clicks. If the sheet shows regular offset marks, they are removed from the route."""
    route = tracer.trace_route(clicks, part_between(progress, 0, 0.5))
    first, last = tracer.router(tuple(route.points[0])).strokes.from_px(route.points[[0, -1]])
    if last[0] - first[0] < 2 * _MIN_PERIOD_CELLS:
        return route
    try:
        removal = find_marks(tracer, [route.points], progress=part_between(progress, 0.5, 1)).lines[0].removal
    except InputError:
        return route
    return removal.of_route(route, [tracer.snap((x, y)) for x, y in np.asarray(clicks)]) if removal else route
