"""Each piece of ink belongs to one line, so an edit of one line may change other lines."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import scipy

from seismo_core.basics import Array, Point
from seismo_core.scan import Frame
from seismo_core.tracing.context import Context
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.piece import Piece, Stretch, evenly, nearest_on, runs_of, shares_ink

_SHEET_LINES = 4
"""With this many traced lines around a click, they show its rest level, and all ink is taken to be theirs."""
_AROUND_MM = 40.0
"""A line's rest level and amplitude are measured this far to each side of a click, which holds several waves."""
_CLAIM_WIDTHS = 4.0
"""A click claims the ink of a curve that passes within this many line widths. A curve may turn short of a sharp tip."""
_CALM_SPACINGS = 0.7
"""A line that is smaller than this from peak to peak, in spacings of the lines, does not meet its neighbours."""


class Neighbours:
    """The curves of a record's stretches as arrays. They are cached, since a sheet has thousands and few change."""

    def __init__(self) -> None:
        self._cache: dict[int, tuple[Stretch, Array, tuple[Array, ...]]] = {}

    def _parts(self, pieces: Sequence[Piece], line: int) -> list[tuple[Stretch, Array, tuple[Array, ...]]]:
        """For each stretch of the other lines: its box, and its parts that are neither missing nor flagged."""
        others = (stretch for index, piece in enumerate(pieces) if index != line for stretch in piece.stretches)
        measured = {
            id(stretch): self._cache.get(id(stretch)) or _measured(stretch)
            for stretch in others
            if stretch.kind != "missing"
        }
        self._cache = measured
        return list(measured.values())

    def context(
        self, pieces: Sequence[Piece], line: int, without: Sequence[Stretch] = (), flagged_too: bool = False
    ) -> Context:
        left_out = set(map(id, without))
        found = [
            (box, part)
            for stretch, box, parts in self._parts(pieces, line)
            if id(stretch) not in left_out
            for part in ([np.array(stretch.points)] if flagged_too else parts)
        ]
        return Context(
            pieces[line].clicks, tuple(part for _, part in found), neighbour_boxes=np.array([box for box, _ in found])
        )

    def passing(self, pieces: Sequence[Piece], line: int, point: Point, reach_px: float) -> list[Stretch]:
        """The traced stretches of other lines that pass a point."""
        near = (
            stretch
            for stretch, box, _ in self._parts(pieces, line)
            if np.abs(np.clip(point, *box) - point).max() < reach_px
        )
        return [
            stretch
            for stretch in near
            if stretch.kind == "ink" and nearest_on(np.array(stretch.points), point)[0] < reach_px
        ]


def _line_width_mm(pieces: Sequence[Piece]) -> float | None:
    """The line width of the first traced stretch, or None if no ink was followed.

    Studies of format 1 did not store the width, so they get a default.
    """
    return next(
        (stretch.line_width_mm or 0.3 for piece in pieces for stretch in piece.stretches if stretch.kind == "ink"), None
    )


def _measured(stretch: Stretch) -> tuple[Stretch, Array, tuple[Array, ...]]:
    points = np.array(stretch.points)
    settled = np.ones(len(points), bool)
    for flag in stretch.flags:
        settled[flag.first + 1 : flag.last] = False
    parts = tuple(points[first:last] for first, last in runs_of(settled) if last - first > 1)
    return stretch, np.array([points.min(axis=0), points.max(axis=0)]), parts


def _levels_around(pieces: Sequence[Piece], frame: Frame, click: Point) -> tuple[Array, Array]:
    """For each line, its median positions before and after a click, and its peak-to-peak amplitude there, in mm.

    The heights are NaN for a line that does not pass there.
    """
    middle = frame.to_mm([click])[0, 0]
    xs = middle + _AROUND_MM * np.linspace(-1, 1, 600)
    found = np.full((len(pieces), 600), np.nan)
    for row, piece in zip(found, pieces, strict=True):
        ends = frame.to_mm(np.reshape(piece.clicks, (-1, 2)))[:, 0]
        near = np.flatnonzero((ends[1:] > xs[0]) & (ends[:-1] < xs[-1]))
        if len(near):
            x, y = frame.to_mm(np.vstack([piece.stretches[index].points for index in near])).T
            row[:] = np.interp(xs, np.maximum.accumulate(x), y)
    heights = np.median(found.reshape(len(pieces), 2, -1), axis=2)
    places = np.stack([np.broadcast_to(xs[[150, 450]], heights.shape), heights], axis=-1)
    return places, np.ptp(np.percentile(found, [5, 95], axis=1), axis=0)


def _on_a_sheet(
    neighbours: Neighbours, pieces: Sequence[Piece], line: int, frame: Frame, click: Point, claimed: list[Stretch]
) -> tuple[Context, list[Stretch]] | None:
    """The context for a click within an earthquake among traced lines, or None elsewhere.

    A calm line keeps its ink near its rest level, since the tip of a large wave only touches it there.
    """
    places, swings = _levels_around(pieces, frame, click)
    there = np.isfinite(swings)
    if there.sum() < _SHEET_LINES or not there[line]:
        return None
    spacing = np.median(np.diff(np.sort(places[there, :, 1].mean(axis=1))))
    if swings[line] < spacing:
        return None
    calm = swings < _CALM_SPACINGS * spacing
    is_near_rest = np.abs(places[:, :, 1].mean(axis=1) - frame.to_mm([click])[0, 1]) < _CALM_SPACINGS * spacing
    settled = {id(stretch) for piece in compress(pieces, calm & is_near_rest) for stretch in piece.stretches}
    claimed = [stretch for stretch in claimed if id(stretch) not in settled]
    numbers = np.flatnonzero(calm)
    if len(numbers) > 1 and np.all(np.diff(places[calm, 0, 1], axis=0) * np.diff(places[numbers[:2], 0, 1]) > 0):
        # A line with large waves may be traced wrongly, so its rest level is interpolated from the calm lines.
        places[:, :, 1] = scipy.interpolate.make_interp_spline(numbers, places[calm, :, 1], 1)(range(len(pieces)))
    order = [line, *(other for other in np.flatnonzero(there).tolist() if other != line)]
    rests = frame.to_px(places[order].reshape(-1, 2)).reshape(-1, 2, 2)
    context = neighbours.context(pieces, line, claimed, flagged_too=True)
    return replace(context, rests=rests, nearby=True), claimed


def _beside(points: Array, piece: Piece, to_cells: Callable[[Array], Array]) -> list[Array]:
    """The parts of a curve that a piece does not pass."""
    if not piece.stretches:
        return []
    tree = scipy.spatial.KDTree(evenly(to_cells(piece.curve().points_px), 1), balanced_tree=False)
    away = tree.query(to_cells(points), distance_upper_bound=3)[0] > 3
    return [points[first:last] for first, last in runs_of(away) if last - first > 1]


def edited(
    editor: Editor,
    neighbours: Neighbours,
    pieces: Sequence[Piece],
    line: int,
    edit: Callable[[Editor, Piece], Piece],
    click: Point | None,
) -> list[Piece]:
    """All lines after an edit of one. If a click takes ink from another line, that line is traced again."""
    pieces, before, claimed = list(pieces), pieces[line], []
    if click and len(pieces) > 1 and (width_mm := _line_width_mm(pieces)):
        claimed = neighbours.passing(pieces, line, click, _CLAIM_WIDTHS * width_mm / editor.tracer.frame.pixel_mm)
    sheet = click and _on_a_sheet(neighbours, pieces, line, editor.tracer.frame, click, claimed)
    context, claimed = sheet or (neighbours.context(pieces, line, claimed), claimed)
    pieces[line] = edit(replace(editor, context=context), before)
    new = [
        part
        for part in pieces[line].stretches
        if part.kind == "ink" and not any(part is old for old in before.stretches)
    ]
    if not (new and claimed and click):
        return pieces
    to_cells = editor.tracer.router(pieces[line].clicks[0]).strokes.from_px
    curves = [to_cells(np.array(stretch.points)) for stretch in new]
    gained = tuple(part for stretch in new for part in _beside(np.array(stretch.points), before, to_cells))
    taken = min(gained, key=lambda part: nearest_on(part, click)[0], default=np.array([click]))
    for other, piece in enumerate(pieces):
        for index, stretch in enumerate(piece.stretches):
            if (
                any(stretch is part for part in claimed)
                and shares_ink(to_cells(np.array(stretch.points)), curves).any()
            ):
                # A line with large waves is drawn to the ink that the click has freed. A ban on its old route would
                # also bar the places where the two lines meet.
                swinging = _on_a_sheet(neighbours, pieces, other, editor.tracer.frame, click, [])
                calm = replace(neighbours.context(pieces, other), rejected=gained, nearby=bool(sheet))
                context = swinging[0] if swinging else calm
                pieces[other] = replace(editor, context=context).give_way(pieces[other], index, taken)
    return pieces
