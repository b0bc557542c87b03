"""Going through the flagged parts of a record, the likeliest errors first."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QWidget

from seismo_core.basics import Array
from seismo_core.tracing.editing import review
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.piece import CAUSES, Piece
from smoketrace.window.canvas.camera import Camera
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column, row

_SHOWN_MM = 14.0


class ReviewSettings(QWidget):
    def __init__(self, workspace: Workspace, view: ScanView, tab: QWidget) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._view = view
        self._place: tuple[str | None, review.Flagged, Array] | None = None
        """The flag last shown, and its points. An edit may have replaced it since."""
        self._rejected: list[Array] = []
        self.count = plain_label()

        def keyed(text: str, key: str, tip: str, run: Callable[[], object]) -> QPushButton:
            made = button(text, f"{tip} <b>{key}</b>", run)
            action = QAction(tab)
            action.setShortcut(QKeySequence(key))
            action.triggered.connect(lambda: run() if made.isEnabled() else None)
            tab.addAction(action)
            return made

        self._steps = (
            keyed("Previous", "Shift+D", "Show the flag before this one.", lambda: self._step(-1)),
            keyed("Next flag", "D", "Show the next part that may be wrong, likeliest first.", lambda: self._step(1)),
        )
        self._verdicts = (
            keyed("Other route", "O", "Take the dashed route; again to search for another.", self._other),
            keyed("Keep it", "K", "Confirm this part as it is, and go on.", self._keep),
        )
        column(self.count, row(*self._steps), row(*self._verdicts), into=self)

    def _pieces(self) -> list[Piece]:
        return [line.piece for line in self._document.record.lines] if self._document.record else []

    @property
    def current(self) -> review.Flagged | None:
        """The flag at the place last shown."""
        if self._place is None or self._place[0] != self._document.key:
            return None
        _, shown, points = self._place
        pieces = self._pieces()
        low, high = points.min(axis=0) - 10, points.max(axis=0) + 10
        same = [
            flagged
            for flagged in review.queue(pieces)
            if (flagged.line, flagged.stretch) == (shown.line, shown.stretch)
        ]
        near = (
            flagged
            for flagged in same
            if ((flagged.points(pieces) >= low) & (flagged.points(pieces) <= high)).all(axis=1).any()
        )
        return shown if shown in same else next(near, None)

    def refresh(self) -> None:
        queue = review.queue(self._pieces())
        current = self.current
        if current:
            lost = self._pieces()[current.line].stretches[current.stretch].kind == "missing"
            cause = "left as missing" if lost else CAUSES[current.flag.cause]
            text = f"Flag {queue.index(current) + 1} of {len(queue)}: {cause}."
            if current.flag.rival:
                text += " The next-best route is dashed."
        elif queue:
            text = "1 part is flagged." if len(queue) == 1 else f"{len(queue)} parts are flagged."
        else:
            text = "Nothing is flagged."
        self.count.setText(text)
        for buttons, enabled in ((self._steps, queue), (self._verdicts, current)):
            for control in buttons:
                control.setEnabled(bool(enabled))

    def paint(self, pen: Pen) -> None:
        if current := self.current:
            pen.line(current.flag.rival, colours.BLUE, width=2.2, dashed=True)
            pen.dots(current.points(self._pieces())[[0, -1]].tolist(), colours.YELLOW, "ring", 7)

    def _step(self, way: int) -> None:
        pieces = self._pieces()
        sheet = self._document.sheet
        queue = review.queue(pieces)[::way]
        if not queue or sheet is None:
            return
        last = self.current or (self._place[1] if self._place and self._place[0] == self._document.key else None)
        later = (flag for flag in queue if last and (flag.rank > last.rank if way > 0 else flag.rank < last.rank))
        flagged = next(later, queue[0])
        points = flagged.points(pieces)
        self._place = (self._document.key, flagged, points)
        self._rejected = []
        shown = np.vstack([points, np.reshape(flagged.flag.rival, (-1, 2))])
        across_px = max(min(_SHOWN_MM / sheet.frame.pixel_mm, 400), 1.4 * np.ptp(shown, axis=0).max(), 120)
        x, y = ((shown.min(axis=0) + shown.max(axis=0)) / 2).tolist()
        self._document.select(self._document.key, flagged.line)
        self._view.look_at(Camera((x, y), min(self._view.width(), self._view.height()) / across_px))
        self._view.setFocus()
        self.refresh()

    def _other(self) -> None:
        if (flagged := self.current) is None or self._workspace.tracing.busy:
            return
        self._document.select(self._document.key, flagged.line)
        if self._document.line.piece.stretches[flagged.stretch].kind == "missing":  # the route that was not trusted
            self._workspace.tracing.edit(
                "Try a route", lambda editor, piece: editor.restyle(piece, flagged.stretch, "ink")
            )
            return
        rejected = self._rejected

        def edit(editor: Editor, piece: Piece) -> Piece:
            return editor.next_best(piece, flagged, rejected)

        self._workspace.tracing.edit("Take another route", edit)

    def _keep(self) -> None:
        if (flagged := self.current) and (record := self._document.record) and not self._workspace.tracing.busy:
            piece = review.accepted(record.lines[flagged.line].piece, flagged)
            assert self._place
            self._place = (self._place[0], flagged, np.full((1, 2), np.inf))
            self._document.put_record(record.with_line(flagged.line, piece=piece), "Confirm a flagged part")
            self._step(1)
