"""Each window of a fit over its synthetic: a row for each component, and a column for each wave."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QHelpEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsRectItem, QToolTip

from seismo_core.basics import Array
from seismo_core.tensor.solution import WaveFit, wave_grid
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.cell_axis import axis_lines, peak_text, span_text
from smoketrace.window.widgets.plot import Plot

ROW_PX = 62
_NAMES, _HEAD = 0.62, 0.45
"""The width of the rows' names, in columns; and the height of the columns' names, in rows."""
_GAP = "  "
"""This separates the two parts of a caption."""


class WindowFitsPlot(Plot):
    """Row n spans y from -n down to -n - 1. The surface waves' column is twice as wide as the others."""

    selected = Signal(object)

    def __init__(self) -> None:
        super().__init__("windows", "", "")
        self.setToolTip("")
        self.bare()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.cells: dict[WaveFit, QRectF] = {}
        self._labels: list[pg.TextItem] = []
        self._captions: dict[pg.TextItem, tuple[str, float]] = {}
        self._frame = QGraphicsRectItem()
        self._frame.setPen(pg.mkPen(None))
        self._frame.setBrush(pg.mkBrush("#56B4E930"))
        self._curves = [
            pg.PlotCurveItem(pen=colour, antialias=True, connect="finite")
            for colour in (colours.BLUE, colours.RED, colours.GREY)
        ]
        for item in (self._frame, *self._curves):
            self.addItem(item)
        self.getViewBox().sigResized.connect(self._shorten_captions)

    def display(self, waves: Sequence[WaveFit]) -> None:
        rows, columns = wave_grid(waves)
        edges = _NAMES + np.r_[0, np.cumsum([2 if name == "surface" else 1 for name in columns])]
        self.cells, lines = {}, [[np.full((1, 2), np.nan)] for _ in self._curves]
        texts = [(name, left, _HEAD, 0.0) for name, left in zip(columns, edges, strict=False)]
        texts += [(f"{station[:7]}\n{component}", 0, -row, 0.0) for row, (station, component, _) in enumerate(rows)]
        for wave in waves:
            row = rows.index(wave.channel)
            column = columns.index(wave.wave)
            cell = self.cells[wave] = QRectF(edges[column], -row - 1, edges[column + 1] - edges[column], 1)
            for samples, curve in zip((wave.observed, wave.synthetic), (0, 1), strict=True):
                lines[curve if wave.use != "nothing" else 2] += [_within(cell, samples / wave.peak_m), lines[0][0]]
            lines[2].append(axis_lines(wave.times_s, cell.left() + 0.03, cell.right() - 0.05, cell.top() + 0.22, 0.05))
            texts.append((wave.verdict_text, cell.left(), -row - 0.02, cell.width()))
            caption = f"{span_text(wave.times_s)}{_GAP}{peak_text(wave.peak_m)}"
            texts.append((caption, cell.left(), cell.top() + 0.21, cell.width()))
        for curve, parts in zip(self._curves, lines, strict=True):
            curve.setData(*np.vstack(parts).T)
        self._write_all(texts)
        self.setMinimumHeight(math.ceil((len(rows) + _HEAD) * ROW_PX))
        self.setMaximumHeight(math.ceil((max(len(rows), 2) + _HEAD) * 2.5 * ROW_PX))
        self.setRange(xRange=(0, edges[-1]), yRange=(-max(len(rows), 1), _HEAD), padding=0)
        self._shorten_captions()

    def _write_all(self, texts: list[tuple[str, float, float, float]]) -> None:
        """Draw labels, each given as its text, its position and its cell's width. The slow text items are reused.

        A label in a cell is a small caption. The others have a width of 0.
        """
        while len(self._labels) < len(texts):
            self._labels.append(self.write("", 0, 0, (0, 0)))
        small = self.font()
        small.setPointSizeF(0.76 * small.pointSizeF())
        self._captions = {}
        for label, (text, x, y, width) in zip(self._labels, texts, strict=False):
            if is_small := width > 0:
                self._captions[label] = text, width
            else:
                label.setText(text)
            font, colour = (small, QColor(colours.GREY)) if is_small else (self.font(), self.palette().text().color())
            if (label.textItem.font(), label.color) != (font, colour):
                label.setFont(font)
                label.setColor(colour)
            label.textItem.document().setDocumentMargin(1 if is_small else 4)
            label.setPos(x, y)
        for number, label in enumerate(self._labels):
            label.setVisible(number < len(texts))

    def _shorten_captions(self) -> None:
        """Leave out the second part of each caption that is wider than its cell. The tooltip has all the values."""
        view = self.getViewBox()
        column_px = view.width() / view.viewRect().width()
        for label, (text, width) in self._captions.items():
            fits = QFontMetricsF(label.textItem.font()).horizontalAdvance(f"{text} ") <= width * column_px
            label.setText(text if fits else text.split(_GAP)[0])

    def frame(self, record: int | None) -> QRectF:
        """Shade the rows that a record has a part in."""
        area = QRectF()
        for wave, cell in self.cells.items():
            area = area.united(cell.adjusted(-cell.left(), 0, 0, 0)) if record in wave.records else area
        self._frame.setRect(area)
        return area

    def _at(self, position: QPoint) -> WaveFit | None:
        place = self.getViewBox().mapSceneToView(self.mapToScene(position))
        return next((wave for wave, cell in self.cells.items() if cell.contains(place)), None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (wave := self._at(event.position().toPoint())):
            self.selected.emit(wave)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (wave := self._at(event.pos())):
            QToolTip.showText(event.globalPos(), wave.description, self)
            return True
        return bool(super().viewportEvent(event))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # it scrolls the grid


def _within(cell: QRectF, shares: Array) -> Array:
    across = np.linspace(cell.left() + 0.03, cell.right() - 0.05, len(shares))
    return np.column_stack([across, cell.top() + 0.53 + 0.26 * shares])
