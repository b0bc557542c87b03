"""The record section's plot. Only what is in view is drawn, at the screen's own resolution."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsRectItem

from seismo_core.basics import Array
from seismo_core.section.rows import ARRIVAL_COLOURS, RecordSection, SectionRow
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.polylines import Polylines

_MAX_COLUMNS = 50_000
"""The most pixel columns that are drawn over all rows in view. A hundred rows are too low to show more."""


class SectionPlot(Plot):
    row_clicked = Signal(object, float)
    row_double_clicked = Signal(object, float)
    """A row, and a time in the section's seconds."""
    row_dragged = Signal(object, float)
    """Emitted when a row is dragged with Shift held, with the row and the shift in seconds."""

    def __init__(self) -> None:
        super().__init__("record-section", "Time (s)", "")
        self.invertY()
        self.showGrid(x=True, y=False, alpha=0.12)
        self.showAxis("right")
        self.setToolTip("")
        self.hideButtons()
        self.section: RecordSection | None = None
        self._chosen: list[SectionRow] = []
        self._held: tuple[SectionRow, float] | None = None
        self._dragged_s = 0.0
        self._frame = QGraphicsRectItem()
        self._frame.setPen(pg.mkPen(None))
        self._frame.setBrush(pg.mkBrush("#56B4E930"))
        self.addItem(self._frame, ignoreBounds=True)
        self._curves = {True: Polylines(colours.BLUE), False: Polylines(colours.GREY)}
        for curve in self._curves.values():
            self.addItem(curve, ignoreBounds=True)
        self._due = {name: self._curve(pg.mkPen(colour, width=2)) for name, colour in ARRIVAL_COLOURS.items()}
        self._picks = {phase: self.dots(ARRIVAL_COLOURS[phase], "t", 11) for phase in "PS"}
        legend = self.legend((-4, 2))
        legend.setColumnCount(len(self._due))
        for name, curve in self._due.items():
            legend.addItem(curve, name)
        self._follow_theme()
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self.draw)
        self.getViewBox().sigRangeChanged.connect(lambda *_: self._redraw.start())

    def _curve(self, pen: Any) -> pg.PlotCurveItem:
        curve = pg.PlotCurveItem(pen=pen, skipFiniteCheck=True)
        self.addItem(curve, ignoreBounds=True)
        return curve

    def display(self, section: RecordSection | None, key: str | None) -> None:
        before = self.section
        self.section = section
        rows = section.rows if section else ()
        self._chosen = [row for row in rows if key in [record.key for record in row.records]]
        self.plotItem.legend.setVisible(any(row.predicted_s for row in rows[:5]))
        if section is not before:
            self._show_marks()
        if section and _shape(section) != _shape(before):
            self.setLabel("bottom", section.time_label)
            self.setLabel("left", section.place_label)
            self.show_all()
        self.draw()

    def forget_view(self) -> None:
        self.display(None, None)

    def show_all(self) -> None:
        if not (self.section and (rows := self.section.rows)):
            return
        room = self.section.spacing
        top, bottom = rows[0].place, rows[-1].place
        limits = (top - room * (0.8 + len(rows) / 22), bottom + 0.8 * room)
        self.getViewBox().setLimits(yMin=limits[0], yMax=limits[1])
        self.setRange(xRange=self.section.span_s, yRange=limits, padding=0)

    def _show_marks(self) -> None:
        rows, half = (self.section.rows, self.section.spacing / 2) if self.section else ((), 0.5)
        due, picks = [row.predicted_s for row in rows], [row.picks_s for row in rows]
        for name, curve in self._due.items():
            ends = [
                (times[name], row.place + side)
                for row, times in zip(rows, due, strict=True)
                if name in times
                for side in (-half, half)
            ]
            curve.setData(*np.reshape(ends, (-1, 2)).T, connect="pairs")
        for phase, dots in self._picks.items():
            places = [
                (times[phase], row.place - 0.6 * half) for row, times in zip(rows, picks, strict=True) if phase in times
            ]
            dots.setData(pos=np.reshape(places, (-1, 2)))

    def draw(self) -> None:
        (left, right), (top, bottom) = self.viewRange()
        spacing = self.section.spacing if self.section else 1.0
        rows = [
            row for row in (self.section.rows if self.section else ()) if top - spacing < row.place < bottom + spacing
        ]
        columns = min(round(self.getViewBox().width() * self.devicePixelRatioF()), _MAX_COLUMNS // max(len(rows), 1))
        for comparable, curve in self._curves.items():
            lines = [self._line(row, (left, right), columns) for row in rows if row.comparable == comparable]
            curve.display(lines, self.viewRect())
        places = [row.place for row in self._chosen]
        area = QRectF(left, min(places) - spacing / 2, right - left, np.ptp(places) + spacing) if places else QRectF()
        self._frame.setRect(area)
        self._label(rows, (bottom - top) / max(self.getViewBox().height(), 1) * self.fontMetrics().height())

    def _line(self, row: SectionRow, span_s: tuple[float, float], columns: int) -> Array:
        assert self.section
        held = self._held and row.records is self._held[0].records
        return self.section.line(row, span_s, columns, self._dragged_s if held else 0.0)

    def _label(self, rows: list[SectionRow], line_height: float) -> None:
        """Label as many rows as there is room for."""
        shown: list[SectionRow] = []
        for row in rows:
            if not shown or row.place - shown[-1].place >= 0.85 * line_height:
                shown.append(row)
        section = self.section
        metrics = self.fontMetrics()
        to_scale = bool(section and section.place_label)
        names = [(row.place, section.title(row)) for row in shown if section]
        peaks = [(row.place, section.peak_text(row)) for row in shown if section]
        for side, ticks in (("left", None if to_scale else names), ("right", names if to_scale else peaks)):
            axis = self.getAxis(side)
            axis.setTicks(None if ticks is None else [ticks])
            axis.setStyle(tickLength=0 if ticks is not None else -5)
            axis.setWidth(
                58 if ticks is None else 14 + max((metrics.horizontalAdvance(text) for _, text in ticks), default=0)
            )

    def _at(self, position: QPointF) -> tuple[SectionRow | None, float]:
        place = self.getViewBox().mapSceneToView(self.mapToScene(position.toPoint()))
        rows = self.section.rows if self.section else ()
        return min(rows, key=lambda row: (abs(row.place - place.y()), row not in self._chosen), default=None), place.x()

    def _clicked(self, event: Any) -> None:
        row, time_s = self._at(QPointF(self.mapFromScene(event.scenePos())))
        inside = self.getViewBox().sceneBoundingRect().contains(event.scenePos())
        if row and event.button() == Qt.MouseButton.LeftButton and not event.double():
            self.row_clicked.emit(row, time_s if inside else np.nan)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        row, time_s = self._at(event.position())
        if row and event.button() == Qt.MouseButton.LeftButton:
            self.row_double_clicked.emit(row, time_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row, time_s = self._at(event.position())
        if (
            row
            and event.button() == Qt.MouseButton.LeftButton
            and event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            self._held = (row, time_s)
            self._dragged_s = 0.0
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held:
            self._dragged_s = self._at(event.position())[1] - self._held[1]
            self._redraw.start()
        else:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held = self._held
        self._held = None
        if held is None:
            super().mouseReleaseEvent(event)
        elif self._dragged_s:
            self.row_dragged.emit(held[0], self._dragged_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zooms the time, or with Ctrl the rows."""
        factor = 0.8 ** (event.angleDelta().y() / 120)
        box = self.getViewBox()
        rows = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        box.scaleBy(
            (1, factor) if rows else (factor, 1), box.mapSceneToView(self.mapToScene(event.position().toPoint()))
        )

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if "_redraw" in self.__dict__:
            self._redraw.start()


def _shape(section: RecordSection | None) -> object:
    """Return the section's layout. The view is kept for as long as this value does not change."""
    return section and (section.time_label, section.place_label, [(row.name, row.place) for row in section.rows])
