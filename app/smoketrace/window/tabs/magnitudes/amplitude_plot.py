"""One amplitude on its waveform, with a marker on its peak and its trough."""

import numpy as np
from PySide6.QtCore import Signal

from seismo_core.magnitudes.amplitudes import STANDARDS
from seismo_core.magnitudes.measuring import RecordAmplitude
from seismo_core.times import format_utc
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot


class AmplitudePlot(Plot):
    moved = Signal(object, object)
    """The times of the two markers."""

    def __init__(self) -> None:
        super().__init__("amplitude", "Time (s)", "")
        self.setMouseEnabled(y=False)
        self.amplitude: RecordAmplitude | None = None
        self._curve = self.plot(pen=colours.BLUE)
        self._ends = self.plot(pen=None, symbol="o", symbolSize=8, symbolBrush=colours.ORANGE)
        self.markers = self.shade("", colours.ORANGE, movable=True)
        self.markers.sigRegionChangeFinished.connect(self._moved)

    def _moved(self) -> None:
        if self.amplitude:
            self.moved.emit(*(self.amplitude.record.time(seconds) for seconds in self.markers.getRegion()))

    def display(self, amplitude: RecordAmplitude | None) -> None:
        before = self.amplitude
        self.amplitude = amplitude
        simulated, measured = (amplitude.simulated, amplitude.measured) if amplitude else (None, None)
        self.markers.setVisible(simulated is not None)
        self._ends.setData([], [])
        if amplitude is None or simulated is None:
            self._curve.setData([], [])
            return
        waveform = simulated.waveform
        self._curve.setData(waveform.times_s, simulated.samples)
        self.setLabel("left", STANDARDS[amplitude.measure].axis)
        self.setLabel("bottom", f"Time (s) after {format_utc(waveform.start)} UTC")
        span = measured.times_s if measured else (0.48 * waveform.duration_s, 0.52 * waveform.duration_s)
        self.place(self.markers, span, bounds=(0, waveform.duration_s))
        if measured:
            self._ends.setData(list(span), np.interp(span, waveform.times_s, simulated.samples))
        left, right = self.viewRange()[0]
        if before is None or before.simulated is not simulated or not left < span[0] < right:
            reach = 24 * (span[1] - span[0])
            self.setXRange(max(span[0] - reach, 0), min(span[1] + reach, waveform.duration_s))
            self.setYRange(simulated.samples.min(), simulated.samples.max())
