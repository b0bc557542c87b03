"""An instrument's constants and its response, for the Correct tab and the catalogue."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QHBoxLayout, QWidget

from seismo_core.basics import InputError
from seismo_core.instruments import Instrument
from seismo_core.instruments.constants import CONSTANTS_OF
from seismo_core.instruments.removal import damping_warnings, usable_band_hz
from seismo_core.instruments.response import MM_PER_M
from seismo_core.waveform import Waveform
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import MessageStrip, plain_label
from smoketrace.window.widgets.panel import column
from smoketrace.window.widgets.plot import Plot


class InstrumentForm(QWidget):
    """`named` adds the fields that a catalogue entry has."""

    def __init__(self, apply: Callable[[Instrument, str, object], object], named: bool = False) -> None:
        super().__init__()
        self._always = {"kind", *(["name", "source", "station", "valid_from", "valid_to"] if named else [])}
        self.form = Form(Instrument, apply, uncertain=(*CONSTANTS_OF["galvanometric"], "friction"))
        self.about = plain_label()
        self.notice = MessageStrip()
        column(self.form, self.notice, self.about, into=self)

    def display(self, instrument: Instrument | None) -> None:
        shown = instrument or Instrument()
        forms = {"mechanical": ["damping_as"], "galvanometric": ["damping_as", "gain_as"]}.get(shown.kind, [])
        self.form.display(instrument, {*self._always, *forms, *shown.constants_in_use, *shown.optional_constants})
        origin = (
            ""
            if "name" in self._always or not shown.source
            else f"Taken from {', '.join(filter(None, (shown.name, shown.source)))}."
        )
        lines = [origin, shown.note]
        try:
            response = shown.response()
        except InputError as error:
            self.notice.say(str(error) * (shown.kind != "unknown"), "warning")
        else:
            self.notice.say(" ".join(damping_warnings(response)), "warning")
            poles = [
                f"{p.real:.4g}" + (f" ± {p.imag:.4g}i" if p.imag > 1e-6 else "")
                for p in response.poles
                if p.imag > -1e-6
            ]
            lines.append(f"Poles (rad/s): {'; '.join(poles) or 'none'}. Zeros: {len(response.zeros)}.")
        self.about.setText("\n".join(filter(None, lines)))


class ResponsePlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.gain = Plot("magnification", "Period (s)", "Magnification")
        self.phase = Plot("phase", "Period (s)", "Phase (°)")
        self.gain.setLogMode(x=True, y=True)
        self.phase.setLogMode(x=True)
        self.curves = [plot.plot(pen=pg.mkPen(colours.BLUE, width=2)) for plot in (self.gain, self.phase)]
        self.band = [self.gain.plot(pen=pg.mkPen(colours.BLUE + "60")) for _ in range(2)]
        self.gain.addItem(pg.FillBetweenItem(*self.band, brush=pg.mkBrush(colours.BLUE + "40")))
        self._banded: object = None
        self.usable = self.gain.shade("Usable band", colours.GREEN)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for plot in (self.gain, self.phase):
            layout.addWidget(plot)

    def display(self, instrument: Instrument | None, waveform: Waveform | None = None) -> None:
        """With a waveform, its usable band is shaded. Uncertain constants give the gain a 90 % band."""
        self.usable.hide()
        try:
            response = (instrument or Instrument()).response()
            band = usable_band_hz(response, waveform) if waveform else None
        except InputError:
            self._banded = None
            for curve in (*self.curves, *self.band):
                curve.setData([], [])
            return
        on_paper = waveform is None or waveform.unit == "mm"
        periods = np.geomspace(min(0.05, 0.8 / band[1]) if band else 0.05, 500, 400)
        values = response.at(1 / periods)
        self.gain.setLabel("left", "Magnification" if waveform is None or on_paper else f"Gain ({waveform.unit}/m)")
        self.curves[0].setData(periods, np.abs(values) / (MM_PER_M if on_paper else 1))
        self.curves[1].setData(periods, np.degrees(np.unwrap(np.angle(values))))
        if instrument and (instrument, periods[0], on_paper) != self._banded:
            self._banded = (instrument, periods[0], on_paper)
            few = periods[::5]
            ends = instrument.gain_band(few) if instrument.uncertain else np.empty((2, 0))
            for curve, gains in zip(self.band, ends, strict=True):
                curve.setData(few[: len(gains)], gains / (MM_PER_M if on_paper else 1))
        if band:
            self.usable.setRegion(-np.log10(band))
            self.usable.show()
