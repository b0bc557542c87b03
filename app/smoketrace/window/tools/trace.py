"""Clicking along the trace."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from seismo_core.basics import Array, Point
from seismo_core.tracing.editing.by_hand import rounded
from seismo_core.tracing.editing.editor import Editor, place_of, with_handle
from seismo_core.tracing.piece import Kind, Piece, nearest_on
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.tracing import Edit
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tools.curve_menu import add_curve_menu
from smoketrace.window.tools.tool import GRAB_PX, Tool
from smoketrace.window.widgets import colours

KINDS: dict[Kind, tuple[str, str, str]] = {
    "ink": (
        "Follow ink",
        "T",
        "Click on the trace and the curve follows it. Where it strays, click on the correct ink.",
    ),
    "line": ("Polyline", "P", "Click to draw a straight stretch from the click before it."),
    "bezier": ("Bézier", "B", "Click peaks and troughs to add curved stretches, then drag their square handles."),
    "missing": (
        "Missing",
        "M",
        "Click where the trace comes back; the stretch from the click before it is recorded as lost.",
    ),
}


class TraceTool(Tool):
    colour = colours.SKY

    def __init__(self, workspace: Workspace, view: ScanView, kind: Kind) -> None:
        super().__init__(workspace, view)
        self._kind = kind
        self.name, self.key, self.hint = KINDS[kind]

    def _controls(self) -> list[tuple[int, int, Point]]:
        stretches = enumerate(self.document.line.piece.stretches)
        return [
            (index, which, point) for index, stretch in stretches for which, point in enumerate(stretch.handles or ())
        ]

    def handles(self) -> list[Point]:
        if self.workspace.tracing.busy:  # the indices are about to change
            return []
        return [*self.document.line.piece.clicks, *(point for _, _, point in self._controls())]

    def _aim(self, editor: Editor, point: Point, reach_px: float) -> Point:
        x, y = editor.tracer.snap(point, reach_px) if self._kind in ("ink", "missing") else point
        return round(x, 2), round(y, 2)

    def _reach_px(self) -> float:
        return float(np.clip(4 / self.view.camera.zoom, 3, 60))

    def _adding(self, point: Point, inside: bool) -> Edit:
        reach = self._reach_px()

        def add(editor: Editor, piece: Piece) -> Piece:
            aimed = self._aim(editor, point, reach)
            if aimed in piece.clicks:
                return piece
            return editor.add(piece, place_of(piece, aimed, editor.tracer.frame, inside), aimed, self._kind)

        return add

    def _moving(self, index: int, point: Point) -> Edit:
        count = len(self.document.line.piece.clicks)
        reach = self._reach_px()
        if index >= count:
            stretch, which, _ = self._controls()[index - count]
            return lambda _, piece: with_handle(piece, stretch, which, point)
        return lambda editor, piece: editor.move(piece, index, self._aim(editor, point, reach))

    def _preview(self, edit: Edit) -> None:
        piece = self.document.line.piece

        def curves(editor: Editor) -> list[Array]:
            old = {id(stretch) for stretch in piece.stretches}
            return [np.array(new.points) for new in edit(editor, piece).stretches if id(new) not in old]

        self.workspace.tracing.show_preview(curves)

    def click(self, point: Point, control: bool) -> None:
        self.workspace.tracing.edit("Add a click", self._adding(point, control), point)

    def hover(self, point: Point | None, control: bool) -> None:
        if point is None or not self.document.line.piece.clicks:
            self.workspace.tracing.clear_preview()
        else:
            self._preview(self._adding(point, control))

    def drag(self, index: int, point: Point) -> None:
        super().drag(index, point)
        if index < len(self.handles()):
            self._preview(self._moving(index, point))

    def move(self, index: int, point: Point) -> None:
        self.workspace.tracing.edit("Move a point", self._moving(index, point), point)

    def remove(self, index: int) -> None:
        if index < len(self.document.line.piece.clicks):
            self.workspace.tracing.edit("Delete a click", lambda editor, piece: editor.remove(piece, index))

    def nudge(self, index: int, offset: Point) -> None:
        """Move a click by one step.

        Its position is read when the edit runs, since a held key is faster than the tracer.
        """
        count = len(self.document.line.piece.clicks)
        if index >= count:
            super().nudge(index, offset)
            return

        def nudge(editor: Editor, piece: Piece) -> Piece:
            last = np.subtract((editor.tracer.paper.scan.info.width, editor.tracer.paper.scan.info.height), 1)
            (point,) = rounded([np.clip(np.add(piece.clicks[index], offset), 0, last)])
            return editor.move(piece, index, point)

        self.workspace.tracing.edit("Nudge a point", nudge)

    def cancel(self) -> None:
        super().cancel()
        self.workspace.tracing.clear_preview()

    def extend_menu(self, menu: QMenu, point: Point) -> None:
        stretches = self.document.line.piece.stretches
        distances = [nearest_on(np.array(stretch.points), point)[0] for stretch in stretches]
        if self.workspace.tracing.busy:
            return
        reach_px = 3 * GRAB_PX / self.view.camera.zoom
        if distances and min(distances) <= reach_px:
            self._add_stretch_menu(menu, distances.index(min(distances)), point)
        add_curve_menu(menu, self.workspace, point, reach_px)
        menu.addSeparator()

    def _add_stretch_menu(self, menu: QMenu, index: int, point: Point) -> None:
        stretches = self.document.line.piece.stretches
        menu.addSection("This stretch")
        for kind, (name, _, _) in KINDS.items():
            action = menu.addAction(name, partial(self._restyle, index, kind))
            action.setCheckable(True)
            action.setChecked(kind == stretches[index].kind)
        menu.addAction(
            "Mark or unmark this top as clipped",
            lambda: self.workspace.tracing.edit(
                "Mark clipping", lambda editor, piece: editor.with_clipping(piece, index, point)
            ),
        )

    def _restyle(self, index: int, kind: Kind) -> None:
        self.workspace.tracing.edit("Change a stretch", lambda editor, piece: editor.restyle(piece, index, kind))

    def paint(self, pen: Pen) -> None:
        piece = self.document.line.piece
        tracing = self.workspace.tracing
        for curve in tracing.preview:
            pen.line(curve, colours.SKY)
        for index, which, point in self._controls():
            pen.line([piece.clicks[index + which], point], colours.GREY, width=1)
            pen.dots([point], colours.SKY, "square", 3)
        pen.dots(piece.clicks, colours.ORANGE)
        pen.dots(tracing.waiting, colours.SKY, "ring", 5)
        super().paint(pen)
