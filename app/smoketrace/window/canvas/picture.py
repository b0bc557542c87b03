"""Painting a scan's pixels from the level of the pyramid that suits the zoom."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter, QTransform

from seismo_core.basics import Array
from seismo_core.scan import Scan
from seismo_core.study.document.parts import Display


def paint_scan(painter: QPainter, scan: Scan, display: Display, to_screen: QTransform, area: QRectF) -> None:
    """Draw the part of the scan that falls in `area`, as far as it has been decoded."""
    zoom = math.sqrt(abs(to_screen.determinant())) * painter.device().devicePixelRatioF()
    # A level is shrunk by a third at most: smoothing then still sees every one of its pixels.
    level = int(np.clip(math.ceil(-math.log2(zoom) - 0.6), 0, scan.level_count - 1))
    seen = to_screen.inverted()[0].mapRect(area)
    step = 2**level
    width, rows = scan.ready_size(level)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, zoom < 6)
    if scan.sketch is not None and rows * step < min(seen.bottom(), scan.info.height):
        _paint(painter, [scan.sketch], display, to_screen, QPointF(0, 0), scan.sketch_step)
    left = max(math.floor(seen.left() / step) - 1, 0)
    top = max(math.floor(seen.top() / step) - 1, 0)
    right = min(math.ceil(seen.right() / step) + 2, width)
    bottom = min(math.ceil(seen.bottom() / step) + 2, rows)
    if left < right and top < bottom:
        planes = [
            scan.read_shown(left, top, right, bottom, level, plane) for plane in ((1, 2, 3) if scan.colour else (0,))
        ]
        _paint(painter, planes, display, to_screen, QPointF(left, top), step)


def _paint(
    painter: QPainter, planes: list[Array], display: Display, to_screen: QTransform, corner: QPointF, step: int
) -> None:
    """`planes` is grey alone, or red, green and blue."""
    stored = np.linspace(0, 100, np.iinfo(planes[0].dtype).max + 1)
    shown = np.clip((stored - display.black_percent) / max(display.white_percent - display.black_percent, 0.01), 0, 1)
    table = np.round(255 * (1 - shown if display.invert else shown)).astype(np.uint32)
    height, width = planes[0].shape
    if len(planes) == 3:
        pixels = np.dstack([table.astype(np.uint8).take(plane) for plane in planes])
        image = QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888)
    else:
        pixels = np.ascontiguousarray(planes[0])
        if pixels.dtype == np.uint16:
            pixels = table.astype(np.uint8).take(pixels)
            table = np.arange(256, dtype=np.uint32)
        image = QImage(pixels.data, width, height, width, QImage.Format.Format_Indexed8)
        image.setColorTable((0xFF000000 + 0x010101 * table).tolist())
    painter.save()
    painter.setTransform(QTransform(step, 0, 0, step, -0.5, -0.5) * to_screen, True)
    painter.drawImage(corner, image.convertToFormat(QImage.Format.Format_RGB32))
    painter.restore()
