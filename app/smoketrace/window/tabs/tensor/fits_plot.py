"""Each record over its synthetic, in a grid. A record is selected by a click and shifted by a drag."""

import math
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsRectItem

from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.tensor.solution import RecordFit
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.cell_axis import axis_lines, peak_text, span_text, tick_step_s
from smoketrace.window.widgets.plot import Plot

ROW_PX = 80
_WIDTH = 0.94  # of a cell


@dataclass
class _Cell:
    observed: pg.PlotCurveItem
    synthetic: pg.PlotCurveItem
    label: pg.TextItem
    axis: pg.PlotCurveItem
    scales: pg.TextItem


class FitsPlot(Plot):
    """Cell (column, row) spans x from column to column + 1, and y from -row down to -row - 1."""

    selected = Signal(str)
    flip_asked = Signal(str)
    shifted = Signal(str, float)

    def __init__(self) -> None:
        super().__init__("fits", "", "")
        self.setToolTip("")
        self.bare()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._fits: dict[str, RecordFit] = {}
        self._cells: dict[str, _Cell] = {}
        self._columns = 1
        self._held: tuple[str, float] | None = None
        self._frame = QGraphicsRectItem()
        self._frame.setPen(pg.mkPen(None))
        self._frame.setBrush(pg.mkBrush("#56B4E930"))
        self.addItem(self._frame)

    def corner(self, key: str) -> QPointF:
        row, column = divmod(list(self._fits).index(key), self._columns)
        return QPointF(column, -row)

    def display(self, result: EventTensor | None, chosen: str | None) -> None:
        fits = zip(result.keys, result.solution.fits, strict=True) if result and result.solution else ()
        self._fits = {key: fit for key, fit in fits if isinstance(fit, RecordFit)}
        self._columns = 3 if len(self._fits) > 8 else 2 if len(self._fits) > 3 else 1
        for key in self._cells.keys() - self._fits.keys():
            for item in vars(self._cells.pop(key)).values():
                self.removeItem(item)
        for key, fit in self._fits.items():
            if key not in self._cells:
                cell = self._cells[key] = _Cell(
                    pg.PlotCurveItem(antialias=True),
                    pg.PlotCurveItem(antialias=True),
                    self.write("", 0, 0, (0, 0)),
                    pg.PlotCurveItem(pen=colours.GREY, connect="finite"),
                    self.write("", 0, 0, (0, 0), colours.GREY),
                )
                self.addItem(cell.observed)
                self.addItem(cell.synthetic)
                self.addItem(cell.axis)
                small = self.font()
                small.setPointSizeF(0.8 * small.pointSizeF())
                cell.scales.setFont(small)
                cell.scales.textItem.document().setDocumentMargin(1)
            self._draw(key, fit, self._cells[key])
        rows = max(math.ceil(len(self._fits) / self._columns), 1)
        self.setMinimumHeight(rows * ROW_PX)
        self.setRange(xRange=(0, self._columns), yRange=(-rows, 0), padding=0)
        self._frame.setRect(
            QRectF(self.corner(chosen) - QPointF(0, 1), self.corner(chosen) + QPointF(1, 0))
            if chosen in self._fits
            else QRectF()
        )

    def _draw(self, key: str, fit: RecordFit, cell: _Cell) -> None:
        corner = self.corner(key)
        used = fit.choice.used
        x = corner.x() + (1 - _WIDTH) / 2 + np.linspace(0, _WIDTH, len(fit.observed))
        size = max(np.abs(fit.observed).max(), np.abs(fit.synthetic).max(), 1e-300)
        for curve, samples, colour in (
            (cell.observed, fit.observed, colours.BLUE),
            (cell.synthetic, fit.synthetic, colours.RED),
        ):
            curve.setData(x, corner.y() - 0.5 + 0.27 * samples / size, pen=colour if used else colours.GREY)
            curve.setPos(0, 0)
        times_s = fit.record.times_s
        cell.axis.setData(*axis_lines(times_s, x[0], x[-1], corner.y() - 0.8, 0.04).T)
        cell.scales.setText(f"{span_text(times_s)}, ticks {tick_step_s(times_s):g} s; {peak_text(size)}")
        cell.scales.setPos(x[0], corner.y() - 0.8)
        state = (
            "reversed?"
            if "reversed" in fit.suspicion
            else "gain?"
            if fit.suspicion
            else "flipped"
            if fit.choice.flipped
            else ""
        )
        cell.label.setText(f"{fit.record.observation.name}  {fit.variance_reduction_percent:.0f} %  {state}")
        cell.label.setColor(
            colours.ORANGE if fit.suspicion else self.palette().text().color() if used else colours.GREY
        )
        cell.label.setPos(corner)

    def _at(self, event: QMouseEvent) -> tuple[str | None, float]:
        place = self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint()))
        index = math.floor(-place.y()) * self._columns + math.floor(place.x())
        inside = 0 <= place.x() < self._columns and 0 <= index < len(self._fits)
        return list(self._fits)[index] if inside else None, place.x()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        key, x = self._at(event)
        if key and event.button() == Qt.MouseButton.LeftButton:
            self._held = key, x
            self.selected.emit(key)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held and self._held[0] in self._cells:
            self._cells[self._held[0]].observed.setPos(self._at(event)[1] - self._held[1], 0)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held = self._held
        self._held = None
        if held and (fit := self._fits.get(held[0])):
            moved = self._at(event)[1] - held[1]
            if abs(moved) * self.width() / self._columns > 1.5:
                self.shifted.emit(held[0], round(fit.shift_s - moved / _WIDTH * float(np.ptp(fit.record.times_s)), 2))
            else:
                self._cells[held[0]].observed.setPos(0, 0)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if key := self._at(event)[0]:
            self.flip_asked.emit(key)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # it scrolls the grid
