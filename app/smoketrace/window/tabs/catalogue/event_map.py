"""Epicentres on the map: each by itself when few are in view, and as a density when there are many."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from seismo_core.basics import Array
from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.catalogue.sequence import band_of
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.map import MapPlot

_MAX_DOTS, _CELL_PX = 2500, 2


class EventMap(MapPlot):
    def __init__(self) -> None:
        super().__init__("epicentres")
        self._density = pg.ImageItem(axisOrder="row-major")
        self._density.setZValue(-2)
        self.addItem(self._density, ignoreBounds=True)
        self._left_out, self._dots = self.dots(None, size=4), self.dots(colours.ORANGE + "C0")
        self._outlines = self.plot(pen=pg.mkPen(colours.PURPLE, width=2), connect="finite")
        self.mark = self.ring()
        self.places, self._sizes, self._chosen = np.empty((0, 2)), np.empty(0), np.empty(0, bool)
        self._framed_for: object = None
        self.moved.connect(self._draw_events)

    def display(self, gathered: Gathered | None) -> None:
        if gathered is None:
            self.places, self._chosen = np.empty((0, 2)), np.empty(0, bool)
            self._outlines.setData([], [])
            self.name({})
            return
        catalogue = gathered.catalogue
        if self._framed_for is not catalogue or not len(self.places) or not self.is_framed:
            if (
                self._framed_for is not catalogue
                and (known := np.isfinite(catalogue.latitudes + catalogue.longitudes)).any()
            ):
                self.frame(catalogue.latitudes[known], catalogue.longitudes[known])
            self._framed_for, self.places = catalogue, self.xy(catalogue.latitudes, catalogue.longitudes)
            self._columns: Array = self.places.T.astype(np.float32, order="C")
        self._sizes, self._chosen = gathered.magnitudes, gathered.chosen
        areas = gathered.catalogue_settings.areas[1:]
        rings = [np.array([*area.outline, area.outline[0], (np.nan, np.nan)]) for area in areas]
        profiles = gathered.catalogue_settings.profiles
        rings += [np.vstack([band_of(profile), (np.nan, np.nan)]) for profile in profiles]
        self._outlines.setData(self.xy(*np.vstack([np.empty((0, 2)), *rings]).T))
        ends = {each.name: each.start for each in profiles} | {f"{each.name}′": each.end for each in profiles}
        self.name({area.name: max(area.outline) for area in areas} | ends)

    def _draw_events(self) -> None:
        (west, east), (south, north) = self.viewRange()
        x, y = self._columns if len(self.places) else self.places.T
        seen = (x >= west) & (x < east) & (y >= south) & (y < north)
        crowded = np.count_nonzero(seen) > _MAX_DOTS
        self._density.setVisible(bool(crowded))
        few = np.flatnonzero(seen & self._chosen & (not crowded))
        sizes = self._sizes[few] if len(few) else np.empty(0)
        above = np.nan_to_num(sizes - (np.nanmin(sizes) if np.isfinite(sizes).any() else 0))
        self._dots.setData(pos=self.places[few], size=np.round(4 + 2.5 * above))
        self._left_out.setData(pos=self.places[seen & ~self._chosen & (not crowded)])
        if crowded:
            width, height = (
                max(int(size / _CELL_PX), 1) for size in (self.getViewBox().width(), self.getViewBox().height())
            )
            across, up = (
                np.minimum(((values[seen] - low) * (count / (high - low))).astype(np.int32), count - 1)
                for values, low, high, count in ((x, west, east, width), (y, south, north, height))
            )
            others, counts = np.bincount(
                up * width + across + self._chosen[seen] * (width * height), minlength=2 * width * height
            ).reshape(2, height, width)
            depth = (np.log(np.maximum(counts, 1)) / np.log(max(counts.max(), 2)))[..., None]
            pixels = np.where(
                counts[..., None] > 0,
                (240, 170, 0, 220) + depth * (-90, -150, 0, 35),
                (140, 140, 140, 110) * (others[..., None] > 0),
            )
            self._density.setImage(pixels.astype(np.uint8), levels=(0, 255))
            self._density.setRect(QRectF(west, south, east - west, north - south))
