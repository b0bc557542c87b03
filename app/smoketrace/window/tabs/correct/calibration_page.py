"""The Correct tab's Calibration page: the fit, the response that it gives, and taking its constants."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QScrollArea, QWidget

from seismo_core.basics import Array
from seismo_core.instruments import Instrument
from seismo_core.instruments.calibration import StepSettings
from seismo_core.instruments.response import MM_PER_M
from seismo_core.study import Study
from seismo_core.study.calibration import tables
from seismo_core.study.calibration.run import RecordCalibration, calibrate_record, entered_for, with_calibrated
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column
from smoketrace.window.widgets.plot import Plot

_HOW = (
    "If the sheet shows a free oscillation or a calibration pulse, choose the Calibration tool and click along it. "
    "Its constants then appear here."
)


@dataclass(frozen=True)
class _Shown:
    calibration: RecordCalibration
    periods_s: Array
    gains: Array | None
    """Rows of the fitted magnification and the ends of its band."""
    entered_gains: Array | None
    relative: bool


def _work_out(study: Study, key: str) -> _Shown:
    found = calibrate_record(study, key)
    entered = entered_for(study.records[key])
    fitted = found.fit.instrument
    assert fitted.period_s
    periods = fitted.period_s * np.geomspace(0.05, 20, 120)
    relative = fitted.gain is None and "gain" in fitted.constants_in_use

    if relative:
        fitted = fitted.changed(gain=1)
        entered = entered.changed(gain=1)

    def gain(instrument: Instrument) -> Array:
        return np.abs(instrument.response().at(1 / periods)) / MM_PER_M

    gains = np.vstack([gain(fitted), fitted.gain_band(periods) / MM_PER_M]) if fitted.complete else None
    return _Shown(found, periods, gains, gain(entered) if entered.complete else None, relative)


class InstrumentCalibration(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._inputs: object = None
        self.result: RecordCalibration | None = None
        self.trace = Plot("calibration", "Time (s)", "On paper (mm)")
        self.response = Plot("calibrated-response", "Period (s)", "Magnification")
        self.response.setLogMode(x=True, y=True)
        self.trace.legend()
        fitted = pg.mkPen(colours.RED, width=2)
        entered = pg.mkPen(colours.GREEN, width=2, dash=[3, 2])
        self._traced = self.trace.plot(pen=pg.mkPen(colours.SKY, width=4), name="Traced")
        self._fitted = self.trace.plot(pen=fitted, name="Fitted")
        self._predicted = self.trace.plot(pen=entered, name="Entered")
        self._gains = [self.response.plot(pen=pen) for pen in (fitted, pg.mkPen(colours.RED), pg.mkPen(colours.RED))]
        self._entered_gain = self.response.plot(pen=entered)
        self.response.addItem(pg.FillBetweenItem(*self._gains[1:], brush=pg.mkBrush(colours.RED + "40")))
        self.text = plain_label(_HOW)
        self.use = button("Use these constants", "With their uncertainties, for this record.", self._use)
        self.step = Form(StepSettings, self._set_step)
        words = QScrollArea(widgetResizable=True)
        words.setFrameShape(QScrollArea.Shape.NoFrame)
        words.setWidget(column(self.text, spacer := QWidget(), stretch=spacer))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 0)
        for widget, share in ((self.trace, 4), (self.response, 3), (column(self.use, words, stretch=words), 4)):
            widget.setMinimumWidth(150)
            layout.addWidget(widget, share)

    def _set_step(self, step: StepSettings, label: str, gesture: object) -> None:
        if record := self._document.record:
            self._document.edit_record(label, gesture, calibration=record.calibration.changed(step=step))

    def _use(self) -> None:
        if self.result and (record := self._document.record):
            self._document.put_record(with_calibrated(record, self.result.fit), "Use the calibration's constants")

    def refresh(self) -> None:
        study = self._document.study
        key = self._document.key
        record = self._document.record
        sheet = self._document.sheet
        self.step.display(record.calibration.step if record else None)
        inputs = (
            record
            and sheet
            and (
                key,
                record.calibration.changed(replaced=None),
                entered_for(record),
                record.geometry,
                record.timing,
                record.lines,
                sheet.frame,
            )
        )
        if inputs != self._inputs:
            self._inputs = inputs
            self._workspace.jobs.drop("calibration")
            traced = key and record and record.calibration.piece.stretches
            self._show(None, "Fitting…" if traced else _HOW)
            if key and traced:
                self._workspace.jobs.submit(
                    "calibration", "", lambda _: _work_out(study, key), self._show, lambda text: self._show(None, text)
                )
        self._offer()

    def _offer(self) -> None:
        record = self._document.record
        taken = bool(self.result and record and self.result.fit.instrument == record.instrument)
        self.use.setEnabled(self.result is not None and not taken)
        self.use.setText("These constants are in use" if taken else "Use these constants")

    def _show(self, shown: _Shown | None, text: str = "") -> None:
        self.result = shown.calibration if shown else None
        for item in (self._traced, self._fitted, self._predicted, self._entered_gain, *self._gains):
            item.setData([], [])
        if shown and (record := self._document.record):
            fit = shown.calibration.fit
            self._traced.setData(fit.times_s, fit.observed)
            self._fitted.setData(*fit.fitted.T)
            if fit.predicted is not None:
                self._predicted.setData(*fit.predicted.T)
            if shown.gains is not None:
                for item, gains in zip(self._gains, shown.gains, strict=True):
                    item.setData(shown.periods_s, gains)
            if shown.entered_gains is not None:
                self._entered_gain.setData(shown.periods_s, shown.entered_gains)
            self.response.setLabel("left", "Relative gain" if shown.relative else "Magnification")
            rows = tables.constants_listing(fit, entered_for(record)).rows
            constants = [f"{name}: {found}" for name, found, _ in rows]
            text = "\n".join([*constants, "", " ".join([*tables.verdict(fit), shown.calibration.timing])])
        self.text.setText(text)
        self._offer()
        self.changed.emit()

    def paint(self, pen: Pen) -> None:
        """Paint the calibration over the scan."""
        if (record := self._document.record) and record.calibration.piece.stretches:
            pen.line(record.calibration.piece.curve().points_px, colours.SKY)
        if self.result:
            if self.result.predicted_px is not None:
                pen.line(self.result.predicted_px, colours.GREEN, dashed=True)
            pen.line(self.result.fitted_px, colours.RED)
