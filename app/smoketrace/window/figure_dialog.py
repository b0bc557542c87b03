"""Save figure: choose a figure for print, see it at its size on the page, and save it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QPlainTextEdit,
    QScrollArea,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from seismo_core.basics import Progress
from seismo_core.figures import figure_numbers
from seismo_core.figures.saving import DPI_RANGE, USUAL_DPI, encode_figure
from seismo_core.figures.style import MM_PER_INCH, ONE_COLUMN_MM, TWO_COLUMNS_MM, WIDTHS_MM
from seismo_core.files import write_files
from seismo_core.formats.tables.writing import csv_bytes
from seismo_core.study.reports.drawing import Drawing
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import button
from smoketrace.window.writing import Write, wrote

_KINDS = {".pdf": "PDF", ".svg": "SVG drawing", ".png": "PNG picture"}
_WIDTHS = {"One column": ONE_COLUMN_MM, "Two columns": TWO_COLUMNS_MM, "Another width": None}
_LANE = "Drawing"
_SHARPER = 2
"""The preview has this many times the screen's resolution, so that small type is readable."""


class FigureDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, drawings: Sequence[Drawing], first: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Save figure")
        self._workspace, self._drawings = workspace, drawings
        self.figures, self.columns, self.status = QListWidget(), QComboBox(), MessageStrip()
        self.figures.addItems([drawing.title for drawing in drawings])
        self.columns.addItems(list(_WIDTHS))
        self.width_mm, self.dpi = QSpinBox(suffix=" mm"), QSpinBox(suffix=" dpi")
        self.width_mm.setRange(*map(int, WIDTHS_MM))
        self.width_mm.setKeyboardTracking(False)
        self.dpi.setRange(*DPI_RANGE)
        self.dpi.setValue(USUAL_DPI)
        self.dpi.setToolTip("For a PNG, and for a scan in a figure. All else in a PDF or an SVG is sharp at any size.")
        self.with_numbers = QCheckBox("Save its numbers too, as CSV")
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.caption = QPlainTextEdit(readOnly=True, placeholderText="This figure has no draft caption.")
        self.caption.setToolTip("A draft of the caption, for you to copy.")
        self._save = button("Save…", "As PDF, SVG or PNG.", self._choose_file)
        self._lay_out()
        self.figures.currentRowChanged.connect(self._chosen)
        self.columns.textActivated.connect(self._columns_chosen)
        self.width_mm.valueChanged.connect(self._draw)
        self.finished.connect(lambda: workspace.jobs.drop(_LANE))
        self.figures.setCurrentRow(first)

    def _lay_out(self) -> None:
        page = QScrollArea(widgetResizable=True)
        page.setWidget(self.preview)
        self.figures.setFixedWidth(250)
        self.caption.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 12)
        left, right, buttons = QFormLayout(), QVBoxLayout(), QHBoxLayout()
        left.addRow(self.figures)
        for label, control in (("Width", self.columns), ("", self.width_mm), ("Resolution", self.dpi)):
            left.addRow(label, control)
        left.addRow(self.with_numbers)
        buttons.addWidget(self.status, 1)
        buttons.addStretch()
        for each in (self._save, button("Close", "Nothing more is saved.", self.reject)):
            each.setAutoDefault(False)
            buttons.addWidget(each)
        right.addWidget(page, 1)
        right.addWidget(self.caption)
        right.addLayout(buttons)
        layout = QHBoxLayout(self)
        layout.addLayout(left)
        layout.addLayout(right, 1)
        self.resize(self.screen().availableSize().boundedTo(QSize(1080, 680)))

    @property
    def drawing(self) -> Drawing:
        return self._drawings[self.figures.currentRow()]

    def _chosen(self) -> None:
        self.caption.setPlainText(self.drawing.caption)
        if self.width_mm.value() == round(self.drawing.width_mm):
            self._draw()
        else:
            self.width_mm.setValue(round(self.drawing.width_mm))

    def _columns_chosen(self, name: str) -> None:
        if width := _WIDTHS[name]:
            self.width_mm.setValue(round(width))
        else:
            self.width_mm.setFocus()
            self.width_mm.selectAll()

    def _draw(self) -> None:
        drawing, width, screen = self.drawing, self.width_mm.value(), self.screen()
        self.columns.setCurrentText(next(name for name, mm in _WIDTHS.items() if mm in (width, None)))
        ratio = max(screen.devicePixelRatio(), _SHARPER)
        dpi = ratio * screen.physicalDotsPerInchX()

        def shown(png: bytes) -> None:
            picture = QPixmap()
            picture.loadFromData(png)
            picture.setDevicePixelRatio(ratio)
            self.preview.setPixmap(picture)
            self._save.setEnabled(True)
            height = picture.height() / dpi * MM_PER_INCH
            self.status.say(f"It is shown at its size on the page, {width} by {height:.0f} mm.")

        self.preview.clear()
        self._save.setEnabled(False)
        self.status.say("Drawing…")
        self._workspace.jobs.drop(_LANE)
        self._workspace.jobs.submit(
            _LANE,
            _LANE,
            lambda _: encode_figure(drawing.plot(width_mm=width), "png", dpi),
            shown,
            lambda text: self.status.say(text, "warning"),
        )

    def _choose_file(self) -> None:
        drawing, width, dpi = self.drawing, self.width_mm.value(), self.dpi.value()
        with_numbers, workspace = self.with_numbers.isChecked(), self._workspace

        def write(path: Path, _: Progress) -> None:
            figure = drawing.plot(width_mm=width)
            files = {path: encode_figure(figure, path.suffix.lower().lstrip("."), dpi)}
            write_files(files | ({path.with_suffix(".csv"): csv_bytes(figure_numbers(figure))} if with_numbers else {}))

        def done(path: Path, _: None) -> None:
            self.status.tell(wrote(path))

        saving = Write(self, write, done, lambda text: self.status.say(text, "error"))
        saving.choose("Save figure", workspace.document.folder / drawing.name, _KINDS)
