"""All stations' spectra, corrected to the source, with their joint fit and lines of equal stress drop."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, Signal

from seismo_core.basics import Array
from seismo_core.magnitudes.spectral import Group
from seismo_core.spectra import Source
from seismo_core.spectra.joint import STRESS_DROPS_MPA, JointFit, moment_at_stress_drop_nm
from seismo_core.study.magnitudes.spectra import EventSpectra
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot


class SourceSpectraPlot(Plot):
    """It is drawn in logarithms."""

    event_dragged = Signal(float, bool)
    """The event's corner, and whether the drag has ended."""
    station_dragged = Signal(float, float, bool)
    """Emitted with the selected station's plateau in N m, its corner, and whether the drag has ended."""
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__("source-spectra", "Frequency (Hz)", "Moment (N m)")
        for side in ("left", "bottom"):
            self.getAxis(side).setLogMode(True)
        self.legend(corner=(4, -2))
        self._lines = [self.plot(pen=pg.mkPen(colours.GREY, style=Qt.PenStyle.DotLine)) for _ in STRESS_DROPS_MPA]
        self._labels = [self.write(f"{drop:g} MPa", 0, 0, (0, 0), colours.GREY) for drop in STRESS_DROPS_MPA]
        self._unused = self.plot(pen=colours.GREY, name="Left out", connect="finite")
        self.stations = self.plot(pen=colours.SKY, name="Stations", connect="finite")
        self._selected = self.plot(pen=pg.mkPen(colours.BLUE, width=3), name="Selected")
        self._station_model = self.plot(pen=pg.mkPen(colours.BLUE, style=Qt.PenStyle.DashLine))
        self.model = self.plot(pen=pg.mkPen(colours.RED, width=3), name="Joint fit")
        self._corners = self.dots(colours.SKY, size=6)
        self.station_handle = self._handle(colours.BLUE, "s", "station", (12, 14))
        self.event_handle = self._handle(colours.RED, "o", "event", (12, -14))
        for ended, name in enumerate(("sigPositionChanged", "sigPositionChangeFinished")):
            getattr(self.event_handle, name).connect(partial(self._event_moved, bool(ended)))
            getattr(self.station_handle, name).connect(partial(self._station_moved, bool(ended)))
        self._spectra: EventSpectra | None = None
        self._curves: list[Array] = []
        self._framed: object = None
        self._group: Group | None = None
        self.clicked.connect(self._choose)
        self.getViewBox().sigRangeChanged.connect(lambda *_: self._draw_stress_drops())

    def _handle(self, colour: str, symbol: str, label: str, offset: tuple[int, int]) -> pg.TargetItem:
        style = {"color": colour, "offset": offset}
        handle = pg.TargetItem(size=15, symbol=symbol, pen=pg.mkPen(colour, width=3), label=label, labelOpts=style)
        handle.setZValue(20)
        self.addItem(handle, ignoreBounds=True)
        return handle

    def _event_moved(self, ended: bool, *_: object) -> None:
        self.event_dragged.emit(10 ** np.clip(self.event_handle.pos().x(), -4, 4), ended)

    def _station_moved(self, ended: bool, *_: object) -> None:
        place = self.station_handle.pos()
        self.station_dragged.emit(10 ** np.clip(place.y(), 0, 30), 10 ** np.clip(place.x(), -4, 4), ended)

    def _choose(self, x: float, y: float) -> None:
        pixels = [self.pixels_from(curve, x, y).min() for curve in self._curves]
        if self._spectra and pixels and min(pixels) < 12:
            self.chosen.emit(self._spectra.sources[int(np.argmin(pixels))][0])

    def display(self, spectra: EventSpectra | None, selected: Group | None) -> None:
        self._group = selected
        self._spectra = spectra
        sources = spectra.sources if spectra else ()
        self._curves = [np.log10(np.column_stack(source.at_source())) for _, source in sources]
        for item, wanted in ((self.stations, True), (self._unused, False)):
            curves = [
                curve
                for curve, used in zip(self._curves, spectra.used if spectra else (), strict=True)
                if used == wanted
            ]
            rows = [part for curve in curves for part in (curve, np.full((1, 2), np.nan))]
            item.setData(*np.vstack(rows).T if rows else ([], []))
        corners = [(source.handle_hz, source.plateau_nm) for _, source in sources if source.corner_hz]
        self._corners.setData(pos=np.log10(np.reshape(corners, (-1, 2))))
        place = next((place for place, (group, _) in enumerate(sources) if group is selected), None)
        self._selected.setData(*([], []) if place is None else self._curves[place].T)
        self.show_station(None if place is None else sources[place][1])
        self.show_joint(fit := spectra.fit() if spectra else None)
        framed = spectra and (
            spectra.phase,
            spectra.magnitude_settings.medium,
            [(group.key, group.site.origin) for group, _ in sources],
        )
        if self._curves and framed != self._framed:
            self._framed, points = framed, np.vstack(self._curves)
            if fit:
                points = np.vstack([points, np.log10([fit.corner_hz.value, fit.moment_nm])])
            left, bottom = points.min(axis=0)
            right, top = points.max(axis=0)
            self.setRange(xRange=(left - 0.25, right + 0.1), yRange=(bottom - 0.1, top + 0.6), padding=0)
        self._draw_stress_drops()

    def forget_view(self) -> None:
        self._framed = None

    def show_all(self) -> None:
        self.forget_view()
        self.display(self._spectra, self._group)

    def _show_model(
        self, curve: pg.PlotDataItem, handle: pg.TargetItem, model: tuple[float, float, float] | None
    ) -> None:
        """`model` is the plateau, the corner and the fall-off."""
        handle.setVisible(model is not None)
        if model is None:
            curve.setData([], [])
            return
        ratios = np.geomspace(1e-3, 1e3, 200)
        curve.setData(np.log10(model[1] * ratios), np.log10(model[0] / (1 + ratios ** model[2])))
        with QSignalBlocker(handle):
            handle.setPos(np.log10(model[1]), np.log10(model[0]))

    def show_joint(self, fit: JointFit | None) -> None:
        self._show_model(
            self.model, self.event_handle, (fit.moment_nm, fit.corner_hz.value, fit.falloff) if fit else None
        )

    def show_station(self, source: Source | None) -> None:
        model = (source.plateau_nm, source.handle_hz, source.falloff.value) if source else None
        self._show_model(self._station_model, self.station_handle, model)

    def _draw_stress_drops(self) -> None:
        (left, right), (_, top) = self.viewRange()
        for line, label, drop in zip(self._lines, self._labels, STRESS_DROPS_MPA, strict=True):
            label.setVisible(bool(self._curves))
            if self._spectra is None or not self._curves:
                line.setData([], [])
                continue
            ends = np.array([left, right])
            moments = np.log10(moment_at_stress_drop_nm(drop, 10**ends, self._spectra.radius_km_hz))
            line.setData(ends, moments)
            label.setPos(max(left, left + (moments[0] - top) / 3), min(moments[0], top))
