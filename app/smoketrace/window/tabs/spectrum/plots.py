"""One station's spectrum with its handles, its residuals, and its misfit over corner and t*."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSignalBlocker, Qt, Signal, SignalInstance
from PySide6.QtGui import QKeyEvent, QWheelEvent

from seismo_core.spectra import Source, Spectrum
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot

_NUDGES = {
    Qt.Key.Key_Left: ("corner_hz", -1),
    Qt.Key.Key_Right: ("corner_hz", 1),
    Qt.Key.Key_Down: ("level_m_s", -1),
    Qt.Key.Key_Up: ("level_m_s", 1),
    Qt.Key.Key_Minus: ("t_star_s", -1),
    Qt.Key.Key_Plus: ("t_star_s", 1),
    Qt.Key.Key_Equal: ("t_star_s", 1),
}
_LARGE_STEPS = 10
_MAP_CELLS = 70
_MAP_DECADES = 0.25
"""The misfit map's colour scale reaches this many decades above the smallest misfit."""


class SpectrumPlot(Plot):
    corner_dragged = Signal(float, float, bool)
    """Level and corner, and whether the drag has ended."""
    band_dragged = Signal(float, float, bool)
    gap_dragged = Signal(float, float, bool)
    """Emitted with the limits of the band that is left out, and whether the drag has ended."""
    nudged = Signal(str, float)
    """The name of a field of `CornerPick`, and a number of steps."""

    def __init__(self) -> None:
        super().__init__("spectrum", "Frequency (Hz)", "Displacement (m s)")
        self.setLogMode(x=True, y=True)
        self.legend(corner=(4, -2))
        self.usable = self.shade("Usable band", colours.GREEN)
        self.band = self.shade("", colours.PURPLE, movable=True, filled=False)
        self.gap = self.shade("Left out", colours.GREY, movable=True)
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
            signal.connect(partial(self._region, self.band, self.band_dragged, ended))
        for signal, ended in ((self.gap.sigRegionChanged, False), (self.gap.sigRegionChangeFinished, True)):
            signal.connect(partial(self._region, self.gap, self.gap_dragged, ended))
        self._spectrum: Spectrum | None = None
        self._source: Source | None = None
        self._framed: object = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _NUDGES:
            super().keyPressEvent(event)
            return
        name, steps = _NUDGES[Qt.Key(event.key())]
        self.nudged.emit(name, steps * (_LARGE_STEPS if event.modifiers() & Qt.KeyboardModifier.ControlModifier else 1))

    def _corner(self, ended: bool, *_: object) -> None:
        x, y = np.clip([self.handle.pos().x(), self.handle.pos().y()], -30, 10)
        self.corner_dragged.emit(10**y, 10**x, ended)

    def _asymptote(self, ended: bool, *_: object) -> None:
        """Handle a drag of one asymptote. The other stays fixed, so the corner slides along it."""
        level = self.plateau.pos().y()
        through = self.slope.pos()
        corner = through.x() + (through.y() - level) / self._falloff
        self.corner_dragged.emit(10 ** np.clip(level, -30, 10), 10 ** np.clip(corner, -4, 4), ended)

    def _region(self, region: pg.LinearRegionItem, signal: SignalInstance, ended: bool, *_: object) -> None:
        signal.emit(*(10**edge for edge in region.getRegion()), ended)

    def forget_view(self) -> None:
        self._framed = None

    def show_all(self) -> None:
        if self._spectrum:
            self._frame(self._spectrum, self._source)

    def display(
        self, name: object, spectrum: Spectrum | None, source: Source | None, gap_hz: tuple[float, float] | None
    ) -> None:
        """Show a spectrum. The user's zoom is kept while `name` is the same, unless the spectrum's height changes."""
        self._spectrum, self._source = spectrum, source
        self.gap.setVisible(bool(spectrum and gap_hz))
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
        if gap_hz:
            self.place(self.gap, np.log10(gap_hz), bounds=span)
        height = float(np.median(np.log10(spectrum.amplitude_m_s)))
        if (framed := (name, round(height, 1))) != self._framed:
            self._framed = framed
            self._frame(spectrum, source)

    def _frame(self, spectrum: Spectrum, source: Source | None) -> None:
        frequency, (low, high) = spectrum.frequency_hz, spectrum.usable_hz
        span, seen = (
            np.log10(frequency[[0, -1]]),
            np.log10(spectrum.amplitude_m_s[(frequency >= low) & (frequency <= high)]),
        )
        corner, level = np.log10([source.handle_hz, source.level_m_s]) if source else (span[0], seen.max())
        self.setRange(
            xRange=(min(span[0], corner), max(span[1], corner)), yRange=(seen.min() - 0.8, max(seen.max(), level) + 0.6)
        )

    def show_model(self, source: Source | None) -> None:
        for item in (self.handle, self.plateau, self.slope):
            item.setVisible(source is not None)
        lossless = source.unattenuated_m_s() if source else None
        self.show_curve(self._unattenuated, lossless is not None)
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
            ("picked" if source.manual else "fitted") + (", only a bound" if source.corner_hz is None else "")
        )


class ResidualPlot(Plot):
    def __init__(self, above: SpectrumPlot) -> None:
        super().__init__("residuals", "", "Data / model")
        self.setLogMode(x=True, y=True)
        self.setXLink(above)
        self.setMouseEnabled(y=False)
        self.hideAxis("bottom")
        self.hideButtons()
        self.addItem(pg.InfiniteLine(0, angle=0, pen=colours.RED), ignoreBounds=True)
        self.curve = self.plot(pen=pg.mkPen(colours.BLUE, width=2), connect="finite")

    def display(self, source: Source | None) -> None:
        frequency, residuals = source.residuals() if source else (np.zeros(0), np.zeros(0))
        self.curve.setData(frequency, 10 ** np.clip(residuals, -9, 9))
        reach = float(np.clip(np.nanmax(np.abs(residuals), initial=0), 0.4, 3))
        self.setYRange(-reach, reach)


class MisfitPlot(Plot):
    """The trade-off between the corner and t*. It is drawn in the logarithm of the corner."""

    dragged = Signal(float, float, bool)
    """The corner and t*, and whether the drag has ended."""

    def __init__(self) -> None:
        super().__init__("misfit", "Corner (Hz). Yellow fits best.", "t* (s)")
        self.getAxis("bottom").setLogMode(True)
        self.getAxis("left").setWidth(48)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.showGrid(x=False, y=False)
        self.setFixedHeight(190)
        self.setToolTip("<p>The misfit with the best level. Drag the handle, or click, to set the corner and t*.</p>")
        self.image = pg.ImageItem(axisOrder="row-major", colorMap="viridis")
        self.addItem(self.image)
        self.handle = pg.TargetItem(size=14, symbol="o", pen=pg.mkPen(colours.RED, width=3))
        self.addItem(self.handle, ignoreBounds=True)
        for signal, ended in ((self.handle.sigPositionChanged, False), (self.handle.sigPositionChangeFinished, True)):
            signal.connect(lambda *_, ended=ended: self._pick(self.handle.pos().x(), self.handle.pos().y(), ended))
        self.clicked.connect(lambda x, y: self._pick(x, y, True))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Leave the wheel to scroll the settings."""
        event.ignore()

    def _pick(self, x: float, y: float, ended: bool) -> None:
        (left, right), (_, top) = self.viewRange()
        if self.image.isVisible():
            self.dragged.emit(10 ** np.clip(x, left, right), np.clip(y, 0, top), ended)

    def display(self, source: Source | None) -> None:
        self.image.setVisible(source is not None)
        self.show_model(source)
        if source is None:
            return
        corners, t_stars = source.trial_corners_and_t_stars(_MAP_CELLS)
        misfits = source.misfit_map(corners, t_stars)
        excess = np.sqrt(np.clip((misfits - misfits.min()) / _MAP_DECADES, 0, 1))
        self.image.setImage(1 - excess, levels=(0, 1))
        (left, right), top = np.log10(corners[[0, -1]]), t_stars[-1]
        width, height = (right - left) / (_MAP_CELLS - 1), top / (_MAP_CELLS - 1)
        self.image.setRect(QRectF(left - width / 2, -height / 2, right - left + width, top + height))
        self.setRange(xRange=(left, right), yRange=(0, top), padding=0)

    def show_model(self, source: Source | None) -> None:
        self.handle.setVisible(source is not None)
        if source:
            with QSignalBlocker(self.handle):
                self.handle.setPos(np.log10(source.handle_hz), source.model_t_star_s)
