"""Which part of a sheet is on the screen."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QTransform

from seismo_core.basics import Array, Point
from seismo_core.scan import Frame


@dataclass(frozen=True)
class Camera:
    centre_px: Point = (0.0, 0.0)
    zoom: float = 1.0
    """Screen pixels per scan pixel."""

    def to_screen(self, frame: Frame, area: QRectF) -> QTransform:
        matrix = frame.matrix * self.zoom / frame.pixel_mm
        shift = np.array(area.center().toTuple()) - matrix @ self.centre_px
        return QTransform(*matrix.T.ravel().tolist(), *shift.tolist())

    def to_px(self, frame: Frame, area: QRectF, position: QPointF) -> Point:
        point = self.to_screen(frame, area).inverted()[0].map(position)
        return point.x(), point.y()

    def moved(self, frame: Frame, area: QRectF, by: QPointF) -> "Camera":
        """Return the camera after the sheet is dragged by a distance in screen pixels."""
        return replace(self, centre_px=self.to_px(frame, area, area.center() - by))

    def zoomed(self, zoom: float, about_px: Point) -> "Camera":
        x, y = np.add(about_px, np.subtract(self.centre_px, about_px) * self.zoom / zoom).tolist()
        return Camera((x, y), zoom)

    @classmethod
    def showing(cls, corners_px: Array, frame: Frame, area: QRectF) -> "Camera":
        corners = frame.to_mm(corners_px)
        size = np.maximum(np.ptp(corners, axis=0) / frame.pixel_mm, 1)
        x, y = frame.to_px((corners.min(axis=0) + corners.max(axis=0)) / 2).tolist()
        return cls((x, y), max(float(min(area.width() / size[0], area.height() / size[1])), 1e-4))


def box_corners(one_px: Point, opposite_px: Point, frame: Frame) -> Array:
    """The four corners, in scan pixels, of a box that is upright on the screen."""
    (x1, y1), (x2, y2) = frame.to_mm([one_px, opposite_px])
    return frame.to_px([(x1, y1), (x2, y1), (x2, y2), (x1, y2)])
