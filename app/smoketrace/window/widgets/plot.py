"""A plot on the screen, which follows the theme."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal, SignalInstance
from PySide6.QtGui import QContextMenuEvent, QPalette
from PySide6.QtWidgets import QApplication, QMenu

from seismo_core.basics import Array
from smoketrace.window.state.workspace import workspace_of
from smoketrace.window.widgets import colours

_NARROW_DECADES = 0.7
_TICK_PX = 55
"""The least room for one label."""


class _Axis(pg.AxisItem):
    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> Any:
        """Within less than a factor of five, ticks are at round numbers. pyqtgraph would leave too few, or none."""
        if high - low > _NARROW_DECADES:
            return super().logTickValues(low, high, size, [level for level in usual if level[0] >= 1])
        step = 10.0 ** math.floor(math.log10(span := (10**high - 10**low) * _TICK_PX / max(size, 2 * _TICK_PX)))
        step *= next(factor for factor in (1, 2, 5, 10) if factor * step >= span)
        values = step * np.arange(math.ceil(10**low / step), 10**high / step)
        return [(None, np.log10(values).tolist())]

    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Decades, and 2 and 5 times them if there is room; pyqtgraph's own labels run into each other."""
        span = abs(self.range[1] - self.range[0])
        if span <= _NARROW_DECADES:
            return [_plain(10**value, 6) for value in values]
        digits = "1" if span > 2.6 else "125"
        return [_plain(10**value) if f"{10**value:.0e}"[0] in digits else "" for value in values]


class _Sample(pg.ItemSample):
    """A legend's entry. A click on pyqtgraph's own hides the curve, and leaves a crossed eye."""

    def mouseClickEvent(self, event: Any) -> None:
        event.ignore()


class _Text(pg.TextItem):
    """A label in the theme's own colour."""


def _plain(number: float, digits: int = 3) -> str:
    if 0.0099 < number < 99999:
        return f"{float(f'{number:.{digits}g}'):g}"
    mantissa, exponent = f"{number:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


class Plot(pg.PlotWidget):
    clicked = Signal(float, float)

    def __init__(self, name: str, x_label: str, y_label: str, axes: dict[str, pg.AxisItem] | None = None) -> None:
        super().__init__(enableMenu=False, axisItems=axes or {side: _Axis(side) for side in ("left", "bottom")})
        self.kind = name
        self.rings: list[pg.ScatterPlotItem] = []
        self.modifiers = Qt.KeyboardModifier.NoModifier
        self.showGrid(x=True, y=True, alpha=0.12)
        self.setLabel("bottom", x_label)
        self.setLabel("left", y_label)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
        self.getAxis("left").setWidth(58)
        self.plotItem.layout.setContentsMargins(0, 6, 10, 2)
        self.setToolTip("Drag to pan, scroll to zoom. Right-click to see all, or to save a figure for print.")
        self.scene().sigMouseClicked.connect(self._clicked)
        self._follow_theme()

    def _clicked(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.getViewBox().sceneBoundingRect().contains(
            event.scenePos()
        ):
            place = self.getViewBox().mapSceneToView(event.scenePos())
            self.modifiers = event.modifiers()
            self.clicked.emit(place.x(), place.y())

    def pixels_from(self, points: Array, x: float, y: float) -> Array:
        return np.nan_to_num(np.hypot(*((points - (x, y)) / self.getViewBox().viewPixelSize()).T), nan=np.inf)

    def emit_nearest(self, signal: SignalInstance, points: Array, x: float, y: float) -> None:
        """The index of the point that was clicked, if any was."""
        pixels = self.pixels_from(points, x, y)
        if len(pixels) and pixels.min() < 12:
            signal.emit(int(pixels.argmin()))

    def dots(
        self, colour: str | None, symbol: str = "o", size: float = 7, name: str = "", outlined: bool = True
    ) -> pg.ScatterPlotItem:
        """An empty set of markers. Without a colour they are hollow and grey."""
        pen = pg.mkPen((colours.GREY if colour is None else "#00000070") if outlined else None)
        item = pg.ScatterPlotItem(symbol=symbol, size=size, brush=pg.mkBrush(colour), pen=pen, name=name or None)
        self.addItem(item)
        return item

    def ring(self) -> pg.ScatterPlotItem:
        """Make a ring that marks what is selected."""
        item = pg.ScatterPlotItem(size=20, brush=None, pen=pg.mkPen(colours.PURPLE, width=3))
        item.setZValue(50)
        self.rings.append(item)
        self.addItem(item, ignoreBounds=True)
        return item

    @staticmethod
    def put_ring(ring: pg.ScatterPlotItem, points: Array, index: int | None) -> None:
        chosen = points[:0] if index is None else points[index : index + 1]
        ring.setData(pos=chosen[np.isfinite(chosen).all(axis=1)])

    def show_all(self) -> None:
        self.enableAutoRange()

    def forget_view(self) -> None:
        """Reset the view of a plot that otherwise keeps the user's view while its content changes."""

    def bare(self) -> None:
        """No axes, and no panning or zooming."""
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.plotItem.layout.setContentsMargins(0, 0, 0, 0)

    def write(
        self, text: str, x: float, y: float, anchor: tuple[float, float] = (0.5, 0.5), colour: str = ""
    ) -> pg.TextItem:
        ink = QApplication.palette().color(QPalette.ColorRole.Text)
        item = pg.TextItem(text, colour, anchor=anchor) if colour else _Text(text, ink, anchor=anchor)
        item.setPos(x, y)
        self.addItem(item, ignoreBounds=True)
        return item

    def shade(self, label: str, colour: str, movable: bool = False, filled: bool = True) -> pg.LinearRegionItem:
        """A band of x. One that is not filled moves only by its edges."""
        brush = pg.mkColor(colour)
        strong = pg.mkPen(colour, width=2)
        brush.setAlpha(40 * filled)
        region = pg.LinearRegionItem(
            brush=brush,
            hoverBrush=brush,
            pen=strong if movable else pg.mkPen(None),
            movable=movable and filled,
            hoverPen=pg.mkPen(colour, width=4),
        )
        for line in region.lines:
            line.setMovable(movable)
            line.setCursor(Qt.CursorShape.SizeHorCursor if movable else Qt.CursorShape.ArrowCursor)
        if label:
            pg.InfLineLabel(region.lines[0], label, position=0.95, anchors=[(0, 0.5)] * 2, color=colour)
        region.setZValue(5 if movable else -10)
        region.hide()
        self.addItem(region, ignoreBounds=True)
        return region

    @staticmethod
    def place(
        region: pg.LinearRegionItem, span: Iterable[float], bounds: Iterable[float | None] = (None, None)
    ) -> None:
        """Move a band without that counting as the user's drag."""
        with QSignalBlocker(region):
            region.setBounds(tuple(bounds))
            region.setRegion(tuple(span))

    def legend(self, corner: tuple[int, int] = (-4, 2)) -> pg.LegendItem:
        made = self.plotItem.addLegend(offset=corner, verSpacing=-6, sampleType=_Sample)
        self._follow_theme()
        return made

    def show_curve(self, item: pg.GraphicsObject, shown: bool) -> None:
        """A curve that is hidden leaves the legend too."""
        if shown != item.isVisible():
            item.setVisible(shown)
            self.plotItem.legend.removeItem(item)
            if shown:
                self.plotItem.legend.addItem(item, item.name())
                self._follow_theme()

    def _follow_theme(self) -> None:
        palette = QApplication.palette()
        ink = palette.color(QPalette.ColorRole.Text)
        self.setBackground(palette.color(QPalette.ColorRole.Base))
        for side in ("left", "bottom", "right"):
            self.getAxis(side).setPen(ink)
            self.getAxis(side).setTextPen(ink)
        for item in self.plotItem.items:
            if isinstance(item, _Text):
                item.setColor(ink)
        if legend := self.plotItem.legend:
            backing = palette.color(QPalette.ColorRole.Base)
            backing.setAlpha(200)
            legend.setBrush(backing)
            legend.setPen(palette.color(QPalette.ColorRole.Mid))
            legend.setLabelTextColor(ink)
            for _, label in legend.items:
                label.setText(label.text, color=ink)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "rings" in self.__dict__:
            self._follow_theme()
        super().changeEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self.getAxis("bottom").isVisible():
            menu.addAction("Show all", self.show_all)
        menu.addAction("Save figure…", self.ask_to_save)
        menu.popup(event.globalPos())

    def ask_to_save(self) -> None:
        workspace_of(self).figure_asked.emit(self)
