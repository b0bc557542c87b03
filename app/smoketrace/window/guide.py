"""The demo's guide. The current step follows from the study's state, so undo and other edits cannot confuse it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from seismo_core.basics import Point, Progress
from seismo_core.files import state_folder
from seismo_core.study import accept_origin, locate_event
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record
from seismo_core.study.location.run import with_fixes
from seismo_core.synthetic import network, sequence
from seismo_core.synthetic.demo import DESIGN, MW, Demo
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.piece import Piece
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.study_files import StudyFiles
from smoketrace.window.tabs.group import TabGroup
from smoketrace.window.tabs.pages import Pages
from smoketrace.window.tabs.tab import Tab
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.message_strip import MessageStrip


@dataclass(frozen=True)
class _Step:
    text: str
    tab: Tab | TabGroup
    done: Callable[[Record], bool]
    do: Callable[[], object]
    rings: list[Point] = field(default_factory=list)
    button: str = "Do it for me"


class Guide(MessageStrip):
    def __init__(self, workspace: Workspace, pages: Pages, files: StudyFiles) -> None:
        super().__init__()
        self._files = files
        self._workspace = workspace
        self._document = workspace.document
        self._pages = pages
        self.demo: Demo | None = None
        self._steps: list[_Step] = []
        self._passed: set[str] = set()
        self._painting = False
        self._document.replaced.connect(self.end)
        for signal in (self._document.changed, workspace.told, pages.currentChanged):
            signal.connect(self._refresh)

    def begin(self, demo: Demo) -> None:
        self._document.replace(demo.study, None)
        pages = self._pages
        self.demo = demo
        for tab in () if self._painting else (pages.trace, pages.correct):
            tab.view.overlays.append(partial(self._paint, tab=tab))
        self._painting = True
        pages.correct.exported = pages.magnitude.exported = pages.tensor.exported = self._files.exported = None
        ends = [(x, y) for x, y in np.round(demo.drawn.curve_px[[20, -20]], 2).tolist()]
        marks = [(x, y) for x, y in np.round(demo.drawn.marks_px, 2).tolist()]

        def traced(record: Record) -> bool:
            clicks = record.lines[0].piece.clicks
            return len(clicks) > 1 and all(min(math.dist(end, click) for click in clicks) < 150 for end in ends)

        def trace(editor: Editor, _: Piece) -> Piece:
            return editor.add(Piece(clicks=(ends[0],)), 1, ends[1], "ink")

        def picked(record: Record) -> bool:
            return any(
                choices.corners for choices in self._document.study.magnitude_settings(record.event).choices.values()
            )

        def pick() -> None:
            if source := pages.spectrum.source:
                pages.spectrum.spectrum.corner_dragged.emit(source.level_m_s, 1.1 * source.handle_hz, True)

        self._steps = [
            _Step(
                "Click the trace in the left ring, then in the right one. The curve follows the ink between them.",
                pages.trace,
                traced,
                lambda: self._workspace.tracing.edit("Trace", trace),
                ends,
            ),
            _Step(
                "Press Find the marks, under Time; or click the start of each minute mark, in the rings.",
                pages.correct,
                lambda record: len(record.lines[0].marks_px) >= len(marks),
                pages.correct.find_marks.click,
                marks,
            ),
            _Step(
                f"The pen swung on an arc. Press Estimate to find its arm (drawn as {DESIGN.arm_length_mm:g} mm).",
                pages.correct,
                lambda record: record.geometry.arm_length_mm is not None,
                pages.correct.arc.find_arm,
            ),
            _Step(
                "The station and instrument are filled in already. Press Export to write a SAC file.",
                pages.correct,
                lambda _: pages.correct.exported is not None,
                pages.correct.export,
            ),
            _Step(
                f"The S spectrum is fitted already; the sheet was drawn for Mw {MW}. Drag the round corner handle.",
                pages.spectrum,
                picked,
                pick,
            ),
            _Step(
                "Click Ms at the top to see its amplitude. Then press Export to write a report.",
                pages.magnitude,
                lambda _: pages.magnitude.exported is not None,
                pages.magnitude.export,
            ),
            _Step(
                "A location and a tensor take several stations. Press Do it for me to add an event with five sheets.",
                pages.magnitude,
                lambda _: self._network() is not None,
                self._add_network,
            ),
            _Step(
                f"In the bulletin, {sequence.LATE} is a minute late. Fix it under Blunders, then accept the origin.",
                pages.locate,
                lambda _: bool(self._document.study.location_settings(self._network() or "").accepted),
                self._locate,
            ),
            _Step(
                f"Smoketrace finds that {network.REVERSED} has reversed polarity. Double-click that record to flip it.",
                pages.tensor,
                lambda _: self._flipped(),
                self._flip,
            ),
            _Step(
                "Choose File > Export the event. It writes the records, QuakeML, and a report with its methods.",
                pages.tensor,
                lambda _: bool(self._files.exported or pages.tensor.exported),
                self._export,
            ),
            _Step(
                "The other tabs are for many events. Press Do it for me to add 24 aftershocks and a catalogue.",
                pages.tensor,
                lambda _: self._aftershock() is not None,
                self._add_aftershocks,
            ),
            self._look("Click a station to flip it, and watch the family of planes change.", pages.mechanisms),
            self._look(
                "The aftershocks were made with σ1 at 305/0 and σ3 at 35/0. Try Draw a cluster on the map.",
                pages.stress,
            ),
            self._look(
                "Open the page From travel times. The true Vp is {} km/s above, and {} km/s below.".format(
                    *sequence.SPEEDS_KM_S
                ),
                pages.crust,
            ),
            self._look(
                "Open the page Completeness. In the plot of rates, click 1990, when the network improved.",
                pages.catalogue,
            ),
        ]
        pages.setCurrentWidget(pages.trace)
        self._refresh()

    def _network(self) -> str | None:
        return next(
            (key for key, event in self._document.study.events.items() if event.name == network.EVENT.name), None
        )

    def _export(self) -> None:
        if not any(job.lane == "files" for job in self._workspace.jobs.active):
            self._files.export_event(True)

    def _flipped(self) -> bool:
        return any(
            choice.flipped for choice in self._document.study.tensor_settings(self._network() or "").records.values()
        )

    def _flip(self) -> None:
        study = self._document.study
        for key, record in study.records.items():
            if study.stations[record.station].code == network.REVERSED:
                self._pages.tensor.fits.flip_asked.emit(key)

    def _look(self, text: str, tab: Tab | TabGroup) -> _Step:
        """Make a step that only shows something and does not change the study."""

        def pass_on() -> None:
            self._passed.add(text)
            self._refresh()

        return _Step(text, tab, lambda _: text in self._passed, pass_on, button="Next")

    def _aftershock(self) -> str | None:
        events = self._document.study.events
        return next((key for key, event in events.items() if event.name.startswith(sequence.AFTERSHOCK)), None)

    def _locate(self) -> None:
        def located(study: Study, _: object) -> tuple[Study, str]:
            result = locate_event(study, event := self._network() or "")
            study = with_fixes(study, result, list(result.blunders))
            return accept_origin(study, locate_event(study, event)), event

        self._change("Locate the second event", located)

    def _add_network(self) -> None:
        self._change(
            "Add the second event",
            lambda study, progress: network.add_network_event(study, state_folder() / "demo", progress),
        )

    def _add_aftershocks(self) -> None:
        def added(study: Study, _: object) -> tuple[Study, str]:
            return sequence.add_aftershocks(study, state_folder() / "demo"), next(study.free_keys("events"))

        self._change("Add the aftershocks", added)

    def _change(self, label: str, work: Callable[[Study, Progress], tuple[Study, str]]) -> None:
        """Change the study in the background. `work` also returns the event to select."""
        before = self._document.study

        def done(result: tuple[Study, str]) -> None:
            if self._document.study is before:
                self._document.commit(result[0], label)
                self._document.select_event(result[1])
            elif self.demo:
                self._change(label, work)

        if not self._workspace.jobs.busy("demo"):
            self._workspace.jobs.submit("demo", label, partial(work, before), done)

    def end(self) -> None:
        self.demo = None
        self._steps = []
        self._passed = set()
        self.clear()

    def _step(self) -> _Step | None:
        record = self._document.study.records.get(self.demo.record) if self.demo else None
        return next((step for step in self._steps if record and not step.done(record)), None)

    @property
    def _on_course(self) -> bool:
        """Whether the selection is what the demo is about."""
        if self.demo is None:
            return False
        second = self._network() is not None and self._document.event_key == self._network()
        return self._document.key == self.demo.record or second or self._aftershock() is not None

    def _refresh(self) -> None:
        if not self._on_course:
            self.clear()
        elif (step := self._step()) is None:
            self.say(
                "That is the whole job. For your own scan, choose File > New study, and then File > Open.",
                "info",
                {"Close": self.end},
            )
        else:
            lead = f"Synthetic demo, step {self._steps.index(step) + 1} of {len(self._steps)}."
            if self._pages.currentWidget() is step.tab:
                self.say(f"{lead} {step.text}", "info", {step.button: step.do, "Close": self.end})
            else:
                go = {f"Go to {step.tab.title}": lambda: self._pages.go(step.tab.title)}
                self.say(f"{lead} The work goes on in the {step.tab.title} tab.", "info", {**go, "Close": self.end})

    def _paint(self, pen: Pen, tab: Tab) -> None:
        if (step := self._step()) and step.tab is tab and self._on_course:
            pen.dots(step.rings, colours.YELLOW, "ring", 10)
