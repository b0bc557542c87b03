"""Edits of the selected piece, applied in the order they were asked for, and the live preview."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from seismo_core import tracing
from seismo_core.basics import Array, Point, Progress
from seismo_core.study.document.parts import Record
from seismo_core.study.records.automatic import Found
from seismo_core.study.records.line_edits import moved_start
from seismo_core.tracing.context import Context
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.editing.sharing import Neighbours, edited
from seismo_core.tracing.piece import Piece
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import STOPPED, Jobs
from smoketrace.window.state.scans import Scans

if TYPE_CHECKING:  # the tracer imports numba, which would delay the window's start
    from seismo_core.tracing.tracer import Tracer


Edit = Callable[[Editor, Piece], Piece]


@dataclass(frozen=True)
class _Request:
    label: str
    edit: Edit
    tracer: "Tracer"
    key: str
    line: int
    point: Point | None


class Tracing(QObject):
    changed = Signal()
    """The preview or the waiting clicks changed."""
    told = Signal(object)

    def __init__(self, document: Document, scans: Scans, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._scans, self._jobs = document, scans, jobs
        self._tracer: tuple[object, Tracer] | None = None
        self._queue: deque[_Request] = deque()
        self._wanted: Callable[[Editor], list[Array]] | None = None
        self._warmed = False
        self._neighbours = Neighbours()
        self.preview: list[Array] = []
        scans.changed.connect(self._warm_up)
        document.changed.connect(self.clear_preview)
        document.replaced.connect(self.abandon)

    @property
    def tracer(self) -> "Tracer | None":
        """None until the scan is read and its resolution is known."""
        scan = self._scans.scan
        sheet = self._document.sheet
        record = self._document.record
        if scan is None or sheet is None or record is None or not scan.loaded or sheet.dpi_source == "unknown":
            return None
        arm = record.geometry.signed_arm_mm
        inputs = (scan, sheet.frame, arm, record.swing_mm, sheet.painted_out)
        if self._tracer is None or self._tracer[0] != inputs:
            tracer = tracing.Tracer(
                scan, sheet.frame, arm_length_mm=arm, swing_mm=record.swing_mm, painted_out=sheet.painted_out
            )
            self._tracer = inputs, tracer
        return self._tracer[1]

    @property
    def waiting(self) -> list[Point]:
        return [request.point for request in self._queue if request.point]

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    def ready(self) -> bool:
        """Whether there is a tracer. If not, the user is told why."""
        if self.tracer is None:
            self._jobs.failed.emit("Tracing can begin once the scan is read and its resolution is known.")
        return self.tracer is not None

    def _pieces(self, key: str) -> list[Piece]:
        record = self._document.study.records.get(key)
        return [line.piece for line in record.lines] if record else []

    def _context(self, key: str, line: int) -> Context:
        return self._neighbours.context(self._pieces(key), line)

    def find(
        self,
        label: str,
        doing: str,
        work: Callable[[Record, "Tracer", Progress], Found],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Let a search fill in the selected record's lines. Settings that are typed meanwhile are kept."""
        key = self._document.key
        before = self._document.record
        tracer = self.tracer
        if not self.ready() or key is None or before is None or tracer is None:
            return

        def done(found: Found) -> None:
            now = self._document.study.records.get(key)
            if now is None or now.lines != before.lines:
                self._jobs.failed.emit("The curves were edited during the search, so its result was not used.")
                return
            new = {name: value for name, value in found.record.timing if value != getattr(before.timing, name)}
            record = now.changed(
                lines=found.record.lines,
                picks=found.record.picks,
                timing=now.timing.changed(**new),
                measured=found.record.measured
                | {name: value for name, value in now.measured.items() if value != before.measured.get(name)},
            )
            self._document.commit(self._document.study.put("records", key, record), label)
            self.told.emit([*found.told, *found.warnings])

        self._jobs.submit("search", doing, lambda progress: work(before, tracer, progress), done, failed)

    def _warm_up(self) -> None:
        """The first run on a machine compiles the search; let that happen before the first click."""
        scan = self._scans.scan
        sheet = self._document.sheet
        if scan and sheet and scan.loaded and not self._warmed:
            self._warmed = True
            editor = Editor(tracing.Tracer(scan, sheet.frame))
            x, y = (scan.info.width / 2, scan.info.height / 2)
            ends = [(x, y), (min(x + 60, 2 * x - 1), y)]
            self._jobs.submit("trace", "Preparing the tracer", lambda _: editor.through(ends), _ignore, _ignore)

    def edit(self, label: str, edit: Edit, point: Point | None = None) -> None:
        """`point` is shown as waiting until the edit is done."""
        tracer = self.tracer
        key = self._document.key
        if tracer is None or key is None:
            return
        self.clear_preview()
        self._jobs.drop("ahead")
        self._queue.append(_Request(label, edit, tracer, key, self._document.line_index, point))
        if len(self._queue) == 1:
            self._start()

    def abandon(self) -> None:
        """Forget the edits that are not done yet."""
        self._jobs.drop("trace")
        self._jobs.drop("search")
        self._queue.clear()
        self.changed.emit()

    def _start(self) -> None:
        self.changed.emit()
        if not self._queue:
            return
        request = self._queue[0]
        before = self._pieces(request.key)
        if request.line >= len(before):
            self.abandon()
            return

        def done(pieces: list[Piece]) -> None:
            self._queue.popleft()
            current = self._pieces(request.key) == before
            clicks = pieces[request.line].clicks
            if current:
                study = self._document.study
                record = study.records[request.key]
                lines = [
                    line if piece is line.piece else line.changed(piece=piece)
                    for line, piece in zip(record.lines, pieces, strict=True)
                ]
                self._document.commit(study.put("records", request.key, record.changed(lines=lines)), request.label)
                if moved := moved_start(record, record.changed(lines=lines), request.tracer.frame):
                    self.told.emit(moved)
                elif others := [
                    str(index + 1)
                    for index, piece in enumerate(pieces)
                    if index != request.line and piece is not before[index]
                ]:
                    self.told.emit(
                        f"Line {request.line + 1} took ink from line {' and '.join(others)}, which was traced again."
                    )
            self._start()
            if current and not self._queue and clicks and clicks[-1:] != before[request.line].clicks[-1:]:
                ahead = partial(request.tracer.prepare, clicks[-1], self._context(request.key, request.line))
                self._jobs.submit("ahead", "", ahead, _ignore, _ignore)

        def work(progress: Progress) -> list[Piece]:
            editor = Editor(request.tracer, progress)
            return edited(editor, self._neighbours, before, request.line, request.edit, request.point)

        self._jobs.submit("trace", "Following the ink", work, done, self._fail)

    def _fail(self, message: str) -> None:
        self.abandon()
        if message != STOPPED:
            self._jobs.failed.emit(message)

    def show_preview(self, curves: Callable[[Editor], list[Array]]) -> None:
        """Of the requests that come while one is being worked out, only the latest is kept."""
        self._wanted = curves
        self._jobs.drop("final preview")
        self._next_preview()

    def _next_preview(self) -> None:
        wanted = self._wanted
        tracer = self.tracer
        key = self._document.key
        if wanted is None or key is None or tracer is None or self._queue or self._jobs.busy("preview"):
            return
        self._wanted, context = None, replace(self._context(key, self._document.line_index), previewing=True)

        def show(curves: list[Array]) -> None:
            self.preview = curves
            self.changed.emit()

        def done(curves: list[Array]) -> None:
            show(curves)
            if curves and self._wanted is None:  # the mouse rests, so there is time to trace the neighbours too
                editor = partial(Editor, tracer, context=replace(context, previewing=False))
                self._jobs.submit("final preview", "", lambda progress: wanted(editor(progress)), show, _ignore)
            self._next_preview()

        self._jobs.submit(
            "preview", "", lambda progress: wanted(Editor(tracer, progress, context)), done, lambda _: done([])
        )

    def clear_preview(self) -> None:
        self._jobs.drop("preview")
        self._jobs.drop("final preview")
        self._wanted = None
        self.preview = []
        self.changed.emit()


def _ignore(_: object) -> None:
    pass
