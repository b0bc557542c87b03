"""Drawing over a scan: positions are scan pixels, sizes are screen pixels."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPainterPathStroker, QPen, QTransform

from seismo_core.basics import Array, Point

_DOT_SPACING = 6.0
_RUN = 24  # Qt strokes many short polylines far faster than one long one


class Pen:
    def __init__(self, painter: QPainter, to_screen: QTransform, area: QRectF) -> None:
        self._painter, self._to_screen, self._area = painter, to_screen, area
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._labels: list[QRectF] = []

    def corners_px(self) -> list[Point]:
        """The corners of what is in view."""
        area = self._area
        to_px = self._to_screen.inverted()[0]
        corners = (area.topLeft(), area.topRight(), area.bottomLeft(), area.bottomRight())
        return [(point.x(), point.y()) for point in map(to_px.map, corners)]

    def _mapped(self, points_px: ArrayLike) -> Array:
        t = self._to_screen
        matrix = np.array([[t.m11(), t.m12()], [t.m21(), t.m22()]])
        return np.asarray(points_px, dtype=float).reshape(-1, 2) @ matrix + np.array([t.dx(), t.dy()])

    def line(self, points_px: ArrayLike, colour: str | QColor, *, width: float = 1.6, dashed: bool = False) -> None:
        points = self._mapped(points_px)
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) < 2:
            return
        if len(points) > 50:  # points within about one screen pixel are drawn as one
            cells = np.floor(points / 1.5)
            points = points[np.r_[True, (cells[1:-1] != cells[:-2]).any(axis=1), True]]
        starts = np.arange(0, len(points) - 1, _RUN)
        ends = points[np.minimum(starts + _RUN, len(points) - 1)]
        low = np.minimum(np.minimum.reduceat(points, starts), ends)
        high = np.maximum(np.maximum.reduceat(points, starts), ends)
        area = self._area
        seen = (high >= (area.left(), area.top())).all(axis=1) & (low <= (area.right(), area.bottom())).all(axis=1)
        crowded = seen.sum() * _RUN > 8000  # with this many points, a hairline is as clear and many times quicker
        pen = QPen(QColor(colour), 0 if crowded else width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        self._painter.setPen(pen)
        for start in starts[seen]:
            run = points[start : start + _RUN + 1]
            polygon = pg.functions.create_qpolygonf(len(run))
            pg.functions.ndarray_from_qpolygonf(polygon)[:] = run
            self._painter.drawPolyline(polygon)

    def brush(self, points_px: ArrayLike, radius_px: float, colour: str) -> None:
        """A stroke that the scan shows through. Its width is in scan pixels."""
        points = np.asarray(points_px, dtype=float).reshape(-1, 2).tolist()
        if not points:
            return
        tint = QColor(colour)
        tint.setAlpha(150)
        path = QPainterPath(QPointF(*points[0]) - QPointF(0.01, 0))  # Qt draws nothing for a path without length
        for point in points:
            path.lineTo(*point)
        outline = QPainterPathStroker(QPen(tint, 2 * radius_px, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
        self._painter.fillPath(self._to_screen.map(outline.createStroke(path)), tint)

    def dotted(self, points_px: ArrayLike, colour: str) -> None:
        """Draw a dotted line, so that the ink shows between the dots."""
        points = self._mapped(points_px)
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
        places = np.arange(0, along[-1], max(_DOT_SPACING, along[-1] / 3000))
        polygon = pg.functions.create_qpolygonf(len(places))
        if len(places):
            pg.functions.ndarray_from_qpolygonf(polygon)[:] = np.column_stack(
                [np.interp(places, along, axis) for axis in points.T]
            )
        self._painter.setPen(QPen(QColor(colour), 2.4))
        self._painter.drawPoints(polygon)

    def box(self, points_px: ArrayLike, colour: str) -> None:
        """Draw a box around the points, with a margin. A tiny box gets a smaller margin."""
        points = self._mapped(points_px)
        box = QRectF(QPointF(*points.min(axis=0)), QPointF(*points.max(axis=0)))
        margin = min(max(box.width(), box.height(), 4) / 2, 7)
        self._painter.setPen(QPen(QColor(colour), 1))
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        self._painter.drawRect(box.adjusted(-margin, -margin, margin, margin))

    def dots(
        self,
        points_px: Iterable[Point],
        colour: str,
        shape: Literal["disc", "ring", "square"] = "disc",
        radius: float = 4,
    ) -> None:
        painter = self._painter
        painter.setPen(QPen(QColor(colour), 2) if shape == "ring" else QPen(QColor("black"), 1))
        painter.setBrush(Qt.BrushStyle.NoBrush if shape == "ring" else QColor(colour))
        for x, y in self._mapped(list(points_px)):
            box = QRectF(x - radius, y - radius, 2 * radius, 2 * radius)
            if box.intersects(self._area):
                painter.drawRect(box) if shape == "square" else painter.drawEllipse(box)

    def label(self, point_px: Point, text: str, colour: str = "white", *, above: float = 10, room: float = 0) -> None:
        """Draw a label, unless it would come within `room` of an earlier label of this pen."""
        painter = self._painter
        box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-4, -1, 4, 1)
        box.moveCenter(self._to_screen.map(QPointF(*point_px)) - QPointF(0, above + box.height() / 2))
        if not box.intersects(self._area) or any(box.intersects(other) for other in self._labels):
            return
        self._labels.append(box.adjusted(-room, -room, room, room))
        painter.fillRect(box, QColor(0, 0, 0, 190))
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
