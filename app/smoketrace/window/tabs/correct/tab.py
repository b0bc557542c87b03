"""The Correct tab."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSplitter

from seismo_core.basics import Point
from seismo_core.correction import Timing
from seismo_core.files import portable_name
from seismo_core.formats.waveforms.writing import Exported
from seismo_core.study import export_record
from seismo_core.study.document.names import record_name
from seismo_core.study.document.parts import Output, Record
from seismo_core.study.records.automatic import with_marks
from seismo_core.study.records.mishaps.mishap import Cure, Mishap, dismissal
from seismo_core.study.records.processing import Recording, pick_at
from smoketrace.window.canvas.camera import Camera
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.causes import link_text
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.correct.arc_settings import ArcSettings
from smoketrace.window.tabs.correct.calibration_page import InstrumentCalibration
from smoketrace.window.tabs.correct.instrument_settings import InstrumentSettings
from smoketrace.window.tabs.correct.paper_shape import PaperShapeSettings
from smoketrace.window.tabs.correct.particle_motion import ParticleMotionPage
from smoketrace.window.tabs.correct.plots import CorrectPlots
from smoketrace.window.tabs.correct.record_settings import RecordSettings
from smoketrace.window.tabs.scan_tab import Question, ScanTab
from smoketrace.window.tabs.selection import SelectionNote, record_form
from smoketrace.window.tabs.tab import PATIENCE_MS
from smoketrace.window.tools.calibration import CalibrationTool
from smoketrace.window.tools.circle import Circle
from smoketrace.window.tools.pick import PickTool
from smoketrace.window.tools.points import Marks, Slips
from smoketrace.window.tools.rest_line import RestLine
from smoketrace.window.widgets import colours, dialogs
from smoketrace.window.widgets.form import finish_typing
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import button, column, row
from smoketrace.window.writing import Write

_MOMENT_S, _MOMENT_MM = 90.0, 70.0
"""How much is shown around a moment: to each side on the waveform, and across the scan."""
_KINDS = {".sac": "SAC with a pole-zero file", ".mseed": "miniSEED with StationXML", ".txt": "Text"}


def _timing_fields(record: Record) -> set[str]:
    if record.digital:
        return {"clock_correction_s"}
    shown = {"paper_speed_mm_min", "speed_error_percent", "clock_correction_s", "clock_drift_s_day", "clock_notes"}
    if len(record.lines) > 1:
        shown.add("line_length_mm")
    if not any(line.marks_px for line in record.lines):
        return shown | {"start", "mark_style"}
    by_style = {"gap": {"mark_length_s"}, "offset": {"mark_length_s", "mark_offset_mm"}, "stylus": {"parallax_mm"}}
    return shown | {"first_mark", "mark_interval_s", "mark_style"} | by_style[record.timing.mark_style]


class CorrectTab(ScanTab):
    title, manual = "Correct", "corrections"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.plots = CorrectPlots()
        self.status = MessageStrip(link_text=link_text)
        self.status.followed.connect(workspace.cause_asked)
        self._moment: tuple[str, Point] | None = None
        self.exported: Exported | None = None
        self.calibration = InstrumentCalibration(workspace)
        self.calibration.changed.connect(self.view.update)
        self.plots.insertTab(self.plots.indexOf(self.plots.checklist), self.calibration, "Calibration")
        self.particle_motion = ParticleMotionPage(workspace)
        self.plots.insertTab(self.plots.indexOf(self.plots.checklist), self.particle_motion, "Particle motion")
        self._build_panel()
        circle = Circle(workspace, self.view)
        circle.on_gathered = self.arc.fit_circle
        self._pickers = {"P": PickTool(workspace, self.view, "P"), "S": PickTool(workspace, self.view, "S")}
        tools = [tool(workspace, self.view) for tool in (Marks, RestLine, Slips)]
        for tool in (*tools, circle, *self._pickers.values(), CalibrationTool(workspace, self.view)):
            self.add_tool(tool)
        self.actions_by_name["Calibration"].triggered.connect(lambda: self.plots.setCurrentWidget(self.calibration))
        self.finish_toolbar()
        self._arcs = self.add_action("Arcs", "A", "Show lines of equal time.", self.view.update, checked=True)
        self.export_button = button("Export…", "Write SAC, miniSEED or text.", self.export)
        self.toolbar.addWidget(self.export_button)
        self.view.overlays[1:1] = [
            self._paint_geometry,
            self.overlay.paint_timing,
            self.calibration.paint,
            self._paint_moment,
        ]
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(self.view)
        halves.addWidget(column(self.plots, self.status, stretch=self.plots))
        halves.setSizes([330, 300])
        column(self.toolbar, self.notice, halves, stretch=halves, into=self)
        self.plots.clicked.connect(self._clicked_waveform)
        self.plots.pick_moved.connect(self._pick)
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self._show_stale)

    def _build_panel(self) -> None:
        self.arc, self.instrument = ArcSettings(self.workspace), InstrumentSettings(self.document)
        self.timing = record_form(self.document, "timing", Timing)
        self.sampling = record_form(self.document, "timing", Timing, ["delta_s"])
        self.output = record_form(self.document, "output", Output)
        self.selection = SelectionNote(self.workspace, ("sensor", "instrument", "timing", "geometry"))
        tip = "Edit the gains, constants, clocks and polarities of all the event's records together."
        sections = {"Instrument": "Instrument", "Station": "Station and sensor", "Event": "Event"}
        shortcuts = [
            button(words, f"Show the section {title}.", partial(self.panel.reveal, title))
            for words, title in sections.items()
        ]
        self.panel.pin(self.selection, row(*shortcuts, button("Table…", tip, self.workspace.table_asked.emit)))
        self.panel.add("Pen arc", self.arc)
        self.find_marks = button(
            "Find the marks", "Look for regular time marks along the traced curves.", self._find_marks
        )
        self.panel.add("Time", self.find_marks, self.timing)
        self.paper_shape = PaperShapeSettings(self.workspace)
        self.panel.add("Instrument", self.instrument, folded=True)
        self.panel.add("Calibration pulse", self.calibration.step, folded=True)
        self.whose = RecordSettings(self.document, self.panel)
        self.panel.add("Paper's shape", self.paper_shape, folded=True)
        self.panel.add("Output", self.sampling, self.output, folded=True)

    def _find_marks(self) -> None:
        finish_typing()
        self.workspace.tracing.find("Find the marks", "Looking for time marks", with_marks)

    def show_moment(self, recording: Recording, time_s: float) -> None:
        """Show a time of the selected record on its waveform, and on its scan if it has one."""
        self.plots.setCurrentWidget(self.plots.waveform)
        reach_s = min(_MOMENT_S, recording.waveform.duration_s / 6)
        self.plots.waveform.setXRange(time_s - reach_s, time_s + reach_s)
        if recording.correction and (key := self.document.key) and (sheet := self.document.sheet):
            time_s = min(max(time_s, 0), recording.waveform.duration_s)
            line, point = recording.correction.place_at(time_s)
            self.document.select(key, line)
            self._moment = key, point
            self.view.look_at(Camera(point, self.view.width() * sheet.frame.pixel_mm / _MOMENT_MM))

    def _paint_moment(self, pen: Pen) -> None:
        if self._moment and self._moment[0] == self.document.key:
            pen.dots([self._moment[1]], colours.SKY, "ring", 14)

    def hideEvent(self, event: QHideEvent) -> None:
        self._moment = None
        super().hideEvent(event)

    def _paint_geometry(self, pen: Pen) -> None:
        if sheet := self.document.sheet:
            self.overlay.paint_geometry(pen, self.view.camera.zoom / sheet.frame.pixel_mm, self._arcs.isChecked())

    def question(self) -> Question:
        """Return the next question about a suspected mistake. The user is asked one at a time."""
        outcome = self.workspace.waveforms.current(self.document.key)
        if super().question()[0] or not (outcome and outcome.checks.mishaps):
            return super().question()
        mishap = outcome.checks.mishaps[0]
        answers = self._cures(mishap)
        if outcome.recording:
            answers["Keep it as it is"] = partial(self.workspace.cure, dismissal(self.document.key or "", mishap))
        return mishap.notice, answers

    def _cures(self, mishap: Mishap) -> dict[str, Callable[[], object]]:
        cures: dict[str, Callable[[], object]] = {
            cure.label: partial(self.workspace.cure, cure) for cure in mishap.cures
        }
        if mishap.notice.code == "torn" and (sheet := self.document.sheet):
            cures["Join the two sides…"] = partial(self.workspace.join_asked.emit, [sheet.path, sheet.path])
        return cures

    def refresh(self) -> None:
        super().refresh()
        record = self.document.record
        digital = bool(record and record.digital)
        self.panel.setEnabled(record is not None)
        self.view.setVisible(not digital)
        self.panel.show_section("Pen arc", not digital)
        self.panel.show_section("Paper's shape", not digital)
        self.find_marks.setVisible(not digital)
        self.find_marks.setEnabled(bool(record and record.traced))
        self.sampling.setVisible(not digital)
        for picker in self._pickers.values():
            self.actions_by_name[picker.name].setEnabled(record is not None)
        pulse = bool(record and record.calibration.piece.stretches and record.instrument.kind == "galvanometric")
        self.panel.show_section("Calibration pulse", pulse)
        self.plots.setTabVisible(self.plots.indexOf(self.calibration), not digital)
        for section in (
            self.arc,
            self.paper_shape,
            self.instrument,
            self.whose,
            self.calibration,
            self.particle_motion,
        ):
            section.refresh()
        self.timing.display(
            record.timing if record else None, _timing_fields(record) if record else {"paper_speed_mm_min"}
        )
        self.sampling.display(record.timing if record else None)
        self.output.display(
            record.output if record else None, None if record and record.output.quantity == "ground" else {"quantity"}
        )
        self._show_outcome()

    def _show_outcome(self) -> None:
        record = self.document.record
        waveforms = self.workspace.waveforms
        outcome = waveforms.current(self.document.key)
        self.plots.response.display(
            record.instrument if record else None, outcome.recording.waveform if outcome and outcome.recording else None
        )
        if record is None or not record.has_samples:
            self._patience.stop()
            self.plots.display(None)
            self.status.say("Trace the record in the Trace tab first." if record else "")
            self.export_button.setEnabled(False)
        elif outcome is None:
            self.plots.display(waveforms.latest(self.document.key))
            self._patience.start()
        else:
            self._patience.stop()
            self.plots.display(outcome)
            said = [outcome.problem] if outcome.problem else outcome.output.warnings if outcome.output else ()
            self.status.say([text for text in said if text not in outcome.checks.notices], "warning")
            self.export_button.setEnabled(outcome.output is not None)

    def _show_stale(self) -> None:
        if self.workspace.waveforms.current(self.document.key) is None:
            self.plots.display(None)
            self.status.say("Working out the waveform…")

    def _clicked_waveform(self, time_s: float) -> None:
        if isinstance(tool := self.pointer.tool, PickTool):
            self._pick(tool.phase, time_s)
            self.view.setFocus()

    def _pick(self, phase: str, time_s: float) -> None:
        outcome = self.workspace.waveforms.current(self.document.key)
        if outcome and outcome.recording and (record := self.document.record):
            self._pickers[phase].put(pick_at(record, outcome.recording, time_s))

    def export(self) -> None:
        """Export the record. The user is asked about a suspected mistake before anything is written."""
        finish_typing()

        def ask() -> None:
            outcome = self.workspace.waveforms.current(self.document.key)
            if outcome and outcome.output and outcome.checks.mishaps:
                mishap = outcome.checks.mishaps[0]
                answers = self._cures(mishap)
                answers |= {cure.label: partial(self._cure_before_export, cure) for cure in mishap.cures}
                answers["Export with this warning"] = self._choose_file
                dialogs.ask(self, mishap.notice, answers, stay="Cancel")
            else:
                self._choose_file()

        self.workspace.waveforms.when_current(ask)

    def _cure_before_export(self, cure: Cure) -> None:
        self.workspace.cure(cure, "Nothing is exported yet. Look at the waveform, and press Export… again.")

    def _choose_file(self) -> None:
        key, record = self.document.key, self.document.record
        if key is None or record is None:
            return
        name = ".".join(
            filter(None, (self.document.study.stations[record.station].code, record_name(key, self.document.study)))
        )

        study = self.document.study

        def done(_: Path, exported: Exported) -> None:
            self.exported = exported
            names = ", ".join(file.name for file in exported.files)
            assumed = dict.fromkeys(item["topic"].lower() for item in exported.checklist if item["basis"] == "assumed")
            rests_on = f" Assumed: {', '.join(assumed)}. The Checklist has the details." if assumed else ""
            self.workspace.told.emit([f"Wrote {names} in {exported.files[0].parent}.{rests_on}", *exported.warnings])

        export = Write(self, lambda path, _: export_record(study, key, path), done)
        export.choose("Export the waveform", self.document.folder / portable_name(name), _KINDS)
