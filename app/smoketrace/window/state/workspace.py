"""Everything that one window has open."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from seismo_core.basics import InputError, Progress
from seismo_core.formats.account import Account
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.input_file import InputFiles
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.study import Study, invert_event, locate_event, size_event
from seismo_core.study.importing import add_files
from seismo_core.study.inspecting import inspect_file
from seismo_core.study.magnitudes.run import size_by_spectra
from seismo_core.study.records.mishaps.mishap import Cure
from seismo_core.study.records.turning import with_frame
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import Jobs
from smoketrace.window.state.per_event import PerEvent, Result
from smoketrace.window.state.recovery import Recovery
from smoketrace.window.state.scans import Scans
from smoketrace.window.state.tracing import Tracing
from smoketrace.window.state.waveforms import Waveforms

_PARTS = ("locations", "motions", "stress", "catalogue")


class Workspace(QObject):
    hint = Signal(str)
    """What a click does now."""
    cursor = Signal(str)
    added = Signal()
    """Something was opened into the study, and is selected."""
    filled = Signal(str)
    """A file filled the part of the study that has this name."""
    unsure = Signal(object, object)
    """Emitted with the interpretation of an ambiguous table, and a function to call with the user's choices."""
    imported = Signal()
    join_asked = Signal(object)
    """The scans that the user wants to join."""
    figure_asked = Signal(object)
    """Emitted with the plot to save as a figure, or with None for the tab that is in front."""
    table_asked = Signal()
    results_asked = Signal()
    spectrum_asked = Signal(str)
    cause_asked = Signal(object)
    """A notice, whose cause the user wants to see."""
    moment_asked = Signal(str, object, float)
    """A record's key, its `Recording`, and a time after its first sample that the user wants to see on the scan."""
    told = Signal(object)
    """Something went well and the user should know: a sentence, or a list of sentences and notices."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.document = Document(self)
        self.document.told.connect(self.told)
        self.scans = Scans(self.document, self.jobs)
        self.scans.told.connect(self.told)
        self.tracing = Tracing(self.document, self.scans, self.jobs)
        self.tracing.told.connect(self.told)
        self.waveforms = Waveforms(self.document, self.jobs)
        self.recovery = Recovery(self.document, self.jobs)
        self.spectra = PerEvent(self.document, self.jobs, "Fitting spectra", size_by_spectra)
        self.sizes = PerEvent(self.document, self.jobs, "Measuring", size_event)
        self.locations = PerEvent(self.document, self.jobs, "Locating", locate_event)
        self.tensors = PerEvent(self.document, self.jobs, "Inverting", invert_event)

    def for_study(self, label: str, compute: Callable[[Study, Progress, Memo], Result]) -> PerEvent[Result]:
        """A result for the whole study, for a `StudyTab`."""
        return PerEvent(self.document, self.jobs, label, lambda study, _, *rest: compute(study, *rest), impatient=True)

    def cure(self, cure: Cure, *also_said: str) -> None:
        """Apply the fix for a suspected mistake, and tell the user what is left to check."""
        try:
            study, notices = cure.apply(self.document.study)
        except InputError as error:
            self.jobs.failed.emit(error.notice)
        else:
            self.document.commit(study, cure.label)
            self.told.emit([*notices, *also_said])

    def turn_sheet(self, frame: Frame, label: str, gesture: object = None) -> None:
        """Turn the selected record's sheet, together with everything that is traced on it."""
        if (record := self.document.record) and record.sheet:
            study, notices = with_frame(self.document.study, record.sheet, frame)
            self.document.commit(study, label, gesture)
            if notices:
                self.told.emit(notices)

    def import_files(
        self,
        paths: list[Path],
        content: str | None = None,
        choices: dict[Path, FileChoices] | None = None,
        also_said: Sequence[str] = (),
    ) -> None:
        """Import files other than scans, curves and studies. An ambiguous table is shown to the user first."""
        before = self.document.study
        event = self.document.event_key
        said = choices or {}
        self.document.inputs.update(paths)

        def unsure(files: InputFiles) -> Account | None:
            tables = (account for account in files.accounts if account.columns and Path(account.source) not in said)
            return next((account for account in tables if account.questions or account.code_page), None)

        def work(progress: Progress) -> tuple[Study, list[Notice]] | Account:
            files = InputFiles(by_path=said)
            try:
                study, notices = add_files(before, paths, files, event, progress, content)
            except InputError as error:
                if error.file and Path(error.file) not in said:
                    account = inspect_file(error.file, FileChoices(content=content or ""))
                    if account.error and account.columns:
                        return account
                if doubted := unsure(files):  # a wrong guess about the table may have caused the error
                    return doubted
                raise
            return unsure(files) or (study, [*files.notices, *notices])

        def done(result: tuple[Study, list[Notice]] | Account) -> None:
            if isinstance(result, Account):
                path = Path(result.source)
                self.unsure.emit(result, lambda chosen: self.import_files(paths, content, {**said, path: chosen}))
                return
            study, warnings = result
            if self.document.study is not before:  # it was edited meanwhile
                self.import_files(paths, content, said)
                return
            self.document.commit(study, "Open " + ", ".join(path.name for path in paths)[:60])
            if records := [key for key in study.records if key not in before.records]:
                self.document.select(records[0])
            elif events := [key for key in study.events if key not in before.events]:
                self.document.select_event(events[0])
            if records or study.magnitudes != before.magnitudes:
                self.added.emit()
            elif parts := [part for part in _PARTS if getattr(study, part) != getattr(before, part)]:
                self.filled.emit(parts[0])
            self.told.emit([*also_said, *warnings] if study != before else "The study has all of that already.")
            self.imported.emit()

        self.jobs.submit("files", f"Opening {paths[0].name}", work, done)

    def close(self) -> None:
        self.jobs.close()
        self.scans.close()
        self.recovery.close()


def workspace_of(part: QObject) -> Workspace:
    """Return the workspace of the main window to which a widget or a dialog belongs."""
    while parent := part.parent():
        part = parent
    workspace = part.findChild(Workspace)
    assert workspace
    return workspace
