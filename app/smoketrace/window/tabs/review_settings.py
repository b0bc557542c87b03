"""Going through the parts of a record that the tracer was unsure of."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QWidget

from seismo_core.basics import Array
from seismo_core.tracing.editing import review
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.piece import Piece
from smoketrace.window.canvas.camera import Camera
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.notice import plain_label
from smoketrace.window.widgets.panel import button, column, row

_SHOWN_MM = 14.0


class ReviewSettings(QWidget):
    def __init__(self, workspace: Workspace, view: ScanView, tab: QWidget) -> None:
        super().__init__()
        self._workspace, self._document, self._view = workspace, workspace.document, view
        self._place: tuple[str | None, review.Doubt, Array] | None = None
        """The doubt last shown, and its points. An edit may have replaced it since."""
        self._rejected: list[Array] = []
        self.count = plain_label()

        def keyed(text: str, key: str, tip: str, run: Callable[[], object]) -> QPushButton:
            made, action = button(text, f"{tip} <b>{key}</b>", run), QAction(tab)
            action.setShortcut(QKeySequence(key))
            action.triggered.connect(lambda: run() if made.isEnabled() else None)
            tab.addAction(action)
            return made

        self._steps = (
            keyed("Previous", "Shift+D", "Show the doubt before this one.", lambda: self._step(-1)),
            keyed("Next doubt", "D", "Show the next part that may be wrong.", lambda: self._step(1)),
        )
        self._verdicts = (
            keyed("Other route", "O", "Try the next-best way through this place.", self._other),
            keyed("Keep it", "K", "Confirm this part as it is, and go on.", self._keep),
        )
        column(self.count, row(*self._steps), row(*self._verdicts), into=self)

    def _pieces(self) -> list[Piece]:
        return [line.piece for line in self._document.record.lines] if self._document.record else []

    @property
    def current(self) -> review.Doubt | None:
        """The doubt at the place last shown."""
        if self._place is None or self._place[0] != self._document.key:
            return None
        (_, shown, points), pieces = self._place, self._pieces()
        low, high = points.min(axis=0) - 10, points.max(axis=0) + 10
        same = [doubt for doubt in review.queue(pieces) if doubt[:2] == shown[:2]]
        near = (one for one in same if ((one.points(pieces) >= low) & (one.points(pieces) <= high)).all(axis=1).any())
        return shown if shown in same else next(near, None)

    def refresh(self) -> None:
        doubts, current = review.queue(self._pieces()), self.current
        if current:
            lost = self._pieces()[current.line].stretches[current.stretch].kind == "missing"
            text = f"Doubt {doubts.index(current) + 1} of {len(doubts)}" + ": left as missing." * lost
        else:
            text = f"{len(doubts)} part(s) in doubt, shown yellow." if doubts else "Nothing is in doubt."
        self.count.setText(text)
        for buttons, enabled in ((self._steps, doubts), (self._verdicts, current)):
            for one in buttons:
                one.setEnabled(bool(enabled))

    def paint(self, pen: Pen) -> None:
        if current := self.current:
            pen.dots(current.points(self._pieces())[[0, -1]].tolist(), colours.YELLOW, "ring", 7)

    def _step(self, way: int) -> None:
        pieces, sheet = self._pieces(), self._document.sheet
        doubts = review.queue(pieces)[::way]
        if not doubts or sheet is None:
            return
        last = self.current or (self._place[1] if self._place and self._place[0] == self._document.key else None)
        doubt = next((one for one in doubts if last and (one > last if way > 0 else one < last)), doubts[0])
        points = doubt.points(pieces)
        self._place, self._rejected = (self._document.key, doubt, points), []
        across_px = max(_SHOWN_MM / sheet.frame.pixel_mm, 1.4 * np.ptp(points, axis=0).max(), 160)
        x, y = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist()
        self._document.select(self._document.key, doubt.line)
        self._view.look_at(Camera((x, y), min(self._view.width(), self._view.height()) / across_px))
        self._view.setFocus()
        self.refresh()

    def _other(self) -> None:
        if (doubt := self.current) is None or self._workspace.tracing.busy:
            return
        self._document.select(self._document.key, doubt.line)
        if self._document.line.piece.stretches[doubt.stretch].kind == "missing":  # the route that was not trusted
            self._workspace.tracing.edit(
                "Try a route", lambda editor, piece: editor.restyle(piece, doubt.stretch, "ink")
            )
            return
        rejected = self._rejected

        def edit(editor: Editor, piece: Piece) -> Piece:
            return editor.next_best(piece, doubt, rejected)

        self._workspace.tracing.edit("Take another route", edit)

    def _keep(self) -> None:
        if (doubt := self.current) and (record := self._document.record) and not self._workspace.tracing.busy:
            piece = review.accepted(record.lines[doubt.line].piece, doubt)
            assert self._place
            self._place = (self._place[0], doubt, np.full((1, 2), np.inf))
            self._document.put_record(record.with_line(doubt.line, piece=piece), "Confirm a doubtful part")
            self._step(1)
