"""A record drawn over its scan."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import compress
from typing import Self

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.correction.geometry import LineGeometry
from seismo_core.study.document.parts import Line
from seismo_core.times import format_utc
from seismo_core.tracing.piece import Piece
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import colours

_ARC_SPACING_PX = 45


@dataclass(frozen=True)
class _Drawing:
    """A piece as polylines, with the box around each."""

    piece: Piece
    parts: list[tuple[str, Array]]
    low: Array
    high: Array

    @classmethod
    def of(cls, piece: Piece) -> Self:
        curve = piece.curve()
        points = curve.points_px
        drawn = np.ones(max(len(points) - 1, 0), bool)
        for first, last in (*curve.missing, *curve.doubts):
            drawn[first:last] = False
        runs = np.flatnonzero(np.diff(drawn, prepend=False, append=False)).reshape(-1, 2)
        parts = [("ink", points[first : last + 1]) for first, last in runs]
        for kind, pairs in (("missing", curve.missing), ("flag", curve.doubts), ("clipped", curve.clipped)):
            parts += [(kind, points[first : last + 1]) for first, last in pairs]
        low, high = (np.reshape([end(run, axis=0) for _, run in parts], (-1, 2)) for end in (np.min, np.max))
        return cls(piece, parts, low, high)


class RecordOverlay:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._drawings: dict[int, _Drawing] = {}
        self._place: tuple[object, tuple[LineGeometry, Array] | None] = (None, None)

    def paint_curves(self, pen: Pen) -> None:
        """The selected line is orange and the others purple. Clipping is green.

        A flagged part is dotted, in its line's colour. On the selected line it also has a blue box.
        """
        document = self._workspace.document
        for paint in document.sheet.painted_out if document.sheet else ():
            pen.brush(paint.points_px, paint.radius_px, colours.GREY)
        pieces = [line.piece for line in document.record.lines] if document.record else []
        self._drawings = {id(piece): self._drawings.get(id(piece)) or _Drawing.of(piece) for piece in pieces}
        corners = np.array(pen.corners_px())
        for index, piece in sorted(enumerate(pieces), key=lambda each: each[0] == document.line_index):
            drawing = self._drawings[id(piece)]
            seen = (drawing.high >= corners.min(axis=0)).all(axis=1) & (drawing.low <= corners.max(axis=0)).all(axis=1)
            is_selected = index == document.line_index
            colour = colours.ORANGE if is_selected else colours.PURPLE
            for kind, points in compress(drawing.parts, seen):
                if kind == "flag":
                    pen.dotted(points, colour)
                    if is_selected:
                        pen.box(points, colours.FLAG)
                elif kind == "clipped":
                    pen.line(points, colours.GREEN, width=4)
                    pen.label(tuple(points[len(points) // 2]), "clipped", room=30)
                elif kind == "missing":
                    pen.line(points, colours.RED, dashed=True)
                else:
                    pen.line(points, colour)

    def _straightened(self, line: Line) -> tuple[LineGeometry, Array] | None:
        record, sheet = self._workspace.document.record, self._workspace.document.sheet
        if record is None or sheet is None or not line.piece.stretches:
            return None
        inputs = (line, sheet.frame, record.geometry)
        if self._place[0] != inputs:
            try:
                drum_line = line.as_drum_line()
                place = LineGeometry(drum_line, sheet.frame, record.geometry)
                straight = place.straightened(drum_line.curve.points_px)
                self._place = inputs, (place, np.array([straight.min(axis=0), straight.max(axis=0)]))
            except InputError:
                self._place = inputs, None
        return self._place[1]

    def paint_geometry(self, pen: Pen, px_per_mm: float, arcs: bool) -> None:
        """The rest line, and equal-time arcs that should run along the steepest strokes."""
        line = self._workspace.document.line
        if (found := self._straightened(line)) is None:
            return
        place, ((left, top), (right, bottom)) = found
        rest = [(left, 0.0)]
        level = 0.0
        for x, y in sorted(place.levelled(line.slips_px).tolist()):
            rest = [*rest, (x, level), (x, y)]
            level = y
        pen.line(place.to_px([*rest, (right, level)]), colours.PURPLE, dashed=True)
        if arcs:
            step = 2.0 ** np.ceil(np.log2(_ARC_SPACING_PX / px_per_mm))
            reach = np.linspace(min(top, 0) * 1.1 - 1, max(bottom, 0) * 1.1 + 1, 24)
            seen = place.levelled(pen.corners_px())[:, 0]
            for x in np.arange(max(left, seen.min() - 20) // step + 1, min(right, seen.max() + 20) / step) * step:
                pen.line(place.to_px(np.column_stack([np.full_like(reach, x), reach])), "#A056B4E9", width=1)

    def paint_timing(self, pen: Pen) -> None:
        """Marks, labelled with their times; inferred marks as rings; the timed mark, ringed; and picks."""
        document = self._workspace.document
        if (record := document.record) is None:
            return
        outcome = self._workspace.waveforms.current(document.key)
        correction = outcome and outcome.correction
        for line in record.lines:
            pen.dots(line.marks_px, colours.GREEN, "square")
            pen.dots(line.slips_px, colours.PURPLE)
        marked = next((line.marks_px for line in record.lines if line.marks_px), ())
        if marked and document.sheet:
            first = marked[document.sheet.frame.to_mm(marked)[:, 0].argmin()]
            pen.dots([record.timing.timed_mark_px or first], colours.GREEN, "ring", 10)
        for phase, pick in record.picks.items():
            if pick.point_px:
                pen.dots([pick.point_px], colours.YELLOW)
                pen.label(pick.point_px, phase, colours.YELLOW)
        if not correction or document.sheet is None:
            return
        clicked, inferred = correction.mark_times_s()
        pen.dots([correction.place_at(time)[1] for time in inferred], colours.GREEN, "ring", 5)
        frame = document.sheet.frame
        marks = [mark for line in record.lines for mark in sorted(line.marks_px, key=lambda p: frame.to_mm(p)[0])]
        for mark, time in zip(marks, clicked, strict=False):
            text = format_utc(correction.waveform.start + timedelta(seconds=float(time)))[11:]
            pen.label(mark, text.rstrip("0").rstrip("."), above=-28, room=50 * (len(record.lines) > 2))
