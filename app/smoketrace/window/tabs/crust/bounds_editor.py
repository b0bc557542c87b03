"""A table of layers in which any value may be LOW:HIGH."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHeaderView, QMenu, QPushButton, QTableWidget, QTableWidgetItem, QWidget

from seismo_core.basics import InputError
from seismo_core.crust import Bounds
from seismo_core.formats import read_bounds
from seismo_core.formats.velocity_models.as_text import parse_bounds, shipped_models
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import button, column, row

_HEADINGS = ("H (km)", "Vp", "Vs", "Density", "Qp", "Qs")


class BoundsEditor(QWidget):
    def __init__(self, use: Callable[[Bounds], object]) -> None:
        super().__init__()
        self._use = use
        self.table = QTableWidget(0, len(_HEADINGS))
        self.error = MessageStrip()
        self._cells: list[list[str]] = []
        self.table.setHorizontalHeaderLabels(_HEADINGS)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.setToolTip(
            "<p>Write LOW:HIGH to free a value. A blank density is 0.32 Vp + 0.77. The last row is the half-space.</p>"
        )
        self.table.itemChanged.connect(self._typed)
        start = QPushButton("Start from")
        start.setMenu(menu := QMenu(start))
        for name, model in shipped_models().items():
            if len(model.layers) < 12:
                menu.addAction(f"{name} ± 10 %", partial(use, Bounds.around(model, 0.1)))
        menu.addAction("A file…", self._open)
        buttons = row(
            button("Split the layer", "The selected one.", self._split),
            button("Remove it", "The selected layer.", self._remove),
            start,
        )
        column(self.table, self.error, buttons, stretch=self.table, into=self)

    def display(self, bounds: Bounds) -> None:
        if bounds.cells() != self._cells:
            self._cells = bounds.cells()
            self.error.clear()
            self._fill()

    def _fill(self) -> None:
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(self._cells))
            for number, layer in enumerate(self._cells):
                for place, text in enumerate(layer):
                    if item := self.table.item(number, place):
                        item.setText(text)
                    else:
                        self.table.setItem(number, place, QTableWidgetItem(text))

    def _attempt(self, make: Callable[[], Bounds]) -> None:
        """Try an edit. A refused edit is undone, so that the table shows only values that are in use."""
        try:
            self._use(make())
        except InputError as error:
            self.error.say(str(error), "error")
        self._fill()

    def _typed(self, item: QTableWidgetItem) -> None:
        cells = [list(layer) for layer in self._cells]
        cells[item.row()][item.column()] = item.text().strip()
        self._attempt(lambda: parse_bounds(cells))

    def _split(self) -> None:
        at = max(self.table.currentRow(), 0)
        cells = self._cells
        half = f"{float(cells[at][0].partition(':')[0]) / 2:g}"
        upper, lower = [half if float(half) else "10", *cells[at][1:]], [half, *cells[at][1:]]
        self._attempt(lambda: parse_bounds([*cells[:at], upper, lower, *cells[at + 1 :]]))

    def _remove(self) -> None:
        self._attempt(
            lambda: parse_bounds([cells for n, cells in enumerate(self._cells) if n != self.table.currentRow()])
        )

    def _open(self) -> None:
        dialogs.choose_files(self, "Open bounds", [], lambda paths: self._attempt(lambda: read_bounds(paths[0])))
