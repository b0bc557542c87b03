"""Many long lines in one pen, drawn several times faster than by a pyqtgraph curve."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPolygonF

from seismo_core.basics import Array


class Polylines(pg.GraphicsObject):
    def __init__(self, colour: str) -> None:
        super().__init__()
        self._pen = pg.mkPen(colour)
        self._polygons = list[QPolygonF]()
        self._area = QRectF()

    def display(self, lines: Sequence[Array], area: QRectF) -> None:
        """Each line is a row of x over a row of y. `area` is what is in view."""
        self.prepareGeometryChange()
        lines = [line for line in lines if line.shape[1]]
        self._polygons = [pg.functions.create_qpolygonf(line.shape[1]) for line in lines]
        self._area = area
        for polygon, line in zip(self._polygons, lines, strict=True):
            pg.functions.ndarray_from_qpolygonf(polygon)[:] = line.T
        self.update()

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setPen(self._pen)
        for polygon in self._polygons:
            painter.drawPolyline(polygon)
