"""Beachballs as plot items."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QTransform

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor
from smoketrace.window.widgets import colours


def ball_item(tensor: MomentTensor, size: int, colour: str = colours.RED) -> pg.ImageItem:
    """Compression is coloured. The item spans -1 to 1 both ways, north up."""
    return shaded_ball(0.5 + tensor.ball(size) * size / 6, colour)


def shaded_ball(shares: Array, colour: str = colours.RED) -> pg.ImageItem:
    """From white at 0 to the colour at 1, laid out as `MomentTensor.ball`."""
    size = len(shares)
    across = np.linspace(-1, 1, size)
    inside = (1 - np.hypot(across, across[:, None])) * size / 2  # in pixels, so that the edges can be smoothed
    filled = np.clip(np.nan_to_num(shares[::-1]), 0, 1)[..., None]
    face = 255 + filled * (np.array(pg.mkColor(colour).getRgb()[:3]) - 255)
    rim = np.clip(inside - size / 90 - 1, 0, 1)[..., None]
    pixels = np.dstack([face * rim + 70 * (1 - rim), 255 * np.clip(inside, 0, 1)]).astype(np.uint8)
    item = _Smooth(pixels, axisOrder="row-major", levels=(0, 255))
    item.setRect(QRectF(-1, -1, 2, 2))
    return item


def pinned_ball(tensor: MomentTensor, size_px: int, colour: str, x: float, y: float) -> pg.ImageItem:
    """Make a beachball that keeps its size on the screen."""
    ball = ball_item(tensor, 2 * size_px, colour)
    ball.setFlag(ball.GraphicsItemFlag.ItemIgnoresTransformations)
    ball.setTransform(QTransform.fromScale(0.5, -0.5).translate(-size_px, -size_px))
    ball.setPos(x, y)
    return ball


class _Smooth(pg.ImageItem):
    def paint(self, painter: pg.QtGui.QPainter, *more: object) -> None:
        painter.setRenderHint(painter.RenderHint.SmoothPixmapTransform)
        super().paint(painter, *more)
