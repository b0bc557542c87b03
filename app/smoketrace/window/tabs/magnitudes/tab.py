"""The Magnitude tab."""

from collections.abc import Sequence
from datetime import datetime

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QStackedWidget

from seismo_core.magnitudes import Reading
from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.formulas import BODY_BY_PREFERENCE, scales_for
from seismo_core.magnitudes.rows import MW, TRAIN, Row
from seismo_core.magnitudes.summaries import QUANTITIES, SCALE_NAMES
from seismo_core.notices import Notice, as_notice
from seismo_core.study import export_sizes
from seismo_core.study.magnitudes import tables
from seismo_core.study.magnitudes.export import KINDS
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.tabs.magnitudes.amplitude_plot import AmplitudePlot
from smoketrace.window.tabs.magnitudes.calibration_page import CalibrationPage
from smoketrace.window.tabs.magnitudes.modern_page import ModernPage
from smoketrace.window.tabs.magnitudes.plots import Headline, StationValues
from smoketrace.window.tabs.magnitudes.settings import ReadingSettings
from smoketrace.window.tabs.tensor.windows_plot import WindowFitsPlot
from smoketrace.window.widgets.form import Choice
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.widgets.table import Table

_ONLY_IN_SPECTRUM = {tables.LABELS[name] for name in QUANTITIES if name not in ("corner_hz", "stress_drop_mpa")}
"""These columns are hidden in this tab, to leave room for the remarks."""


class MagnitudeTab(EventTab[EventSize]):
    title, manual = "Magnitude", "magnitudes"
    patience_ms = 1000

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.sizes)
        self.rows: list[Row] = []
        self.means = Table("event-means")
        self.stations = Table("stations")
        self.plot = AmplitudePlot()
        self.calibration = CalibrationPage(self.document)
        self.scale = QComboBox()
        self.component = Choice()
        self.reading = plain_label()
        self.panel.add("Every scale", self.means)
        self.settings = ReadingSettings(workspace, self, self.panel, self._show_scale_of)
        self._automatic = button("Automatic amplitude", "Drop the dragged markers.", lambda: self._mark(None, None))
        self._amplitude = column(self.plot, self.reading, row(self.component, self._automatic), stretch=self.plot)
        self.headline = Headline()
        self.waves = WindowFitsPlot()
        self.answer = self.headline.answer
        self.values = [StationValues(of_azimuth) for of_azimuth in (False, True)]
        plots = split({self.values[0]: 230, self.values[1]: 210, self._amplitude: 380, self.waves: 390})
        halves = split({plots: 250, self.stations: 230}, vertical=True)
        self._views = QStackedWidget()
        self._views.addWidget(column(self.headline, halves, stretch=halves))
        self._views.addWidget(self.calibration)
        self.modern = ModernPage(workspace)
        self._views.addWidget(self.modern)
        for title, widgets in self.modern.sections.items():
            self.panel.add(title, *widgets)
            self.panel.show_section(title, False)
        self._build_toolbar()
        column(self.toolbar, self._views, self.status, stretch=self._views, into=self)
        self.stations.ticked.connect(self._include)
        self.stations.selectionModel().currentRowChanged.connect(lambda *_: self._show_row())
        self.stations.doubleClicked.connect(self._open_spectrum)
        self.means.clicked.connect(lambda index: self._choose_scale(self._mean_scales[index.row()]))
        self.component.activated.connect(lambda _: self._show_row())
        self.headline.chosen.connect(self._choose_scale)
        for values in self.values:
            values.selected.connect(self.stations.selectRow)
        self.plot.moved.connect(self._mark)
        self._mean_scales: list[str] = []
        self._disagreements: list[Notice] = []
        self._caveats: dict[str, tuple[str, ...]] = {}

    def _build_toolbar(self) -> None:
        views = QActionGroup(self)
        views.addAction(self.add_action("This event", "E", "Its stations and means.", lambda: self._view(0), True))
        views.addAction(
            self.add_action("Calibration", "C", "The formulas over all events.", lambda: self._view(1), False)
        )
        tip = "Mw against a modern earthquake at the same place."
        views.addAction(self.add_action("Modern earthquake", "M", tip, lambda: self._view(2), False))
        self.toolbar.addSeparator()
        for key, name in SCALE_NAMES.items():
            self.scale.addItem(name, key)
        self.scale.setToolTip("The scale whose stations are listed")
        self.scale.activated.connect(lambda _: self.refresh_if_shown())
        self.toolbar.addWidget(self.scale)
        self.add_spacer()
        self.add_keeping("magnitude")
        tip = "A report with figures and all settings, a table, or QuakeML. From Calibration it holds every event."
        self.export_button = button("Export…", tip, self.export)
        self.toolbar.addWidget(self.export_button)

    @property
    def _calibrating(self) -> bool:
        return self._views.currentIndex() == 1

    @property
    def _comparing(self) -> bool:
        return self._views.currentWidget() is self.modern

    def _view(self, index: int) -> None:
        self._views.setCurrentIndex(index)
        for title in ("Bulletin readings", *self.modern.sections):
            self.panel.show_section(title, (title in self.modern.sections) == self._comparing)
        self.panel.show_section("Every scale", index == 0)
        self.status.setVisible(not self._comparing)
        for control in (self.scale, self.actions_by_name["Keep…"]):
            control.setEnabled(not self._comparing)
        self.export_button.setEnabled(True)
        self._choose_scale(
            "prague" if self._calibrating and self.scale.currentData() == MW else self.scale.currentData()
        )

    def _choose_scale(self, scale: str) -> None:
        self.scale.setCurrentIndex(self.scale.findData(scale))
        self.refresh_if_shown()

    def _show_scale_of(self, reading: Reading) -> None:
        if self.scale.currentData() not in scales_for(reading):
            self._choose_scale({"local": "ml", "surface": "prague", "body": "mB"}[reading.wave])

    def hint(self) -> str:
        if self._comparing:
            return self.modern.hint()
        if self._calibrating or not self.rows:
            return ""
        if self.scale.currentData() == MW:
            return "Click a point or a row; untick it to leave it out. Double-click a P or S row to see its spectrum."
        return "Untick a row to leave it out. Drag the orange band's edges to a peak and the trough beside it."

    def wanted(self) -> Sequence[str]:
        return list(self.document.study.events) if self._calibrating else super().wanted()

    def refresh(self) -> None:
        self.settings.refresh(self._row.key.partition("/")[0] if self._row else None)
        if not self._comparing:
            super().refresh()

    def display(self, sizes: list[EventSize]) -> None:
        if self._comparing:
            return
        self.export_button.setEnabled(any(size.rows for size in sizes))
        if self._calibrating:
            self.status.say(self.calibration.display(self.document.study, sizes, self.scale.currentData()))
            return
        every, summaries = (sizes[0].rows, sizes[0].summaries) if sizes else ((), ())
        if every and self.scale.currentData() == MW and every[0].scale != MW:  # there are only bulletin readings
            self.scale.setCurrentIndex(self.scale.findData((tables.leading(sizes[0]) or every)[0].scale))
        scale = self.scale.currentData()
        self.rows = [row for row in every if row.scale == scale]
        self.headline.display(sizes[0] if sizes else None, scale)
        for values in self.values:
            values.display(self.rows, sizes[0].summary(scale) if sizes else None, SCALE_NAMES[scale].split()[0])
        self.values[1].setVisible(any(row.azimuth_deg is not None for row in self.rows))
        self._caveats = {summary.scale: summary.caveats for summary in summaries if not summary.phase}
        proxies = sizes[0].proxies if sizes else ()
        self._mean_scales = [summary.scale for summary in (*summaries, *(proxy.source for proxy in proxies))]
        self._disagreements = sizes[0].disagreements if sizes else []
        self.means.display(tables.summary_listing(summaries, narrow=True, proxies=proxies))
        self.means.show_columns(("Scale", "Value", "90 % interval"))
        self.means.fit_height(16)
        self.panel.show_section("Every scale", bool(summaries))
        ticks = [row.included if row.magnitude or row.phase == TRAIN else None for row in self.rows]
        self.stations.display(listing := tables.station_listing(self.rows, scale), ticks)
        self.stations.show_columns([name for name in listing.columns if name not in _ONLY_IN_SPECTRUM])
        if self.rows and self._row is None:
            self.stations.selectRow(0)
        self._show_row()

    @property
    def _row(self) -> Row | None:
        index = self.stations.currentIndex().row()
        return self.rows[index] if 0 <= index < len(self.rows) and not self._calibrating else None

    def _show_row(self) -> None:
        chosen = self._row
        for values in self.values:
            values.mark(self.stations.current)
        amplitudes = {amplitude.record.key: amplitude for amplitude in chosen.amplitudes} if chosen else {}
        key = self.component.currentData() if self.component.currentData() in amplitudes else next(iter(amplitudes), "")
        self.component.offer({key: amplitude.record.name for key, amplitude in amplitudes.items()}, key)
        self.component.setVisible(len(amplitudes) > 1)
        shown = amplitudes.get(key)
        self._amplitude.setVisible(bool(shown and shown.simulated))
        self.plot.display(shown)
        self.waves.display(chosen.waves if chosen else ())
        self.waves.setVisible(bool(self.waves.cells))
        self._automatic.setEnabled(bool(shown and shown.manual))
        measured = shown and shown.measured
        self.reading.setText(
            f"A = {measured.amplitude_um:.4g} µm, T = {measured.period_s:.3g} s"
            if measured
            else "No amplitude is marked."
        )
        self.settings.refresh(chosen.key.partition("/")[0] if chosen else None)
        if chosen:
            remarks = [
                as_notice(note, "info").about(f"{chosen.station} {chosen.components}".strip())
                for note in tables.remarks_of(chosen)
            ]
            caveats = [text for text in self._caveats.get(chosen.scale, ()) if text not in chosen.notes]
            self.status.say(([*remarks, *caveats, *self._disagreements]), "warning")
        elif self.scale.currentData() in BODY_BY_PREFERENCE:
            self.status.say("This scale needs a vertical record, or a bulletin's P reading, from 20° to 100° away.")
        else:
            self.status.say(
                "Nothing gives this scale yet. Correct a record, open waveforms, or type a bulletin reading."
            )

    def _include(self, index: int, used: bool) -> None:
        included = {**self.document.magnitude_settings.included, self.rows[index].key: used}
        self.document.edit_magnitude_settings("Use a row" if used else "Leave a row out", included=included)

    def _mark(self, first: datetime | None, second: datetime | None) -> None:
        if shown := self.plot.amplitude:
            settings, record = self.document.magnitude_settings, shown.record
            span = (first, second) if first and second else None
            choices = settings.choices_of(record.key).placing("amplitudes", shown.measure, span, record.waveform)
            self.document.put_magnitude_settings(settings.with_choices(record.key, choices), "Mark an amplitude")

    def _open_spectrum(self) -> None:
        if (chosen := self._row) and chosen.phase in ("P", "S"):
            key = chosen.key.partition("/")[0]
            event = self.document.event_key
            records = self.document.study.records.items()
            self.document.select(
                next(k for k, record in records if record.event == event and key in (k, record.station))
            )
            self.workspace.spectrum_asked.emit(chosen.phase)

    def export(self) -> None:
        if self._comparing:
            self.modern.export()
        else:
            self.export_with("magnitudes", KINDS, export_sizes)
