"""A formula judged over all the study's events."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from seismo_core.basics import InputError
from seismo_core.magnitudes import SCALES, Calibration
from seismo_core.magnitudes.event import EventSize
from seismo_core.study import Study
from seismo_core.study.magnitudes import tables
from seismo_core.study.magnitudes.run import calibrate_scale
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table


class CalibrationPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.shown: Calibration | None = None
        self.by_distance = Plot("residuals", "Distance (°)", "Station less event")
        self.by_mw = Plot("against-mw", "Mw", "Event magnitude")
        self.by_distance.setLogMode(x=True)
        self.formulas, self.corrections = Table("formulas"), Table("station-corrections")
        dots = {"pen": None, "symbol": "o", "symbolSize": 6, "symbolPen": None, "symbolBrush": colours.BLUE}
        self.residuals, self.events = (plot.plot(**dots) for plot in (self.by_distance, self.by_mw))
        self._lines = [plot.plot(pen=pg.mkPen(colours.RED, width=2)) for plot in (self.by_distance, self.by_mw)]
        self._equal = self.by_mw.plot(pen=pg.mkPen(colours.GREY, style=Qt.PenStyle.DashLine))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, (plot, table) in enumerate(((self.by_distance, self.formulas), (self.by_mw, self.corrections))):
            grid.addWidget(plot, 0, index)
            grid.addWidget(table, 1, index)
            grid.setColumnStretch(index, 3 - index)
            grid.setRowStretch(index, 3 - index)

    def display(self, study: Study, sizes: Sequence[EventSize], scale: str) -> str:
        """Returns the findings in words."""
        found = {}
        words = "Choose an Ms scale or ML above."
        for key in SCALES:
            try:
                found[key] = calibrate_scale(study, sizes, key)
            except InputError as error:
                words = f"{error} Import a table of readings, or size more events." if key == scale else words
        self.formulas.display(tables.formula_listing(found))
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
