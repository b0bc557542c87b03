"""From scan pixels to millimetres of paper.

Pixel coordinates count from the centre of the top-left stored pixel, y down, and never change when
the user turns the sheet. Paper coordinates are in mm, with time running to the right and y down.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError, Point
from seismo_core.parameters import Settings, parameter

MM_PER_INCH = 25.4
_DPI_HELP = "Scan pixels per inch of the original paper, along the {} of the stored image."


@lru_cache(64)
def _matrices(dpi_x: float, dpi_y: float, rotation_deg: float, mirror: bool) -> tuple[Array, Array]:
    cos = math.cos(math.radians(rotation_deg))
    sin = math.sin(math.radians(rotation_deg))
    turn = np.round([[cos, -sin], [sin, cos]], 15)
    matrix = np.diag([-1.0 if mirror else 1.0, 1.0]) @ turn @ np.diag([MM_PER_INCH / dpi_x, MM_PER_INCH / dpi_y])
    return matrix, np.linalg.inv(matrix)


class Frame(Settings):
    """The resolution of a scan, and how to turn it so that time runs to the right.

    Pixel coordinates count from the centre of the top-left stored pixel, with x to the right and y down. Paper
    coordinates are in mm from the same point, with time running to the right and y down.
    """

    dpi_x: float = parameter(..., "Resolution, x", _DPI_HELP.format("rows"), unit="dpi", ge=10, le=20000)
    dpi_y: float = parameter(..., "Resolution, y", _DPI_HELP.format("columns"), unit="dpi", ge=10, le=20000)
    rotation_deg: float = parameter(
        0.0, "Rotation", "Clockwise. Turn the sheet until time runs to the right.", unit="°", ge=-360, le=360
    )
    mirror: bool = parameter(False, "Mirror", "Swap left and right, after the rotation.")

    @property
    def matrix(self) -> Array:
        """The 2 x 2 matrix that takes pixels to mm."""
        return _matrices(self.dpi_x, self.dpi_y, self.rotation_deg, self.mirror)[0].copy()

    @property
    def pixel_mm(self) -> float:
        """The side of a square of one pixel's area."""
        return MM_PER_INCH / math.sqrt(self.dpi_x * self.dpi_y)

    def to_mm(self, points_px: ArrayLike) -> Array:
        """Convert scan pixels to paper coordinates.

        Parameters
        ----------
        points_px : array_like
            One point (x, y) or (n, 2) points, in pixels of the stored image.

        Returns
        -------
        ndarray
            The points in mm, after the rotation and the mirroring, in an array of the same shape. The origin is pixel
            (0, 0), x runs with time, and y runs down.
        """
        return np.asarray(points_px, dtype=float) @ self.matrix.T

    def to_px(self, points_mm: ArrayLike) -> Array:
        """Convert paper coordinates to scan pixels, as the inverse of `to_mm`.

        Parameters
        ----------
        points_mm : array_like
            One point (x, y) or (n, 2) points, in mm. x runs with time, and y runs down.

        Returns
        -------
        ndarray
            The points in pixels of the stored image, in an array of the same shape.
        """
        return (
            np.asarray(points_mm, dtype=float) @ _matrices(self.dpi_x, self.dpi_y, self.rotation_deg, self.mirror)[1].T
        )

    def measured(self, start_px: Point, end_px: Point, length_mm: float, *, one_axis: bool = False) -> "Frame":
        """This frame rescaled so that two points are `length_mm` apart.

        The pixels keep their shape, unless `one_axis` rescales only the axis that the points lie along.
        """
        span = np.abs(np.subtract(end_px, start_px))
        if math.hypot(*span) < 10 or not length_mm > 0:
            raise InputError("Measure a length above zero, over at least 10 pixels.")
        dpi = np.array([self.dpi_x, self.dpi_y])
        if not one_axis:
            dpi *= math.hypot(*(span * MM_PER_INCH / dpi)) / length_mm
        elif span.min() > 0.05 * span.max():
            raise InputError("To set one direction only, measure along an edge of the scan, not at a slant.")
        else:
            dpi[span.argmax()] = math.hypot(*span) * MM_PER_INCH / length_mm
        return self.changed(dpi_x=round(float(dpi[0]), 2), dpi_y=round(float(dpi[1]), 2))
