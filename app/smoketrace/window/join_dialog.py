"""Joining the parts of a sheet: each seam is shown, and may be placed by hand."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QListWidget, QScrollArea, QVBoxLayout, QWidget

from seismo_core.basics import Array, Point, Progress, part_of
from seismo_core.scan import Scan, open_scan
from seismo_core.scan.joining.mosaic import Mosaic, check_count, check_parts
from seismo_core.scan.joining.preview import seam_picture
from seismo_core.scan.joining.seams import Seam, seam_by_hand
from seismo_core.study.document.sheets import sheet_of
from smoketrace.window.canvas.pointer import Pointer
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tools.pairs import NumberedPoints
from smoketrace.window.widgets.message_strip import MessageStrip, plain_label
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.writing import Write

_LANE = "join"
_BY_HAND = (
    "To place a part by hand, click the same point on both scans, near one end of the seam. Repeat that near the other "
    "end. Scroll to zoom, and drag to pan. Drag a point to move it, or point at it and press Delete."
)
_TEAR = (
    "Find a line on both sides of the tear. Click where it ends on the first scan, left of the tear. On the second "
    "scan, click where it continues. Repeat that for a line at the other end of the tear, and where the tear bends. "
    "Scroll to zoom, and drag to pan."
)


@dataclass
class _Join:
    """The join between two successive parts."""

    points: tuple[list[Point], list[Point]] = field(default_factory=lambda: ([], []))
    seam: Seam | None = None
    picture: Array | None = None
    problem: str = ""
    request: object = None
    """The latest request. The results of earlier requests are dropped."""


class JoinDialog(QDialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, paths: list[Path], then: Callable[[Path], object]
    ) -> None:
        """A single path means the two sides of a torn sheet. `then` is called with the joined file."""
        super().__init__(parent)
        self.setWindowTitle("Join scans")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace, self._then = workspace, then
        self._paths = paths * 2 if len(paths) == 1 else list(paths)
        self._scans: dict[Path, Scan] = {}
        self._open = ExitStack()
        self._joins: dict[tuple[Path, Path], _Join] = {}
        self._build()
        self.finished.connect(self._let_go)
        self.status.say("Reading the scans…")
        workspace.jobs.submit(_LANE, "Reading the parts", self._read, self._begin, self._fail)

    def _build(self) -> None:
        self.seams = QListWidget()
        self.seams.setWordWrap(True)
        self.seams.currentRowChanged.connect(self._show)
        self.views = ScanView(), ScanView()
        self._tools = [NumberedPoints(self._workspace, view, self._points_changed) for view in self.views]
        self._names = plain_label(), plain_label()
        for view, tool in zip(self.views, self._tools, strict=True):
            view.overlays = [Pointer(view, tool).paint]
        self.picture = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        scrolled = QScrollArea(widgetResizable=True)
        scrolled.setWidget(self.picture)
        self.hint, self.status = plain_label(), MessageStrip()
        self.exchange = button(
            "Exchange the two parts", "Put the parts into the order in which they overlap.", self._exchange
        )
        self.automatic = button("Remove the points", "Match these two parts automatically again.", self._forget_points)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        self.save = button("Save and open…", "Write the joined sheet as a TIFF, and add it to the study.", self._save)
        buttons.addButton(self.save, QDialogButtonBox.ButtonRole.ActionRole)
        for control in (self.exchange, self.automatic, self.save):
            control.setAutoDefault(False)
            control.setEnabled(False)
        scans = row(*(column(name, view, stretch=view) for name, view in zip(self._names, self.views, strict=True)))
        key = plain_label("The seam. The first part's ink is orange, the second's blue, and ink on both is black.")
        panes = split(
            {
                column(self.seams, self.exchange, self.automatic, stretch=self.seams): 190,
                column(scans, self.hint, stretch=scans): 620,
                column(key, scrolled, stretch=scrolled): 400,
            }
        )
        layout = QVBoxLayout(self)
        layout.addWidget(panes, 1)
        layout.addWidget(self.status)
        layout.addWidget(buttons)
        self.resize(self.screen().availableSize().boundedTo(QSize(1280, 680)))

    def _read(self, progress: Progress) -> dict[Path, Scan]:
        check_count(len(self._paths))
        files = list(dict.fromkeys(self._paths))
        scans = {
            path: self._open.enter_context(open_scan(path, progress=part_of(progress, number, len(files))))
            for number, path in enumerate(files)
        }
        check_parts([scans[path] for path in self._paths])
        return scans

    def _fail(self, message: str) -> None:
        self.status.say(message, "error")

    def _let_go(self) -> None:
        self._workspace.jobs.drop(_LANE)
        for view in self.views:
            view.display(None, None)
        self._workspace.jobs.finally_run(_LANE, self._open.close)

    def _begin(self, scans: dict[Path, Scan]) -> None:
        self._scans, shown = scans, max(self.seams.currentRow(), 0)
        for pair in pairwise(self._paths):
            if pair not in self._joins:
                self._joins[pair] = _Join()
                self._match(pair)
        self.seams.clear()
        self.seams.addItems([""] * (len(self._paths) - 1))
        self.seams.setCurrentRow(shown)

    @property
    def _pair(self) -> tuple[Path, Path]:
        number = max(self.seams.currentRow(), 0)
        return self._paths[number], self._paths[number + 1]

    def _match(self, pair: tuple[Path, Path]) -> None:
        join, parts = self._joins[pair], [self._scans[path] for path in pair]
        pairs = list(zip(*join.points, strict=False))
        join.seam, join.picture, join.problem, join.request = None, None, "", (request := object())
        if (any(join.points) or pair[0] == pair[1]) and len(pairs) < 2:
            join.problem = "Click at least two pairs of points."
            return

        def work(progress: Progress) -> tuple[Seam, Array]:
            from seismo_core.scan.joining.matching import find_seam  # scikit-image is slow to import

            seam = seam_by_hand(parts[0], parts[1], pairs) if pairs else find_seam(parts[0], parts[1], progress)
            return seam, seam_picture(parts[0], parts[1], seam)

        def done(result: tuple[Seam | None, Array | None], problem: str = "") -> None:
            if join.request is request:
                (join.seam, join.picture), join.problem = result, problem
                order, shown = list(pairwise(self._paths)), self._joins[self._pair]
                if problem and pair in order and shown.seam and not any(shown.points):
                    self.seams.setCurrentRow(order.index(pair))
                self._show()

        self._workspace.jobs.submit(_LANE, "Matching the parts", work, done, partial(done, (None, None)))

    def _points_changed(self) -> None:
        self._match(self._pair)
        self._show()

    def _forget_points(self) -> None:
        self._joins[self._pair].points = ([], [])
        self._points_changed()

    def _exchange(self) -> None:
        number = self.seams.currentRow()
        self._paths[number : number + 2] = self._pair[::-1]
        self._begin(self._scans)

    def _show(self) -> None:
        if self.seams.currentRow() < 0:
            return
        joins = [self._joins[pair] for pair in pairwise(self._paths)]
        for number, join in enumerate(joins):
            state = "placed" if join.seam else "not placed" if join.problem else "matching…"
            names = " and ".join(dict.fromkeys(path.name for path in self._paths[number : number + 2]))
            self.seams.item(number).setText(f"{names}: {state}")
        join, torn = self._joins[self._pair], self._pair[0] == self._pair[1]
        sides = (": the left side of the tear", ": the right side of the tear") if torn else ("", "")
        for path, view, tool, name, points, side in zip(
            self._pair, self.views, self._tools, self._names, join.points, sides, strict=True
        ):
            view.display(self._scans[path], sheet_of(self._scans[path]))
            name.setText(path.name + side)
            tool.points = points
        self.hint.setText(_TEAR if torn else _BY_HAND)
        self.picture.setPixmap(QPixmap() if join.picture is None else _pixmap(join.picture))
        self.status.say(
            join.seam.describe() if join.seam else join.problem or "Matching…", "warning" if join.problem else "info"
        )
        self.exchange.setEnabled(not torn)
        self.automatic.setEnabled(any(join.points))
        self.save.setEnabled(all(join.seam for join in joins))

    def _save(self) -> None:
        parts = [self._scans[path] for path in self._paths]
        seams = [seam for pair in pairwise(self._paths) if (seam := self._joins[pair].seam)]

        def write(path: Path, progress: Progress) -> None:
            Mosaic(parts, seams).write(path, progress)

        def done(path: Path, _: None) -> None:
            self.accept()
            self._then(path)

        first = self._paths[0]
        Write(self, write, done, self._fail, _LANE, inputs=frozenset(self._paths)).choose(
            "Save the joined sheet", first.with_name(f"{first.stem}-joined"), {".tif": "TIFF"}
        )


def _pixmap(pixels: Array) -> QPixmap:
    height, width, _ = pixels.shape
    return QPixmap.fromImage(QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888).copy())
