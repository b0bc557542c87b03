"""The Spectrum tab's two plots: the waveform with its windows, and the spectrum with its handles."""

from datetime import datetime
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from seismo_core.magnitudes.spectral import Group
from seismo_core.spectra import Processing, Source, Spectrum
from seismo_core.spectra.transform import filtered
from seismo_core.times import format_utc
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot

_WINDOW_COLOURS = {"noise": colours.GREY, "P": colours.SKY, "S": colours.ORANGE}


class WindowsPlot(Plot):
    moved = Signal(str, object, object)
    """A window's name, and its new start and end."""

    def __init__(self) -> None:
        super().__init__("windows", "Time (s)", "")
        self.setMouseEnabled(y=False)
        self.regions = {
            name: self.shade(name.capitalize(), colour, movable=True) for name, colour in _WINDOW_COLOURS.items()
        }
        for name, region in self.regions.items():
            region.sigRegionChangeFinished.connect(partial(self._moved, name))
        self._group: Group | None = None
        self._drawn: object = None
        self._items: list[pg.GraphicsObject] = []

    def _moved(self, name: str, region: pg.LinearRegionItem) -> None:
        if self._group:
            self.moved.emit(name, *(self._group.records[0].time(seconds) for seconds in region.getRegion()))

    def middle_third(self) -> tuple[datetime, datetime] | None:
        if self._group is None:
            return None
        left, right = self.viewRange()[0]
        return self._group.records[0].time((2 * left + right) / 3), self._group.records[0].time((left + 2 * right) / 3)

    def display(self, group: Group | None, processing: Processing, predicted: dict[str, datetime]) -> None:
        before = self._group
        self._group = group
        for name, region in self.regions.items():
            region.setVisible(bool(group and name in group.windows))
            if group and name in group.windows:
                self.place(region, [group.records[0].seconds(time) for time in group.windows[name]])
        drawn = group and ([part.inputs for part in group.records], group.picks, predicted, processing)
        if drawn == self._drawn:
            return
        self._drawn = drawn
        for item in self._items:
            self.removeItem(item)
        self._items = []
        self.getAxis("left").setTicks([[(-n, part.name) for n, part in enumerate(group.records if group else ())]])
        if group is None:
            return
        self._draw(group, processing, predicted)
        if before is None or [part.key for part in before.records] != [part.key for part in group.records]:
            self._frame(group)

    def _draw(self, group: Group, processing: Processing, predicted: dict[str, datetime]) -> None:
        first = group.records[0]
        self.setLabel("bottom", f"Time (s) after {format_utc(first.waveform.start)} UTC")
        traces = [(samples := filtered(part.waveform, processing)) - np.median(samples) for part in group.records]
        scale = 0.55 / max(max(np.abs(trace).max() for trace in traces), 1e-300)
        for number, (part, trace) in enumerate(zip(group.records, traces, strict=True)):
            times = part.waveform.times_s + first.seconds(part.waveform.start)
            self._items.append(self.plot(times, trace * scale - number, pen=colours.BLUE, autoDownsample=True))
        for arrivals, label, style, place in (
            (predicted, "{} due", Qt.PenStyle.DashLine, 0.06),
            (group.picks, "{} pick", Qt.PenStyle.SolidLine, 0.85),
        ):
            for phase, time in arrivals.items():
                options = {"position": place, "color": colours.GREEN, "anchors": [(0, 0.5), (0, 0.5)]}
                pen = pg.mkPen(colours.GREEN, style=style)
                self._items.append(
                    pg.InfiniteLine(first.seconds(time), pen=pen, label=label.format(phase), labelOpts=options)
                )
                self.addItem(self._items[-1], ignoreBounds=True)
        self.setYRange(0.35 - len(traces), 0.7, padding=0)

    def _frame(self, group: Group) -> None:
        first = group.records[0]
        duration = group.records[0].waveform.duration_s
        ends = [first.seconds(time) for window in group.windows.values() for time in window] or [0, duration]
        margin = 0.6 * (max(ends) - min(ends))
        self.setXRange(
            min(max(min(ends) - margin / 3, 0), min(ends)), max(min(max(ends) + margin, duration), max(ends))
        )


class SpectrumPlot(Plot):
    corner_dragged = Signal(float, float, bool)
    """Level and corner, and whether the drag has ended."""
    band_dragged = Signal(float, float, bool)

    def __init__(self) -> None:
        super().__init__("spectrum", "Frequency (Hz)", "Displacement (m s)")
        self.setLogMode(x=True, y=True)
        self.legend(corner=(4, -2))
        self.usable = self.shade("Usable band", colours.GREEN)
        self.band = self.shade("", colours.PURPLE, movable=True, filled=False)
        self.signal = self.plot(pen=pg.mkPen(colours.BLUE, width=2), name="Signal")
        self.noise = self.plot(pen=colours.GREY, name="Noise")
        self.model = self.plot(pen=pg.mkPen(colours.RED, width=2), name="Brune model")
        self._unattenuated = self.plot(pen=pg.mkPen(colours.SKY, width=2), name="Without attenuation")
        dotted = pg.mkPen(colours.RED, style=Qt.PenStyle.DashLine)
        held = pg.mkPen(colours.RED, width=3)
        self.plateau, self.slope = (pg.InfiniteLine(angle=0, movable=True, pen=dotted, hoverPen=held) for _ in range(2))
        for line in (self.plateau, self.slope):
            line.setZValue(4)
            line.setToolTip("Drag the two asymptotes onto the spectrum. They cross at the corner.")
            self.addItem(line, ignoreBounds=True)
            line.sigDragged.connect(partial(self._asymptote, False))
            line.sigPositionChangeFinished.connect(partial(self._asymptote, True))
        self._falloff = 2.0
        style = {"color": colours.RED, "offset": (12, -12)}
        self.handle = pg.TargetItem(size=14, symbol="o", pen=pg.mkPen(colours.RED, width=2), label=" ", labelOpts=style)
        self.handle.setZValue(20)
        self.handle.setToolTip("Drag to set the level and the corner")
        self.addItem(self.handle, ignoreBounds=True)
        for signal, ended in ((self.handle.sigPositionChanged, False), (self.handle.sigPositionChangeFinished, True)):
            signal.connect(partial(self._corner, ended))
        for signal, ended in ((self.band.sigRegionChanged, False), (self.band.sigRegionChangeFinished, True)):
            signal.connect(partial(self._band, ended))
        self._spectrum: Spectrum | None = None

    def _corner(self, ended: bool, *_: object) -> None:
        x, y = np.clip([self.handle.pos().x(), self.handle.pos().y()], -30, 10)
        self.corner_dragged.emit(10**y, 10**x, ended)

    def _asymptote(self, ended: bool, *_: object) -> None:
        """Each moves alone, so the corner slides along the other."""
        level = self.plateau.pos().y()
        through = self.slope.pos()
        corner = through.x() + (through.y() - level) / self._falloff
        self.corner_dragged.emit(10 ** np.clip(level, -30, 10), 10 ** np.clip(corner, -4, 4), ended)

    def _band(self, ended: bool, *_: object) -> None:
        self.band_dragged.emit(*(10**edge for edge in self.band.getRegion()), ended)

    def display(self, spectrum: Spectrum | None, source: Source | None) -> None:
        changed = spectrum is not self._spectrum
        self._spectrum = spectrum
        self.usable.setVisible(spectrum is not None)
        self.band.setVisible(spectrum is not None)
        for curve, values in (
            (self.signal, spectrum and spectrum.amplitude_m_s),
            (self.noise, spectrum and spectrum.noise_m_s),
        ):
            curve.setData(*(spectrum.frequency_hz, values) if spectrum and values is not None else ([], []))
        self.show_model(source)
        if spectrum is None:
            return
        span, usable = np.log10(spectrum.frequency_hz[[0, -1]]), np.log10(spectrum.usable_hz)
        self.place(self.usable, usable)
        self.place(self.band, np.log10(source.band_hz) if source else usable, bounds=span)
        if changed:
            seen = np.log10(
                spectrum.amplitude_m_s[
                    (spectrum.frequency_hz >= spectrum.usable_hz[0]) & (spectrum.frequency_hz <= spectrum.usable_hz[1])
                ]
            )
            corner = np.log10(source.handle_hz) if source else span[0]
            self.setRange(
                xRange=(min(span[0], corner), max(span[1], corner)),
                yRange=(seen.min() - 0.8, max(seen.max(), np.log10(source.level_m_s) if source else -99) + 0.6),
            )

    def show_model(self, source: Source | None) -> None:
        for item in (self.handle, self.plateau, self.slope):
            item.setVisible(source is not None)
        lossless = source.unattenuated_m_s() if source else None
        self._unattenuated.setVisible(lossless is not None)
        self._unattenuated.setData(*(source.at_source()[0], lossless) if source and lossless is not None else ([], []))
        if source is None or self._spectrum is None:
            self.model.setData([], [])
            return
        frequency = self._spectrum.frequency_hz
        level = source.level_m_s
        corner = source.handle_hz
        self.model.setData(frequency, np.maximum(source.model_m_s(), 1e-40))
        self._falloff = source.falloff.value
        self.slope.setAngle(-np.degrees(np.arctan(self._falloff)))
        for line in (self.plateau, self.slope):
            if not line.moving:
                line.setPos((np.log10(corner), np.log10(level)))
        self.handle.blockSignals(True)
        self.handle.setPos(np.log10(corner), np.log10(level))
        self.handle.blockSignals(False)
        self.handle.label().setFormat(
            ("picked" if source.manual else "fitted") + (", not measured" if source.corner_hz is None else "")
        )
