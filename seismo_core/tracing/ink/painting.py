"""Parts of a scan that the user has painted out, such as stains and labels."""

import numpy as np
import scipy
from pydantic import Field

from seismo_core.basics import Array, Point
from seismo_core.parameters import Settings
from seismo_core.tracing.piece import evenly


class Paint(Settings):
    """One stroke of a round brush. The tracer sees bare paper under it."""

    points_px: tuple[Point, ...] = Field(min_length=1)
    radius_px: float = Field(ge=0.1)

    def reaches(self, low_px: Array, high_px: Array) -> bool:
        """Whether it may cover any of a box."""
        low, high = np.min(self.points_px, axis=0) - self.radius_px, np.max(self.points_px, axis=0) + self.radius_px
        return bool(np.all((low <= high_px) & (high >= low_px)))

    def covers(self, points_px: Array) -> Array:
        return under_brush(points_px, np.array(self.points_px), self.radius_px)


def under_brush(points_px: Array, brush_px: Array, radius_px: float) -> Array:
    """Whether a round brush that is drawn along a polyline covers each point."""
    brush = scipy.spatial.KDTree(evenly(brush_px, radius_px / 4))
    return np.isfinite(brush.query(points_px, distance_upper_bound=radius_px)[0])
