"""The tools for tracing by hand, where the automatic tracer fails."""

import numpy as np
from PySide6.QtWidgets import QMenu

from seismo_core.basics import Array, InputError, Point
from seismo_core.study.records.line_edits import exchanged
from seismo_core.tracing.editing.by_hand import drawn_over, erased, rounded
from seismo_core.tracing.ink.painting import Paint
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.tools.tool import GRAB_PX, Brush, Tool
from smoketrace.window.widgets import colours


class Freehand(Brush):
    name, key, colour = "Freehand", "H", colours.SKY
    hint = "Drag along the ink. What you draw extends the curve, or replaces it between the same two times."

    def stroked(self, points: Array) -> None:
        reach_px = GRAB_PX / self.view.camera.zoom
        if np.ptp(points, axis=0).any():
            self.workspace.tracing.edit(
                "Draw freehand", lambda editor, piece: drawn_over(piece, points, editor.tracer.frame, reach_px)
            )


class Eraser(Brush):
    name, key, colour = "Erase", "E", colours.RED
    hint = "Drag over a part of this line's curve to erase it. Inside the curve, that part is recorded as missing."
    radius = GRAB_PX

    def stroked(self, points: Array) -> None:
        radius_px = self.radius_px
        self.workspace.tracing.edit("Erase a part", lambda _, piece: erased(piece, points, radius_px))


class PaintOut(Brush):
    name, key, colour = "Paint out", "I", colours.GREY
    hint = "Drag over a stain or a label, and the tracer will ignore it. Zoom in for a finer brush."
    radius = 12

    def stroked(self, points: Array) -> None:
        if sheet := self.document.sheet:
            paint = Paint(points_px=rounded(points), radius_px=round(self.radius_px, 2))
            self.document.edit_sheet("Paint out", painted_out=(*sheet.painted_out, paint))

    def extend_menu(self, menu: QMenu, point: Point) -> None:
        every = self.document.sheet.painted_out if self.document.sheet else ()
        kept = tuple(paint for paint in every if not paint.covers(np.array([point]))[0])
        if kept != every:
            menu.addAction("Remove this paint", lambda: self.document.edit_sheet("Remove paint", painted_out=kept))
            menu.addSeparator()


class Exchange(Tool):
    name, key = "Exchange", "X"
    hint = "Click where two traced lines meet. From there on, each takes the other's curve."
    _RADIUS = 2 * GRAB_PX

    def click(self, point: Point, control: bool) -> None:
        record, sheet = self.document.record, self.document.sheet
        if record is None or sheet is None:
            return
        try:
            record, (first, second) = exchanged(record, point, sheet.frame, self._RADIUS / self.view.camera.zoom)
        except InputError as error:
            self.workspace.jobs.failed.emit(str(error))
        else:
            self.document.put_record(record, "Exchange two lines")
            self.workspace.told.emit(f"Lines {first + 1} and {second + 1} were exchanged from there on.")

    def paint(self, pen: Pen) -> None:
        if self.view.cursor_px:
            pen.dots([self.view.cursor_px], self.colour, "ring", self._RADIUS)
