"""Every record's waveform, worked out again whenever something it depends on changes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QObject, Qt, Signal

from seismo_core.basics import InputError
from seismo_core.correction import Correction, Timing, correct
from seismo_core.study import Study
from seismo_core.study.records.checklist import Item, checklist
from seismo_core.study.records.mishaps.checks import Checks, check_record
from seismo_core.study.records.processing import Recording, drum_lines, output_waveform, recording_inputs, recording_of
from seismo_core.times import parse_utc
from seismo_core.waveform import Waveform
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import Jobs

_MM_AS_SECONDS = Timing(paper_speed_mm_min=60, start=parse_utc("2000-01-01"), delta_s=0.02)


@dataclass(frozen=True)
class Outcome:
    recording: Recording | None = None
    untimed: Correction | None = None
    """While the timing is incomplete: the selected geometry alone, with mm along the paper in place of seconds."""
    output: Waveform | None = None
    problem: str = ""
    checks: Checks = field(default_factory=Checks)
    checklist: tuple[Item, ...] = ()

    @property
    def correction(self) -> Correction | None:
        return self.recording.correction if self.recording else None


def _untimed(study: Study, key: str) -> Correction | None:
    record = study.records[key]
    if (sheet := study.sheet_of(record)) is None:
        return None
    try:
        lines = [replace(line, marks_px=()) for line in drum_lines(record)]
        return correct(lines, sheet.known_frame(), record.geometry, _MM_AS_SECONDS)
    except InputError:
        return None


def _work_out(study: Study, key: str) -> Outcome:
    try:
        recording = recording_of(study, key)
    except InputError as error:
        return Outcome(untimed=_untimed(study, key), problem=error.notice, checks=check_record(study, key, None))
    checks = check_record(study, key, recording.correction)
    outcome = Outcome(recording, checks=checks, checklist=tuple(checklist(study, key, recording.correction, checks)))
    try:
        return replace(outcome, output=output_waveform(study.records[key], recording.waveform))
    except InputError as error:
        return replace(outcome, problem=error.notice)


class Waveforms(QObject):
    changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._known: dict[str, tuple[object, Outcome]] = {}
        document.replaced.connect(self._forget)
        document.changed.connect(self._refresh)

    def _forget(self) -> None:
        self._jobs.drop("correct")
        self._known.clear()

    def retry(self) -> None:
        """Compute the waveforms again, after a missing file has been found."""
        self._forget()
        self._refresh()

    def _inputs(self, key: str) -> object:
        record = self._document.study.records[key]
        study = self._document.study
        return (
            recording_inputs(study, key),
            record,
            record.sheet and (study.events[record.event], study.stations[record.station]),
        )

    def current(self, key: str | None) -> Outcome | None:
        """The outcome for the record as it is now; None while that is being worked out."""
        if key is None or key not in self._known or self._known[key][0] != self._inputs(key):
            return None
        return self._known[key][1]

    def when_current(self, then: Callable[[], object]) -> None:
        """Call back once the selected record's outcome is up to date, which may be at once."""
        if self._document.key is None or self.current(self._document.key):
            then()
        else:
            self.changed.connect(lambda: self.when_current(then), Qt.ConnectionType.SingleShotConnection)

    def latest(self, key: str | None) -> Outcome | None:
        """The last outcome there was, which may be stale."""
        return self._known[key][1] if key in self._known else None

    def _refresh(self) -> None:
        if self._jobs.busy("correct"):
            return
        study, selected = self._document.study, self._document.key
        stale = {key: self._inputs(key) for key in study.records if not self.current(key)}
        if selected in stale:  # the one on the screen does not wait for the others
            stale = {selected: stale[selected]}

        def done(outcomes: list[Outcome]) -> None:
            self._known.update(zip(stale, zip(stale.values(), outcomes, strict=True), strict=True))
            self._refresh()
            self.changed.emit()

        def failed(text: str) -> None:
            done([Outcome(problem=text)] * len(stale))

        if stale:
            self._jobs.submit("correct", "", lambda _: [_work_out(study, key) for key in stale], done, failed)
