"""Tracing every drum line of a sheet without a click.

A line is cut into sections at places where it is plainly at rest, and each is traced by itself. Where two lines then
claim the same ink, its price is raised in turns until the line that needs it less gives it up.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import chain, compress, pairwise
from typing import TypeVar

import numpy as np
import scipy

from seismo_core.basics import Array, Cancelled, Point, Progress, cores, no_progress, part_between
from seismo_core.tracing.editing.editor import ink_stretch
from seismo_core.tracing.editing.sharing import shares_ink
from seismo_core.tracing.ink.tiles import TILE, StrokeMap
from seismo_core.tracing.piece import Flag, Piece, Stretch, joined, runs_of
from seismo_core.tracing.search.finishing import finished
from seismo_core.tracing.search.flags import signs_of_error
from seismo_core.tracing.search.links import STEEP_SHARE
from seismo_core.tracing.search.prices import TRACED
from seismo_core.tracing.search.request import KnownRest, Leg, Request
from seismo_core.tracing.search.router import Router
from seismo_core.tracing.sheet.layout import Lane, find_layout
from seismo_core.tracing.sheet.motion import Pen
from seismo_core.tracing.sheet.summary import SheetSummary, summarize
from seismo_core.tracing.sheet.swaps import untangled
from seismo_core.tracing.tracer import Tracer

T = TypeVar("T")
_SECTION_TILES = 6
_STRETCH_CELLS = 600
_PRICES = (0.03, 0.06, 0.12, 0.25, 0.5, 0.8)
"""Per cell of ink that another line claims too."""
_SWINGING_CELLS = 25
_TURNS = 4
_DEFEAT = 0.8
"""Where the path costs more than this per cell, for long, the line is left out of the record."""
_DEFEAT_CELLS = 150


@dataclass(frozen=True)
class TracedSheet:
    pieces: tuple[Piece, ...]
    """From the top of the sheet."""
    rests_px: tuple[tuple[Point, Point], ...]
    tilt_deg: float
    spacing_mm: float
    summary: SheetSummary
    lines_left: int
    """Those that were not traced, because the work was stopped."""


@dataclass(eq=False)
class _Section:
    line: int
    request: Request
    leg: Leg = field(init=False)
    box: list[list[float]] = field(init=False)

    @property
    def path(self) -> Array:
        return self.leg.nodes[:, :2]

    def meets(self, other: "_Section", rows: float = 2) -> bool:
        (left, top), (right, bottom) = self.box
        (other_left, other_top), (other_right, other_bottom) = other.box
        overlap = left < other_right - 20 and other_left < right - 20
        return overlap and top < other_bottom + rows and other_top < bottom + rows and other.line != self.line

    def search(self, router: Router, traced: Iterable[Array] = (), toll: float | None = None) -> "_Section":
        """Without a toll, `traced` has all the lines around."""
        request = replace(self.request, traced=tuple(traced), traced_toll=toll or TRACED, all_traced=toll is None)
        (self.leg,) = router.legs(request)
        self.box = self.leg.box.tolist()
        return self


def trace_sheet(
    tracer: Tracer, crop_px: tuple[Point, Point] | None = None, upward: bool = False, progress: Progress = no_progress
) -> TracedSheet:
    """`crop_px` is two opposite corners of the part to look at.

    If `progress` stops the work once a line is done, the lines so far are returned.
    """
    layout = find_layout(tracer.router().strokes, crop_px, upward, part_between(progress, 0, 0.6))
    strokes, router = layout.strokes, Router(layout.strokes)
    limits = Request(
        np.empty((0, 2)), max_rows=tracer.swing_mm and tracer.swing_mm / strokes.cell_mm[1],
        curvature_per_mm=tracer.curvature_per_mm,
    )  # fmt: skip
    lanes, lines = list(layout.lanes), list[list[_Section]]()
    wanted = [[_Section(line, request) for request in _requests(lane, limits)] for line, lane in enumerate(lanes)]
    try:
        for sections in _in_parallel(lambda line: [section.search(router) for section in line], wanted):
            lines.append(sections)
            progress(0.6 + 0.25 * len(lines) / len(lanes))
        _share_out(router, [section for line in lines for section in line], part_between(progress, 0.85, 0.93))
        _settle(router, lanes, lines, part_between(progress, 0.93, 1))
    except Cancelled:
        if not lines:
            raise
    left = len(lanes) - len(lines)
    real = [lane.seen or _has_own_ink(line, lines) for lane, line in zip(lanes, lines, strict=False)]
    lanes, lines = list(compress(lanes, real)), list(compress(lines, real))
    legs = [[section.leg for section in line] for line in lines]
    pieces = list(_in_parallel(lambda pair: _piece(strokes, *pair), list(zip(lanes, legs, strict=True))))
    summary = summarize(replace(layout, lanes=tuple(lanes)), pieces, [leg.nodes for line in legs for leg in line])
    rests = [_rest_line(strokes, lane) for lane in lanes]
    across, down = np.sum([np.diff(tracer.frame.to_mm(rest), axis=0)[0] for rest in rests], axis=0)
    tilt = math.degrees(math.atan2(down, across))
    return TracedSheet(tuple(pieces), tuple(rests), tilt, layout.spacing * float(strokes.cell_mm[1]), summary, left)


def _in_parallel(work: Callable[..., T], items: Sequence[object]) -> Iterator[T]:
    pool = ThreadPoolExecutor(min(cores(), 4))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _requests(lane: Lane, limits: Request) -> list[Request]:
    ends = np.array([lane.left, lane.right])
    quiet = lane.quiet[(lane.quiet[:, 0] > lane.left + 100) & (lane.quiet[:, 0] < lane.right - 100)]
    cuts = []
    for x in np.arange(_SECTION_TILES + 0.5, lane.right / TILE[0], _SECTION_TILES) * TILE[0]:
        if len(near := quiet[np.abs(quiet[:, 0] - x) < 0.35 * TILE[0]]):
            cuts.append(near[np.abs(near[:, 0] - x).argmin()])
    start, end = np.column_stack([ends, lane.rest(ends)])
    rest = KnownRest(lane.rests, lane.level)
    return [
        replace(limits, clicks=np.array(pair), rest=rest, open_ends=(index == 0, index == len(cuts)))
        for index, pair in enumerate(pairwise([start, *cuts, end]))
    ]


def _share_out(router: Router, sections: list[_Section], progress: Progress) -> None:
    def rivals(section: _Section) -> list[_Section]:
        """The sections that it meets, if it shares ink with any."""
        others = [other for other in sections if section.meets(other)]
        return others if others and shares_ink(section.path, [other.path for other in others]).any() else []

    sections = [section for section in sections if len(section.path) > 1]
    disputed = sections
    for turn, price in enumerate(_PRICES):
        concerned: set[_Section] = set()
        for index, section in enumerate(disputed):
            progress((turn + index / len(disputed)) / len(_PRICES))
            if others := rivals(section):
                concerned |= {section.search(router, (other.path for other in others), price), *others}
        disputed = [section for section in sections if section in concerned]


def _settle(router: Router, lanes: list[Lane], lines: list[list[_Section]], progress: Progress) -> None:
    """Undo the lines' exchanges, and search once more with the other lines' ink taken.

    What they explain is then neither left over nor a close rival, and what none explains is worth more.
    """
    if not all(len(section.path) > 1 for line in lines for section in line):
        return
    sections = list(chain(*lines))
    pens = [_pen(lane, [section.leg for section in line]) for lane, line in zip(lanes, lines, strict=True)]
    swinging = [section for section in sections if np.ptp(section.path[:, 1] - section.leg.rests) > _SWINGING_CELLS]
    near = {section: {other.line for other in sections if section.meets(other, 20)} for section in swinging}
    for section in sections:
        if section not in near and signs_of_error(section.leg):
            near[section] = {other.line for other in swinging if section.meets(other, 200)}
    near = {section: others for section, others in near.items() if others}

    def search(section: _Section) -> None:
        start, end = section.request.clicks[:, 0] + (-100, 100)
        others = (pens[line] for line in _with_their_neighbours(near[section], section.line, len(pens)))
        paths = (pen.nodes[pen.between(start, end), :2] for pen in others)
        section.search(router, (path for path in paths if len(path) > 1))
        pens[section.line] = _pen(lanes[section.line], [one.leg for one in lines[section.line]])

    for turn in range(_TURNS):
        before = list(pens)
        pens[:] = untangled(pens, part_between(progress, turn / _TURNS, (turn + 0.5) / _TURNS))
        calls = [tuple(chain(*pen.close_calls.values())) for pen in pens]
        if turn and all(np.array_equal(old.nodes, new.nodes) for old, new in zip(before, pens, strict=True)):
            break
        for index, section in enumerate(near):
            progress((turn + 0.5 + 0.5 * index / len(near)) / _TURNS)
            search(section)
    for section in near:
        section.leg = replace(section.leg, close_calls=calls[section.line])


def _with_their_neighbours(lines: set[int], own: int, count: int) -> list[int]:
    """An exchange may have taken a line further than it went before."""
    return [line for line in range(max(min(lines) - 2, 0), min(max(lines) + 3, count)) if line != own]


def _pen(lane: Lane, legs: list[Leg]) -> Pen:
    dear = np.concatenate([np.r_[leg.flown | (leg.paid > 4), False] for leg in legs])
    nodes, times = np.vstack([leg.nodes for leg in legs]), np.concatenate([leg.times for leg in legs])
    return Pen(lane, nodes, scipy.optimize.isotonic_regression(times).x, dear | np.roll(dear, 1))


def _has_own_ink(line: list[_Section], lines: list[list[_Section]]) -> bool:
    """Whether a line that was inferred from a gap has found a pen's path that is no other line's."""
    others = [section.path for other in lines if other is not line for section in other if len(section.path) > 1]
    path = np.vstack([section.path for section in line])
    flown = sum(np.diff(section.path[:, 0])[section.leg.flown].sum() for section in line)
    return len(path) > 1 and flown < 0.25 * np.ptp(path[:, 0]) and shares_ink(path, others).mean() < 0.3


def _piece(strokes: StrokeMap, lane: Lane, legs: list[Leg]) -> Piece:
    """The line in stretches that end where it is at rest, so that a later edit changes only a short one."""
    route = joined([finished(strokes, leg) for leg in legs])
    route, cells = replace(route, points=np.round(route.points, 2)), strokes.from_px(route.points)
    columns = np.maximum.accumulate(cells[:, 0])
    free = np.hypot(*(cells - _nearest(lane.quiet, cells)).T) < 1.5
    for first, last in (*((flag.first, flag.last) for flag in route.flags), *route.clipped):
        free[first : last + 1] = False
    wanted = np.linspace(columns[0], columns[-1], max(round(np.ptp(columns) / _STRETCH_CELLS), 1) + 1)[1:-1]
    cuts = {
        int(cut + free[cut : cut + 600].argmax())
        for cut in np.searchsorted(columns, wanted)
        if free[cut : cut + 600].any()
    }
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
    return Piece(clicks=(stretches[0].points[0], *(one.points[-1] for one in stretches)), stretches=tuple(stretches))


def _nearest(quiet: Array, cells: Array) -> Array:
    """For each point, the next quiet one along the line."""
    return quiet[np.searchsorted(quiet[:-1, 0], cells[:, 0])] if len(quiet) else np.full_like(cells, np.inf)


def _defeats(legs: list[Leg]) -> list[tuple[float, float]]:
    """From which column to which the path is no better than a guess."""
    nodes = np.vstack([leg.nodes[1:] for leg in legs])
    if len(nodes) < 2:
        return [(-np.inf, np.inf)]
    steps = np.vstack([np.diff(leg.nodes[:, :2], axis=0) for leg in legs])
    columns = np.maximum.accumulate(nodes[:, 0])
    grid = np.arange(columns[0], columns[-1], 8)
    paid, length = (
        np.diff([np.interp(grid + side * _DEFEAT_CELLS / 2, columns, np.cumsum(values)) for side in (-1, 1)], axis=0)[0]
        for values in (np.concatenate([leg.paid for leg in legs]), np.hypot(steps[:, 0], STEEP_SHARE * steps[:, 1]))
    )
    bad = scipy.ndimage.binary_closing(np.pad(paid > _DEFEAT * length, 10), np.ones(11))[10:-10]
    return [(grid[first], grid[last - 1]) for first, last in runs_of(bad) if 8 * (last - first) > _DEFEAT_CELLS / 2]


def _rest_line(strokes: StrokeMap, lane: Lane) -> tuple[Point, Point]:
    xs = np.linspace(lane.left, lane.right, 50)
    ends = np.column_stack([xs[[0, -1]], np.polyval(np.polyfit(xs, lane.rest(xs), 1), xs[[0, -1]])])
    (x1, y1), (x2, y2) = np.round(strokes.to_px(ends), 2).tolist()
    return (x1, y1), (x2, y2)
