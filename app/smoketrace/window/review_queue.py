"""Digitizing a folder, and going through its sheets afterwards, the worst first."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from seismo_core.archive import SheetOutcome, digitize_folder, read_summary
from seismo_core.archive.outcomes import SUMMARY, reviewed_in, set_reviewed
from seismo_core.archive.reviewing import finish_review
from seismo_core.basics import Progress
from seismo_core.study.listing import Listing
from smoketrace.window.state.jobs import STOPPED
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.study_files import StudyFiles
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column, row
from smoketrace.window.widgets.table import Table
from smoketrace.window.writing import Write


class ReviewQueue(QWidget):
    def __init__(self, workspace: Workspace, files: StudyFiles) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._files = files
        self._folder = Path()
        self._reviewed = set[str]()
        self.outcomes: list[SheetOutcome] = []
        self.heading = plain_label()
        self.table = Table("review-queue")
        self._done = button(
            "Done, next", "Save this study, write its waveform and the summary again, and open the next.", self._finish
        )
        close = button("Close", "The ticks are kept with the summary.", self.hide)
        column(self.heading, self.table, row(self._done, close), stretch=self.table, into=self)
        self.table.clicked.connect(lambda index: self._open(index.row()))
        self.table.ticked.connect(self._tick)
        self._document.changed.connect(lambda: self._done.setEnabled(self._current is not None))
        files.summary_opened.connect(self.load)
        self.hide()

    def digitize(self) -> None:
        def chosen(paths: list[Path]) -> None:
            table = paths[0]

            def work(output: Path, progress: Progress) -> None:
                digitize_folder(table.parent, table, output, progress=progress)

            def failed(message: str) -> None:
                self._workspace.jobs.failed.emit(
                    "Stopped. Choose the same table to go on." if message == STOPPED else message
                )

            batch = Write(
                self.window(),
                work,
                lambda output, _: self.load(output / SUMMARY),
                failed,
                "archive",
                label="Digitizing the folder",
                is_folder=True,
            )
            batch.to(table.parent / "digitized")

        dialogs.choose_files(
            self.window(), "Choose the table of metadata, in the folder of scans", ["Tables (*.csv *.txt)"], chosen
        )

    def load(self, path: Path) -> None:
        def done(found: tuple[list[SheetOutcome], set[str]]) -> None:
            self.outcomes, self._reviewed = found
            self._folder = path.resolve().parent
            self._show()
            self.show()
            self._workspace.told.emit(
                "Click a sheet in the queue to review it. In the Trace tab, D goes through its flags."
            )

        self._workspace.jobs.submit(
            "files", f"Opening {path.name}", lambda _: (read_summary(path), reviewed_in(path.parent)), done
        )

    @property
    def _current(self) -> int | None:
        """The row whose study is open."""
        index = self.table.current
        outcome = None if index is None else self.outcomes[index]
        return index if outcome and outcome.study and self._document.path == self._folder / outcome.study else None

    def _show(self) -> None:
        rows = [
            [
                outcome.sheet,
                _percent(outcome.strong_unexplained_percent) if outcome.state == "done" else outcome.state,
                _percent(outcome.flagged_percent),
                outcome.remarks,
            ]
            for outcome in self.outcomes
        ]
        ticks = [outcome.sheet in self._reviewed for outcome in self.outcomes]
        self.table.display(Listing(("Sheet", "Strong ink unexplained", "Flagged", "Remarks"), rows), ticks, greyed=True)
        self.heading.setText(f"Review queue: {sum(ticks):,} of {len(ticks):,} done")
        self._done.setEnabled(self._current is not None)

    def _open(self, index: int) -> None:
        outcome = self.outcomes[index]
        self.table.selectRow(index)
        if not outcome.study:
            self._workspace.jobs.failed.emit(f"{outcome.sheet}: {outcome.remarks}")
        elif self._current is None:
            self._files.open_study(self._folder / outcome.study, lambda: self._opened(outcome))

    def _opened(self, outcome: SheetOutcome) -> None:
        self._workspace.added.emit()
        self._workspace.told.emit(outcome.remarks)

    def _tick(self, index: int, reviewed: bool) -> None:
        folder = self._folder
        sheet = self.outcomes[index].sheet
        (self._reviewed.add if reviewed else self._reviewed.discard)(sheet)
        self._show()
        self._workspace.jobs.submit(
            "files", "Saving the queue", lambda _: set_reviewed(folder, sheet, reviewed), lambda _: None, purpose="save"
        )

    def _finish(self) -> None:
        if self._current is not None:
            self._files.save(self._write_outputs)

    def _write_outputs(self) -> None:
        index = self._current
        if index is None:
            self._workspace.told.emit("Your work is saved as a copy. The batch's own files are as they were.")
            return
        study, path = self._document.study, self._document.path
        folder, outcomes = self._folder, self.outcomes

        def done(_: Path, outcome: SheetOutcome) -> None:
            if self.outcomes is not outcomes:
                return
            outcomes[index] = outcome
            self._tick(index, True)
            left = [n for n, other in enumerate(outcomes) if other.study and other.sheet not in self._reviewed]
            if not left:
                self._workspace.told.emit("Every sheet that could be traced has been reviewed.")
            elif self._document.path == path:
                self._open(next((n for n in left if n > index), left[0]))

        label = f"Writing {outcomes[index].sheet}"
        Write(self, lambda *_: finish_review(folder, outcomes, index, study), done, label=label, may_copy=False).to(
            folder
        )


def _percent(value: float | None) -> str:
    return "" if value is None else f"{value:.1f} %"
