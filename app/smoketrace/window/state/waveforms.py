"""Every record's corrected waveform, worked out again whenever something it depends on changes."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from seismo_core.basics import InputError
from seismo_core.correction import Correction, Timing, Waveform, correct
from seismo_core.study import Study, correct_record
from seismo_core.study.processing import drum_lines, output_waveform
from seismo_core.times import parse_utc
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import Jobs

_MM_AS_SECONDS = Timing(paper_speed_mm_min=60, start=parse_utc("2000-01-01"), delta_s=0.02)


@dataclass(frozen=True)
class Outcome:
    correction: Correction | None = None
    untimed: Correction | None = None
    """While the timing is incomplete: the selected geometry alone, with mm along the paper in place of seconds."""
    output: Waveform | None = None
    problem: str = ""


def _work_out(study: Study, key: str) -> Outcome:
    record = study.records[key]
    try:
        correction = correct_record(study, key)
    except InputError as error:
        try:
            frame = study.sheets[record.sheet].known_frame()
            lines = [replace(line, marks_px=()) for line in drum_lines(record)]
            return Outcome(untimed=correct(lines, frame, record.geometry, _MM_AS_SECONDS), problem=str(error))
        except InputError:
            return Outcome(problem=str(error))
    try:
        return Outcome(correction, output=output_waveform(record, correction))
    except InputError as error:
        return Outcome(correction, problem=str(error))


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

    def _inputs(self, key: str) -> object:
        record = self._document.study.records[key]
        sheet = self._document.study.sheets[record.sheet]
        parts = (record.lines, record.geometry, record.timing, record.sensor, record.instrument, record.output)
        return *parts, sheet.frame, sheet.dpi_source

    def current(self, key: str | None) -> Outcome | None:
        """The outcome for the record as it is now; None while that is being worked out."""
        if key is None or key not in self._known or self._known[key][0] != self._inputs(key):
            return None
        return self._known[key][1]

    def latest(self, key: str | None) -> Outcome | None:
        """The last outcome there was, which may be stale."""
        return self._known[key][1] if key in self._known else None

    def _refresh(self) -> None:
        study = self._document.study
        key = next((key for key in (self._document.key, *study.records) if key and not self.current(key)), None)
        if key is None or self._jobs.busy("correct"):
            return
        inputs = self._inputs(key)

        def done(outcome: Outcome) -> None:
            self._known[key] = inputs, outcome
            self._refresh()
            self.changed.emit()

        self._jobs.submit(
            "correct", "", lambda _: _work_out(study, key), done, lambda text: done(Outcome(problem=text))
        )
