"""The Events page's views of a sequence: a depth section, its course in time, and its errors."""

import numpy as np
import pyqtgraph as pg

from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.catalogue.sequence import history_of, length_km, section_of
from seismo_core.study.catalogue.settings import Profile
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.panel import split
from smoketrace.window.widgets.plot import Plot

_MAX_DOTS = 5000
"""More dots than this are slow to draw, so only the largest events are drawn."""


def _largest(magnitudes: np.ndarray) -> np.ndarray:
    return np.argsort(-magnitudes, kind="stable")[:_MAX_DOTS]


class DepthSection(Plot):
    def __init__(self) -> None:
        super().__init__("depth-section", "", "Depth (km)")
        self.invertY()
        self.events = self.dots(colours.ORANGE + "C0")

    def display(self, gathered: Gathered | None, profile: Profile | None) -> None:
        if gathered is None or profile is None:
            self.events.setData([], [])
            self.setLabel("bottom", "Press Draw a profile, and click its two ends on the map.")
            return
        rows = section_of(gathered, profile)
        along, depths, magnitudes = rows[_largest(rows[:, 2])].T
        above = np.nan_to_num(magnitudes - np.fmin.reduce(magnitudes, initial=np.inf))
        self.events.setData(along, depths, size=np.round(4 + 2.5 * above))
        self.setLabel("bottom", f"From {profile.name} to {profile.name}′ (km); {len(rows):,} events")
        self.setRange(xRange=(0, length_km(profile)), yRange=(depths.min(initial=0), 1.05 * depths.max(initial=1)))


class HistoryPlots:
    def __init__(self) -> None:
        self.magnitudes, self.counts = Plot("history", "", "Magnitude"), Plot("history", "", "")
        self.errors = Plot("errors", "", "Error as listed (km)")
        self.counts.setXLink(self.magnitudes)
        self.errors.legend()
        self.in_time = split({self.magnitudes: 400, self.counts: 400})
        self._events = self.magnitudes.dots(colours.BLUE, size=5)
        self._bars = self.counts.plot(pen=colours.GREY, fillLevel=0, brush=pg.mkBrush(colours.GREY))
        styles = (
            ("Major half axis", colours.BLUE, "o"),
            ("Minor half axis", colours.SKY, "s"),
            ("Depth", colours.ORANGE, "t"),
        )
        self.error_dots = [self.errors.dots(colour, symbol, 6, name) for name, colour, symbol in styles]

    def display(self, gathered: Gathered | None) -> None:
        for item in (self._events, self._bars, *self.error_dots):
            item.setData([], [])
        if (history := history_of(gathered) if gathered else None) is None:
            return
        shown = _largest(history.magnitudes)
        for item, values in zip(
            (self._events, *self.error_dots), (history.magnitudes, *history.errors_km.T), strict=True
        ):
            known = shown[np.isfinite(values[shown])]
            item.setData(history.times[known], values[known])
        self._bars.setData(np.repeat(history.edges, 2), np.r_[0, np.repeat(history.counts, 2), 0])
        self.counts.setLabel("left", f"Events in each {history.bar}")
        for plot in (self.magnitudes, self.counts, self.errors):
            plot.setLabel("bottom", history.label)
        self.magnitudes.setXRange(history.edges[0], history.edges[-1])
