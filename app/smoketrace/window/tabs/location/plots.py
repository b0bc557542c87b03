"""The Locate tab's map and its plots of residuals. In each, a click picks the nearest reading."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal

from seismo_core.basics import Array
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.formats import Event
from seismo_core.location import Location
from seismo_core.study.location.run import EventLocation
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.map import MapPlot
from smoketrace.window.widgets.plot import Plot

VIEWS = {"distance": "Residuals by distance", "azimuth": "Residuals by azimuth", "times": "Travel times"}


class LocationMap(MapPlot):
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__("map")
        self.legend()
        self._cloud = self.dots(colours.GREY, size=3, outlined=False)
        self._unused = self.dots(None, "t1", 8)
        self._stations = self.dots(colours.BLUE, "t1", 10, "Stations")
        self._others = self.dots(colours.GREEN, "d", 11, "Other authors")
        self._ellipse = self.plot(pen=pg.mkPen(colours.RED, width=2), antialias=True)
        self._epicentre = self.dots(colours.RED, "star", 16, "Epicentre")
        self._ring = self.ring()
        self._places = np.empty((0, 2))
        self._shown: object = None
        self.clicked.connect(lambda x, y: self.emit_nearest(self.picked, self._places, x, y))

    def display(self, result: EventLocation | None, others: tuple[Event, ...], zoomed: bool) -> None:
        location = result.location if result else None
        places = np.array(
            [arrival.position or (np.nan, np.nan) for arrival in (result.arrivals if result else ())]
        ).reshape(-1, 2)
        theirs = np.array([event.position for event in others]).reshape(-1, 2)
        ours = np.array([location.position] if location else []).reshape(-1, 2)
        outline = location.ellipse.outline(location.position) if location else ours
        used = location.weights > 0 if location else np.isfinite(places[:, 0])
        (west, east), (south, north) = self.viewRange()
        in_view = all(west < x < east and south < y < north for x, y in self.xy(*ours.T))
        shown = (result and (result.event, location is None), zoomed)
        if result and used.any() and (shown != self._shown or not in_view or not self.is_framed):
            self._shown = shown
            if zoomed and location:
                near = np.vstack([outline, theirs])
                self.frame(near[:, 0], near[:, 1], min(10 * location.ellipse.major_km / KM_PER_DEGREE, 90))
            else:
                self.frame(*np.vstack([places[used], ours]).T)
        self._places = self.xy(*places.T)
        cloud = location.cloud[:, :2] if location else ours
        for item, points in (
            (self._stations, places[used]),
            (self._unused, places[~used & np.isfinite(places[:, 0])]),
            (self._others, theirs),
            (self._epicentre, ours),
            (self._cloud, cloud),
            (self._ellipse, outline),
        ):
            item.setData(*self.xy(*points.T).T)
        names = {event.name: event.position for event in others} if zoomed else {}
        if result and (zoomed or len(result.arrivals) <= 60):
            names |= {arrival.station: arrival.position for arrival in result.arrivals}
        self.name({name: place for name, place in names.items() if place})

    def mark(self, index: int | None) -> None:
        self.put_ring(self._ring, self._places, index)


class ResidualPlot(Plot):
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__("residuals", "Distance", "Residual (s)")
        self.getAxis("left").setWidth(54)
        self.legend(corner=(-4, -2))
        self._curves = [self.plot(pen=colour, connect="finite") for colour in (colours.BLUE, colours.ORANGE)]
        self._unused = self.dots(None, size=6)
        self._waves = [self.dots(colours.BLUE, "o", 7, "P"), self.dots(colours.ORANGE, "s", 7, "S")]
        self._waves[0].setZValue(1)
        self._picks = self.dots(colours.PURPLE, "x", 11)
        self._ring = self.ring()
        self._points = np.empty((0, 2))
        self.clicked.connect(lambda x, y: self.emit_nearest(self.picked, self._points, x, y))

    def display(self, result: EventLocation | None, view: str) -> None:
        if result is None or (location := result.location) is None:
            self._points = np.empty((0, 2))
            for item in (*self._curves, self._unused, *self._waves, self._picks):
                item.setData([], [])
            return
        used = location.weights > 0
        unit, name = (KM_PER_DEGREE, "km") if location.local else (1, "°")
        x = location.azimuths_deg if view == "azimuth" else location.distances_deg * unit
        y = location.travel_times_s if view == "times" else location.residuals_s
        self._points = np.column_stack([x, y])
        placed = np.isfinite(x)
        self.setLabel("bottom", "Azimuth (°)" if view == "azimuth" else f"Distance ({name})")
        self.setLabel("left", "Travel time (s)" if view == "times" else "Residual (s)")
        is_s = np.array([arrival.phase[0] == "S" for arrival in location.arrivals])
        self._unused.setData(pos=self._points[placed & ~used])
        self._picks.setData(pos=self._points[placed & [isinstance(source, tuple) for source in result.sources]])
        for wave, (dots, curve) in enumerate(zip(self._waves, self._curves, strict=True)):
            dots.setData(pos=self._points[used & (is_s == wave)])
            degrees, times = _curve(location, wave) if view == "times" else np.empty((2, 0))
            curve.setData(degrees * unit, times)
        # The range shows an error of one minute, but a much larger blunder does not flatten the other residuals.
        reach = 1.15 * np.abs(y[placed][np.abs(y[placed]) <= 24 * np.abs(y[used]).mean()]).max() + 0.01
        self.setRange(
            xRange=(0, 360 if view == "azimuth" else x[used].max()),
            yRange=(0, 1.1 * y[used].max()) if view == "times" else (-reach, reach),
        )

    def mark(self, index: int | None) -> None:
        self.put_ring(self._ring, self._points, index)


def _curve(location: Location, wave: int) -> tuple[Array, Array]:
    degrees = np.linspace(0, np.nanmax(location.distances_deg), 400)
    times = location.earth.times(np.array(wave), np.radians(degrees), np.array(location.depth_km))
    return degrees, np.where(np.diff(times.core, prepend=False), np.nan, times.time_s)
