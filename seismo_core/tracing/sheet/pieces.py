"""From the paths of a drum line's sections to a piece that can be edited."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.editing.editor import ink_stretch
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.piece import Flag, Piece, Route, Stretch, joined, runs_of
from seismo_core.tracing.search.finishing import finished
from seismo_core.tracing.search.joint.sections import Lane
from seismo_core.tracing.search.links import STEEP_SHARE
from seismo_core.tracing.search.request import Leg

_STRETCH_CELLS, _LONGEST_CELLS, _SWINGING_CELLS = 600, 1300, 250
_DEFEAT = 0.8
"""Where the path costs more than this per cell over a long distance, that part of the line is marked as missing."""
_DEFEAT_CELLS = 150
_EDGE_CELLS = 8


def piece_of(strokes: StrokeMap, lane: Lane, legs: list[Leg]) -> Piece:
    """The line in stretches, so that a later edit changes only a short one."""
    route = _off_the_edges(strokes, lane, joined([finished(strokes, leg) for leg in legs]))
    route, cells = replace(route, points=np.round(route.points, 2)), strokes.from_px(route.points)
    columns = np.maximum.accumulate(cells[:, 0])
    cuts = cuts_along(route, columns, np.hypot(*(cells - _nearest(lane.quiet, cells)).T) < 1.5)
    lost = [tuple(np.searchsorted(columns, span).clip(0, len(columns) - 1).tolist()) for span in _defeats(legs)]
    cuts = {cut for cut in cuts if not any(first < cut < last for first, last in lost)}.union(*lost)
    stretches = []
    for first, last in pairwise(sorted({0, *cuts, len(columns) - 1})):
        start, end = (tuple(point) for point in route.points[[first, last]].tolist())
        if (first, last) in lost:
            flag = Flag(first=0, last=1, cause="faint", weight=1)
            stretches.append(Stretch(kind="missing", points=(start, end), flags=(flag,)))
        else:
            stretches.append(ink_stretch(route.part(first, last), start, end))
    return Piece(
        clicks=(stretches[0].points[0], *(stretch.points[-1] for stretch in stretches)), stretches=tuple(stretches)
    )


def cuts_along(route: Route, columns: Array, resting: Array) -> set[int]:
    """The indices of the points at which a line is cut into stretches.

    They are unflagged points where the line is at rest. Long runs of large waves are cut too. Otherwise a click in one
    would take many seconds, and would undo distant decisions that were made together with the other lines.
    """
    free = np.ones(len(columns), bool)
    for first, last in (*((flag.first, flag.last) for flag in route.flags), *route.clipped):
        free[max(first - 1, 0) : last + 2] = False

    def evenly_among(allowed: Array, start: float, end: float, apart: float) -> set[int]:
        wanted = np.searchsorted(columns, np.linspace(start, end, max(round((end - start) / apart), 1) + 1)[1:-1])
        return {int(cut + allowed[cut : cut + 600].argmax()) for cut in wanted if allowed[cut : cut + 600].any()}

    cuts = evenly_among(free & resting, columns[0], columns[-1], _STRETCH_CELLS)
    for start, end in pairwise(columns[sorted({0, *cuts, len(columns) - 1})].tolist()):
        if end - start > _LONGEST_CELLS:
            cuts |= evenly_among(free, start, end, _SWINGING_CELLS)
    return cuts


def _off_the_edges(strokes: StrokeMap, lane: Lane, route: Route) -> Route:
    """The route without a jump onto the paper's edge at either end.

    The paper's edge looks like a stroke, but a calm line does not jump at its very end. Flags at a calm end are dropped
    too, since it does not matter which of two endings the line has.
    """
    cells = strokes.from_px(route.points)
    heights = np.abs(cells[:, 1] - lane.rest(cells[:, 0]))
    parts = []
    calm_edges = []
    for way in (1, -1):
        inward = way * (cells[::way, 0] - cells[::way][0, 0])
        away = heights[::way]
        edge, inner = np.searchsorted(np.maximum.accumulate(inward), [_EDGE_CELLS, 150]).tolist()
        usual = away[edge:inner].max(initial=0)
        leaps = np.flatnonzero((away[:edge] > 1.5 * usual + 1.5) & (inner > 2 * edge and usual < 12))
        parts.append(int(leaps.max(initial=-1)) + 1)
        calm_edges.append(edge if usual < 12 else 0)
    end = len(cells) - 1
    flags = tuple(flag for flag in route.flags if flag.last > calm_edges[0] and flag.first < end - calm_edges[1])
    return replace(route, flags=flags).part(parts[0], end - parts[1]) if sum(parts) < end else route


def _nearest(quiet: Array, cells: Array) -> Array:
    """For each point, the next quiet one along the line."""
    return quiet[np.searchsorted(quiet[:-1, 0], cells[:, 0])] if len(quiet) else np.full_like(cells, np.inf)


def _defeats(legs: list[Leg]) -> list[tuple[float, float]]:
    """From which column to which the path is no better than a guess."""
    nodes = np.vstack([leg.nodes[1:] for leg in legs])
    if len(nodes) < 2:
        return [(-np.inf, np.inf)]
    steps = np.vstack([np.diff(leg.nodes[:, :2], axis=0) for leg in legs])
    steps[np.concatenate([leg.flown for leg in legs]), 1] = 0
    columns = np.maximum.accumulate(nodes[:, 0])
    grid = np.arange(columns[0], columns[-1], 8)
    paid, length = (
        np.diff([np.interp(grid + side * _DEFEAT_CELLS / 2, columns, np.cumsum(values)) for side in (-1, 1)], axis=0)[0]
        for values in (np.concatenate([leg.paid for leg in legs]), np.hypot(steps[:, 0], STEEP_SHARE * steps[:, 1]))
    )
    bad = scipy.ndimage.binary_closing(np.pad(paid > _DEFEAT * length, 10), np.ones(11))[10:-10]
    return [(grid[first], grid[last - 1]) for first, last in runs_of(bad) if 8 * (last - first) > _DEFEAT_CELLS / 2]
