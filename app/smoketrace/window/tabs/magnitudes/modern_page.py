"""The page of the Magnitude tab that compares the event with a modern earthquake."""

from pathlib import Path

import numpy as np
import pyqtgraph as pg

from seismo_core.formats import Event
from seismo_core.magnitudes.relative import RecordPair
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.notices import Notice
from seismo_core.study import Study
from seismo_core.study.document.names import event_name
from seismo_core.study.magnitudes import comparison
from seismo_core.study.magnitudes.comparison import Comparison
from smoketrace.window.state.per_event import PerEvent
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.widgets import colours, dialogs
from smoketrace.window.widgets.form import Choice, Form, finish_typing
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column, split
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table
from smoketrace.window.writing import Write


class ModernPage(EventTab[Comparison]):
    """Its `sections` go into the Magnitude tab's settings."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, PerEvent(workspace.document, workspace.jobs, "Comparing", comparison.compare_event))
        self.shown: Comparison | None = None
        self.answer = plain_label()
        font = self.answer.font()
        font.setPointSizeF(1.3 * font.pointSizeF())
        font.setBold(True)
        self.answer.setFont(font)
        self.answer.setMargin(4)
        self.overlay = Plot("modern", "Time from the origin (s)", "")
        self.overlay.legend((4, 2))
        self._curves = [
            self.overlay.plot(pen=pg.mkPen(colour, width=width), name=name)
            for name, colour, width in (("Old", colours.BLUE, 3), ("Modern, times the ratio", colours.RED, 1))
        ]
        self.ratios = Plot("modern", "Period (s)", "Old over modern")
        self.ratios.setLogMode(x=True, y=True)
        self.ratios.legend((-4, -4))
        self._others = self.ratios.plot(pen=pg.mkPen(colours.GREY), connect="finite", name="Other records")
        self._chosen = self.ratios.plot(pen=pg.mkPen(colours.BLUE, width=2), name="This record")
        self._used = self.ratios.plot(pen=None, symbol="o", symbolSize=8, symbolBrush=colours.BLUE, name="Periods used")
        self.pairs, self.suggested = Table("record-pairs"), Table("modern-earthquakes")
        halves = split({split({self.overlay: 480, self.ratios: 300}): 280, self.pairs: 200}, vertical=True)
        column(self.answer, halves, self.status, stretch=halves, into=self)
        self.choice = Choice()
        self.choice.setToolTip("The study's event that this one is compared with")
        self.origin = Form(Event, self._edit_origin, ["time", "latitude", "longitude"])
        self.mw = Form(MagnitudeSettings, self._edit_mw, ["published_mw"])
        tip = "Waveforms in counts with their StationXML, or SAC files of ground displacement."
        self._request = button(
            "List the records to request…", "For the selected earthquake, as CSV.", self._write_request
        )
        self.sections = {
            "Modern earthquake": [button("Open modern records…", tip, self._choose), self.choice, self.origin, self.mw],
            "Suggestions from the Global CMT table": [self.suggested, self._request],
        }
        self.choice.activated.connect(self._choose_event)
        self.pairs.ticked.connect(self._include)
        self.pairs.selectionModel().currentRowChanged.connect(lambda *_: self._show_pair())

    def hint(self) -> str:
        return "Click a row to see its two records. Untick it to leave it out."

    @property
    def _modern(self) -> str | None:
        return comparison.modern_of(self.document.study, event) if (event := self.document.event_key) else None

    @property
    def _pairs(self) -> tuple[RecordPair, ...]:
        return self.shown.result.pairs if self.shown else ()

    def refresh(self) -> None:
        study, event, modern = self.document.study, self.document.event_key, self._modern
        keys = comparison.modern_candidates(study, event) if event else []
        self.choice.offer({key: event_name(key, study.events[key]) for key in keys}, modern)
        self.origin.display(study.events[modern] if modern else None)
        self.mw.display(study.magnitude_settings(modern) if modern else None)
        self.mw.editors["published_mw"].setPlaceholderText("needed")
        for widget in (self.choice, self.origin, self.mw):
            widget.setVisible(modern is not None)
        super().refresh()

    def display(self, results: list[Comparison]) -> None:
        self.shown = shown = results[0] if results else None
        self.answer.setText(comparison.headline(shown.result) if shown else "")
        ticks = [pair.included if pair.match else None for pair in self._pairs]
        self.pairs.display(comparison.pair_listing(self._pairs), ticks)
        self.suggested.display(comparison.suggestion_listing(shown.suggested if shown else ()))
        self.suggested.fit_height(8)
        self._request.setEnabled(bool(shown and shown.suggested))
        if self.suggested.current is None:
            self.suggested.selectRow(0)
        if self.pairs.current is None:
            self.pairs.selectRow(next((row for row, pair in enumerate(self._pairs) if pair.match), 0))
        self.status.say(shown.result.notices if shown else "Open the old earthquake's records first.", "warning")
        self._show_pair()

    def _show_pair(self) -> None:
        pair = None if self.pairs.current is None else self._pairs[self.pairs.current]
        others = [
            np.c_[np.r_[other.match.overlay.periods_s, np.nan], np.r_[other.match.ratios, np.nan]]
            for other in self._pairs
            if other.match and other.included and other is not pair
        ]
        self._others.setData(*np.vstack([np.zeros((0, 2)), *others]).T)
        for item in (*self._curves, self._chosen, self._used):
            item.setData([], [])
        if pair and (match := pair.match):
            times_s, *traces = match.traces()
            for curve, samples in zip(self._curves, traces, strict=True):
                curve.setData(times_s, samples)
            self.overlay.setLabel("left", f"{match.band_s[0]:.3g} to {match.band_s[1]:.3g} s ({pair.unit})")
            self._chosen.setData(match.overlay.periods_s, match.ratios)
            self._used.setData(match.overlay.periods_s[match.is_used], match.ratios[match.is_used])
            logs = np.log10(np.r_[match.ratios, 2 * match.ratio, match.ratio / 3])
            self.ratios.setYRange(logs.min(), logs.max())
            self.overlay.show_all()

    def _include(self, row: int, is_used: bool) -> None:
        included = {**self.document.magnitude_settings.included, f"{self._pairs[row].key}/{comparison.ROW}": is_used}
        self.document.edit_magnitude_settings("Use a pair" if is_used else "Leave a pair out", included=included)

    def _choose_event(self) -> None:
        time = self.document.study.events[self.choice.currentData()].time
        self.document.edit_magnitude_settings("Choose the modern earthquake", modern_origin=time)

    def _edit_origin(self, origin: Event, label: str, gesture: object) -> None:
        if (modern := self._modern) and (event := self.document.event_key):
            study = self.document.study.put("events", modern, origin)
            settings = study.magnitude_settings(event).changed(modern_origin=origin.time)
            self.document.commit(study.put("magnitudes", event, settings), label, gesture)

    def _edit_mw(self, settings: MagnitudeSettings, label: str, gesture: object) -> None:
        if modern := self._modern:
            self.document.commit(self.document.study.put("magnitudes", modern, settings), label, gesture)

    def _choose(self) -> None:
        finish_typing()
        dialogs.choose_files(self, "Open modern records", [], self._open, several=True)

    def _open(self, paths: list[Path]) -> None:
        document = self.document
        before, key = document.study, document.key
        if (event := document.event_key) is None:
            return
        document.inputs.update(paths)

        def done(result: tuple[Study, list[Notice]]) -> None:
            if document.study is not before:  # it was edited meanwhile
                self._open(paths)
                return
            document.select(key) if key else document.select_event(event)
            document.commit(result[0], "Open modern records")
            self.workspace.told.emit(result[1])

        self.workspace.jobs.submit(
            "files", "Reading", lambda progress: comparison.with_modern_records(before, event, paths, progress), done
        )

    def _write_request(self) -> None:
        if self.shown and self.shown.suggested:
            study, event, modern = (
                self.document.study,
                self.shown.event,
                self.shown.suggested[self.suggested.current or 0],
            )
            write = Write(self, lambda path, _: comparison.write_request(study, event, modern, path))
            write.choose(
                "List the records to request",
                self.document.folder / f"request-{modern.time:%Y-%m-%d}",
                {".csv": "Table"},
            )

    def export(self) -> None:
        self.export_with(
            "comparison",
            {".csv": "Table"},
            lambda _, results, path, __: comparison.export_comparison(results[0].result, path),
        )
