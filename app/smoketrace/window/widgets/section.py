"""A vertical section through hypocentres."""

import math

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import sphere
from smoketrace.window.widgets.plot import Plot


class SectionPlot(Plot):
    def __init__(self, name: str) -> None:
        super().__init__(name, "Along the section (km)", "Depth (km)")
        self.invertY()
        self.getAxis("left").setWidth(46)

    def project(self, places: Array, azimuth_deg: float | None = None) -> Array:
        """Latitudes, longitudes and depths as (n, 2) points. With no azimuth, it runs along their longest extent."""
        if not np.isfinite(places).all(axis=1).any():
            return np.full((len(places), 2), np.nan)
        known = np.isfinite(places).all(axis=1)
        middle = sphere.position_of(sphere.vector_of(*places[known, :2].T).mean(axis=0))
        offsets = sphere.offsets_km((middle[0], middle[1]), places[:, 0], places[:, 1])
        if azimuth_deg is None:
            north, east = np.linalg.eigh(offsets[known].T @ offsets[known])[1][:, 1]
            azimuth_deg = math.degrees(math.atan2(east, north)) % 180
        self.setLabel("bottom", f"Towards {azimuth_deg:.0f}° (km)")
        turn = math.radians(azimuth_deg)
        return np.column_stack([offsets @ [math.cos(turn), math.sin(turn)], places[:, 2]])
