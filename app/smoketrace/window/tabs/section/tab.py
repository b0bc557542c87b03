"""The Section tab: all of an event's records at once."""

import math
from functools import partial

from PySide6.QtGui import QActionGroup

from seismo_core.correction import Timing
from seismo_core.earth.rays import Phase
from seismo_core.formats import Sensor
from seismo_core.instruments import Instrument
from seismo_core.magnitudes.spectral import PHASES
from seismo_core.section.rows import RecordSection, SectionRow
from seismo_core.section.settings import SectionSettings
from seismo_core.study.records.processing import Recording, pick_at, with_clock_moved
from seismo_core.study.section.run import EventSection, record_section
from smoketrace.window.state.per_event import PerEvent
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.tabs.section.plots import SectionPlot
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column, row


class SectionTab(EventTab[EventSection]):
    title, manual = "Section", "section"
    patience_ms = 1500

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, PerEvent(workspace.document, workspace.jobs, "Drawing the section", record_section))
        self.plot = SectionPlot()
        self._picking: Phase | None = None
        self._recordings: dict[str, Recording] = {}
        tools = QActionGroup(self)
        tools.addAction(self.add_action("Select", "Esc", "A click selects a record.", partial(self._use, None), True))
        for key, phase in enumerate(PHASES, 1):
            tip = f"A click picks {phase} on that record."
            tools.addAction(self.add_action(f"Pick {phase}", str(key), tip, partial(self._use, phase), False))
        self._unpick = self.add_action(
            "Delete pick", "Backspace", "The selected record's, of that phase.", self._delete_pick
        )
        self.add_spacer()
        self.add_action("Fit", "F", "Show all the records.", self.plot.show_all)
        self._build_panel()
        column(self.toolbar, self.plot, self.status, stretch=self.plot, into=self)
        self.plot.row_clicked.connect(self._clicked)
        self.plot.row_dragged.connect(lambda row, by_s: self._move([part.key for part in row.records], round(by_s, 1)))
        self.plot.row_double_clicked.connect(self._show_on_scan)

    def _build_panel(self) -> None:
        document, edit = self.document, self.document.edit_record
        self.settings = Form(
            SectionSettings, lambda value, *how: document.commit(document.study.changed(section=value), *how)
        )
        self.chosen = plain_label()
        self.clock = Form(Timing, lambda timing, *how: edit(*how, timing=timing), ["clock_correction_s"])
        self.gain = Form(Instrument, lambda instrument, *how: edit(*how, instrument=instrument), ["gain"])
        self.polarity = Form(Sensor, lambda sensor, *how: edit(*how, sensor=sensor), ["polarity"])
        self._minutes = row(
            *(
                button(text, "Move the selected record, with its picks.", partial(self._move_selected, by_s))
                for text, by_s in (("A minute earlier", -60), ("A minute later", 60))
            )
        )
        self.panel.add("Selected record", self.chosen, self._minutes, self.clock, self.gain, self.polarity)
        self.panel.add("Section", self.settings)

    def hint(self) -> str:
        if not (self.plot.section and self.plot.section.rows):
            return ""
        click = f"Click to pick {self._picking}." if self._picking else "Double-click to see a moment on the scan."
        return f"{click} Shift-drag moves a record in time. Scroll to zoom the time, with Ctrl the rows."

    def refresh(self) -> None:
        settings, record = self.document.study.section, self.document.record
        self.settings.display(
            settings, SectionSettings.model_fields.keys() - (() if settings.quantity == "common" else ["common"])
        )
        self.clock.display(record.timing if record and not record.timing.clock_notes else None)
        self.gain.display(record.instrument if record and "gain" in record.instrument.constants_in_use else None)
        self.polarity.display(record.sensor if record else None)
        self._minutes.setEnabled(record is not None)
        self._unpick.setEnabled(bool(record and self._picking in record.picks))
        super().refresh()

    def display(self, sections: list[EventSection]) -> None:
        section = sections[0] if sections else None
        key = self.document.key
        self._recordings = section.recordings if section else {}
        self.plot.display(section, key)
        rows = [row for row in section.rows if key in [part.key for part in row.records]] if section else []
        self.chosen.setText(_described(rows[0], key, section) if section and rows else "")
        self.chosen.setVisible(bool(rows))
        if section and (section.rows or section.notes):
            self.status.say((section.notes), "warning")
        elif section and self.document.record:
            self.status.say("No record has these components.")
        else:
            self.status.say("Trace and correct records first, or open waveform files with File > Open.")

    def _use(self, phase: Phase | None) -> None:
        self._picking = phase
        self.refresh_if_shown()

    def _clicked(self, row: SectionRow, time_s: float) -> None:
        """The time is NaN for a click on the row's name."""
        part = next((part for part in row.records if part.key == self.document.key), row.records[0])
        self.document.select(part.key)
        after_s = math.nan if math.isnan(time_s) else part.seconds(row.time(time_s))
        if self._picking and (record := self.document.record) and 0 <= after_s <= part.waveform.duration_s:
            pick = pick_at(record, self._recordings[part.key], after_s)
            self.document.put_record(record.with_pick(self._picking, pick), f"Pick {self._picking}")

    def _delete_pick(self) -> None:
        if record := self.document.record:
            picks = {phase: pick for phase, pick in record.picks.items() if phase != self._picking}
            self.document.edit_record(f"Delete the {self._picking} pick", picks=picks)

    def _move_selected(self, by_s: float) -> None:
        self._move([self.document.key] if self.document.key else [], by_s)

    def _move(self, keys: list[str], by_s: float) -> None:
        study = self.document.study
        for key in keys:
            study = study.put("records", key, with_clock_moved(study.records[key], by_s))
        self.document.commit(study, f"Move a record by {by_s:+g} s")
        self.document.select(keys[0] if keys else None)

    def _show_on_scan(self, row: SectionRow, time_s: float) -> None:
        part = next((part for part in row.records if part.key == self.document.key), row.records[0])
        self.workspace.moment_asked.emit(part.key, self._recordings[part.key], part.seconds(row.time(time_s)))


def _described(row: SectionRow, key: str | None, section: RecordSection) -> str:
    name = next(part.name for part in row.records if part.key == key)
    ray = row.site.known_ray
    lines = [
        f"{row.site.name} {name}"
        + (f", {ray.distance_km:.0f} km at azimuth {ray.azimuth_deg or 0:.0f}°" if ray else "")
    ]
    if row.ratio:
        lines.append(f"Its peak is {section.peak_text(row)}, or {row.ratio:.2g} times the usual one there.")
    due = row.predicted_s
    lines += [
        f"{phase} is picked {time - due[phase]:+.1f} s from its prediction."
        for phase, time in row.picks_s.items()
        if phase in due
    ]
    return "\n".join(lines)
