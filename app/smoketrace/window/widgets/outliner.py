"""Drawing a closed outline on a plot, a click for each corner."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, Signal

from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot

HINT = "Click each corner of the outline, then the first again to close it."


class Outliner(QObject):
    drawn = Signal(object)
    """Its corners, as (n, 2)."""

    def __init__(self, plot: Plot, is_line: bool = False) -> None:
        """With `is_line`, the drawing is a line that ends with the second click."""
        super().__init__(plot)
        self._is_line = is_line
        self._plot = plot
        self.active = False
        self._corners: list[tuple[float, float]] = []
        self._line = pg.PlotDataItem(
            pen=pg.mkPen(colours.PURPLE, width=2), symbol="o", symbolSize=7, symbolBrush=colours.PURPLE
        )
        self._line.setZValue(60)
        plot.addItem(self._line, ignoreBounds=True)
        plot.clicked.connect(self._clicked)

    def set_active(self, active: bool) -> None:
        self.active = active
        self._corners = []
        self._line.setData([], [])
        self._plot.viewport().setCursor(Qt.CursorShape.CrossCursor if active else Qt.CursorShape.ArrowCursor)

    def _clicked(self, x: float, y: float) -> None:
        if not self.active:
            return
        corners = np.array(self._corners)
        if self._is_line and len(corners) and self._plot.pixels_from(corners, x, y)[0] >= 8:
            self.set_active(False)
            self.drawn.emit(np.vstack([corners, (x, y)]))
        elif len(corners) > 2 and self._plot.pixels_from(corners[[0, -1]], x, y).min() < 8:
            self.set_active(False)
            self.drawn.emit(corners)
        elif not (self._is_line and len(corners)):
            self._corners.append((x, y))
            self._line.setData(np.array(self._corners))
