"""An offline map with coastlines."""

import math
from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QGraphicsPathItem

from seismo_core.basics import Array
from seismo_core.earth.coasts import land_within
from seismo_core.earth.sphere import longitudes_near, middle_longitude
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot

_WORLD = (-180.0, 180.0), (-70.0, 80.0)


class _Longitudes(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{round(180 - (180 - value) % 360, 6):g}" for value in values]


class _Latitudes(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{round(value, 6):g}" if abs(value) <= 90 else "" for value in values]


class MapPlot(Plot):
    """x is longitude, within half a turn of the middle of what was last framed; y is latitude."""

    moved = Signal()
    """The view has settled, or what it shows has changed."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "", "", {"bottom": _Longitudes("bottom"), "left": _Latitudes("left")})
        self.getAxis("left").setWidth(38)
        self.setAspectLocked()
        self._middle = 0.0
        self._names: dict[str, tuple[float, float]] = {}
        self._labels: list[pg.TextItem] = []
        self._framed = _WORLD
        self._land, self._coast = QGraphicsPathItem(), QGraphicsPathItem()
        self._land.setZValue(-100)
        self._land.setPen(pg.mkPen(None))
        self._coast.setZValue(-1)  # above any picture, and below the symbols
        self._coast.setPen(pg.mkPen(colours.GREY))
        for item in (self._land, self._coast):
            self.addItem(item, ignoreBounds=True)
        self._colour_land()
        self._redraw = QTimer(self, singleShot=True, interval=30)
        self._redraw.timeout.connect(self.redraw)
        self.getViewBox().sigRangeChanged.connect(lambda *_: self._redraw.isActive() or self._redraw.start())
        self.hideButtons()
        self.show_all()

    def xy(self, latitude: ArrayLike, longitude: ArrayLike) -> Array:
        """Points to plot, as (n, 2)."""
        east = longitudes_near(self._middle, longitude)
        return np.column_stack([np.ravel(east), np.ravel(latitude)])

    def frame(self, latitude: ArrayLike, longitude: ArrayLike, min_deg: float = 0.2) -> None:
        """Show these places. Call it before `xy`, since it may move the map's middle."""
        self._middle = middle_longitude(longitude)
        points = self.xy(latitude, longitude)
        middle = (points.max(0) + points.min(0)) / 2
        half = np.maximum(np.ptp(points, axis=0) * 0.56, min_deg / 2)
        self.setAspectLocked(ratio=1 if half[1] > 25 else max(math.cos(math.radians(middle[1])), 0.1))
        self._framed = (middle[0] - half[0], middle[0] + half[0]), (middle[1] - half[1], middle[1] + half[1])
        self.show_all()

    @property
    def is_framed(self) -> bool:
        return self._framed is not _WORLD

    def forget_view(self) -> None:
        self._middle = 0.0
        self._framed = _WORLD
        self.setAspectLocked()
        self.show_all()

    def show_all(self) -> None:
        self.setRange(xRange=self._framed[0], yRange=self._framed[1], padding=0)

    def name(self, places: Mapping[str, tuple[float, float]]) -> None:
        """Label places, given as latitude and longitude. A label that would overlap another is hidden until a zoom."""
        self._names = dict(places)
        self._redraw.start()

    def _draw_names(self) -> None:
        for label in self._labels:
            self.removeItem(label)
        self._labels = []
        taken = np.empty((0, 2))
        room = (max((self.fontMetrics().horizontalAdvance(name[:16]) for name in self._names), default=0) + 14, 13)
        for name, place in self._names.items():
            point = self.xy(*place)[0]
            if len(taken) < 40 and self.viewRect().contains(*point):
                apart = np.abs(taken - point) / self.getViewBox().viewPixelSize()
                if np.all(np.any(apart > room, axis=1)):
                    taken = np.vstack([taken, point])
                    self._labels.append(self.write(name[:16], point[0], point[1], (-0.1, 0.5)))

    def redraw(self) -> None:
        if not self.isVisible():
            return
        self._draw_names()
        self.moved.emit()
        (west, east), (south, north) = self.viewRange()
        rings = land_within(west, east, south, north)
        points = np.vstack([np.empty((0, 2)), *rings])
        joined = np.ones(len(points), bool)
        joined[np.cumsum([len(ring) for ring in rings], dtype=int) - 1] = False
        self._land.setPath(pg.arrayToQPath(*points.T, connect=joined))
        self._coast.setPath(self._land.path())

    def _colour_land(self) -> None:
        dark = QApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128
        self._land.setBrush(QColor("#4a473f" if dark else "#EFEBE0"))

    def event(self, event: QEvent) -> bool:
        if "_redraw" in self.__dict__:
            if event.type() == QEvent.Type.PaletteChange:
                self._colour_land()
            elif event.type() == QEvent.Type.Show:
                self._redraw.start()
        return super().event(event)
