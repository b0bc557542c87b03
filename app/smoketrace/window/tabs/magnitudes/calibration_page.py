"""The calibration of a magnitude formula on all the study's events."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QTabWidget, QWidget

from seismo_core.basics import InputError
from seismo_core.magnitudes import SCALES, Calibration
from seismo_core.magnitudes.event import EventSize
from seismo_core.study import Study
from seismo_core.study.magnitudes import tables
from seismo_core.study.magnitudes.run import MIN_FOR_CORRECTION, calibrate_scale, with_station_corrections
from smoketrace.window.state.document import Document
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.panel import button, column
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table


class CalibrationPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._found: dict[str, Calibration] = {}
        self.shown: Calibration | None = None
        self.by_distance = Plot("residuals", "Distance (°)", "Station minus event")
        self.by_mw = Plot("against-mw", "Mw", "Event magnitude")
        self.by_distance.setLogMode(x=True)
        self.formulas, self.corrections = Table("formulas"), Table("station-corrections")
        dots = {"pen": None, "symbol": "o", "symbolSize": 6, "symbolPen": None, "symbolBrush": colours.BLUE}
        self.residuals, self.events = (plot.plot(**dots) for plot in (self.by_distance, self.by_mw))
        self._lines = [plot.plot(pen=pg.mkPen(colours.RED, width=2)) for plot in (self.by_distance, self.by_mw)]
        self._equal = self.by_mw.plot(pen=pg.mkPen(colours.GREY, style=Qt.PenStyle.DashLine))
        self.by_formula, self.lists = Table("events-by-formula"), QTabWidget()
        self.lists.addTab(self.formulas, "Formulas")
        self.lists.addTab(self.by_formula, "Events by formula")
        tip = f"To every event and formula, for the stations that have {MIN_FOR_CORRECTION} readings or more."
        self._apply = button("", tip, self._toggle_corrections)
        corrections = column(self.corrections, self._apply, stretch=self.corrections)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, (plot, table) in enumerate(((self.by_distance, self.lists), (self.by_mw, corrections))):
            grid.addWidget(plot, 0, index)
            grid.addWidget(table, 1, index)
            grid.setColumnStretch(index, 3 - index)
            grid.setRowStretch(index, 3 - index)

    @property
    def _is_applied(self) -> bool:
        return any(settings.station_corrections for settings in self._document.study.magnitudes.values())

    def _toggle_corrections(self) -> None:
        study = with_station_corrections(self._document.study, {} if self._is_applied else self._found)
        self._document.commit(study, self._apply.text())

    def display(self, study: Study, sizes: Sequence[EventSize], scale: str) -> str:
        """Returns the findings in words."""
        found = {}
        words = "Choose an Ms scale or ML above."
        for key in SCALES:
            try:
                found[key] = calibrate_scale(study, sizes, key)
            except InputError as error:
                words = f"{error} Import a table of readings, or size more events." if key == scale else words
        self._found = found
        self.formulas.display(tables.formula_listing(found))
        self.by_formula.display(tables.by_formula_listing(study, sizes))
        self._apply.setText("Remove the corrections" if self._is_applied else "Apply the corrections")
        counts = (each.count for calibration in found.values() for each in calibration.corrections)
        self._apply.setEnabled(self._is_applied or max(counts, default=0) >= MIN_FOR_CORRECTION)
        self.shown = shown = found.get(scale)
        self.corrections.display(tables.correction_listing(shown) if shown else None)
        for item in (self.residuals, self.events, self._equal, *self._lines):
            item.setData([], [])
        if shown is None:
            return words
        self.residuals.setData(shown.distances_deg, shown.residuals)
        self.events.setData(shown.mw, shown.event_means)
        self.by_mw.setLabel("left", SCALES[scale].name)
        if line := shown.trend_points():
            self._lines[0].setData(*line)
        if line := shown.mw_points():
            self._lines[1].setData(*line)
            self._equal.setData(line[0], line[0])
        return tables.describe_calibration(shown)
