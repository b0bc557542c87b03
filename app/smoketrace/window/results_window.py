"""An event's kept and published results, side by side."""

from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QLineEdit, QWidget

from seismo_core.basics import InputError
from seismo_core.formats.input_file import InputFiles
from seismo_core.notices import Notice
from seismo_core.study import Study, restore_result
from seismo_core.study.results.published import import_published, with_published
from seismo_core.study.results.run import is_outdated, origin_changes, renamed_result, with_preference, without_results
from seismo_core.study.results.settings import Figures
from seismo_core.study.results.tables import reference_of, result_listing
from seismo_core.words import counted
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import colours, dialogs
from smoketrace.window.widgets.beachball import ball_item
from smoketrace.window.widgets.companion import Companion
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table

_EMPTY = "Press Keep… in the Magnitude, Locate or Tensor tab to keep a result here. Or add a published solution."
_BALL_SPACING, _NAME_LETTERS = 3.2, 20


class ResultsWindow(Companion):
    title = "Kept and published results"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace)
        self.table, self.about = Table("results", tick_means="Preferred"), plain_label()
        self.balls = Plot("mechanisms", "", "")
        self.balls.bare()
        self.balls.setAspectLocked()
        self.balls.setFixedHeight(150)
        self._keys: list[str] = []
        self._chosen = ""
        self._of_one = [
            button("Restore", "Return to the settings and the origin of the selected result.", self._restore),
            button("Rename…", "Give the selected result another name.", self._rename),
            button("Remove", "Remove the selected results.", self._remove),
        ]
        self._adding = [
            button("Type a published solution…", "Another author's magnitude, epicentre or mechanism.", self._type),
            button("Import published solutions…", "From a table, QuakeML, NDK or CMTSOLUTION.", self._choose),
        ]
        above = column(self.about, self.table, self.balls, stretch=self.table)
        self.lay_out(above, [*self._of_one, *self._adding], QSize(1250, 480))
        self.table.ticked.connect(self._prefer)
        self.table.selectionModel().currentRowChanged.connect(lambda index: self._select(index.row()))

    def _select(self, row: int) -> None:
        if 0 <= row < len(self._keys) and self._keys[row] != self._chosen:
            self._chosen = self._keys[row]
            self.refresh()

    def refresh(self) -> None:
        study, event = self.document.study, self.document.event_key or ""
        results = study.results_of(event)
        self._keys = list(results)
        self._chosen = self._chosen if self._chosen in results else reference_of(results)
        ticks = [result.preferred for result in results.values()]
        self.table.display(result_listing(study, event, self._chosen), ticks, greyed=None)
        if results and self.table.current != self._keys.index(self._chosen):
            self.table.selectRow(self._keys.index(self._chosen))
        self.about.setText(
            f"The differences are from the selected row, {results[self._chosen].name}. Tick a result to prefer it when "
            "the event is exported."
            if results
            else _EMPTY
        )
        for each in self._of_one:
            each.setEnabled(bool(results))
        self._of_one[0].setEnabled(bool(results) and results[self._chosen].kind != "published")
        for each in self._adding:
            each.setEnabled(bool(event))
        self.balls.clear()
        tensors = [(result, tensor) for result in results.values() if (tensor := result.figures.tensor)]
        for place, (result, tensor) in enumerate(tensors):
            ball = ball_item(tensor, 160, colours.BLUE if result.kind == "published" else colours.RED)
            self.balls.addItem(ball)
            ball.setPos(_BALL_SPACING * place, 0)
            name = result.name if len(result.name) <= _NAME_LETTERS else f"{result.name[: _NAME_LETTERS - 1]}…"
            self.balls.write(name, _BALL_SPACING * place, -1.05, (0.5, 0))
        self.balls.setRange(xRange=(-1.6, _BALL_SPACING * len(tensors) - 1.6), yRange=(-1.6, 1.1), padding=0)
        self.balls.setVisible(bool(tensors))

    def _prefer(self, row: int, preferred: bool) -> None:
        self.document.commit(with_preference(self.document.study, self._keys[row], preferred), "Prefer a result")

    def _restore(self) -> None:
        study = self.document.study
        result = study.results[self._chosen]
        self.document.commit(restore_result(study, self._chosen), f"Restore {result.name}")
        said: list[str] = [f"The settings of {result.name} are restored."]
        if changes := origin_changes(study, result):
            said.append(f"Its origin is restored too, in which {changes}.")
        if result.magnitudes and result.magnitudes.choices != study.magnitude_settings(result.event).choices:
            said.append(
                Notice("picks-replaced", "Its picks and windows replace your later ones. Undo brings them back.")
            )
        if is_outdated(study, result):
            said.append(Notice("outdated-result", "The records have changed since, so its figures may differ now."))
        self.status.tell(said)

    def _rename(self) -> None:
        key, name = self._chosen, QLineEdit(self.document.study.results[self._chosen].name)
        name.selectAll()

        def rename() -> None:
            self.document.commit(renamed_result(self.document.study, key, name.text()), "Rename a result")

        dialogs.Prompt(self, "Rename the result", "", {"Name": name}, rename).open()

    def _remove(self) -> None:
        keys = [self._keys[row] for row in self.table.selected] or [self._chosen]
        self.document.commit(without_results(self.document.study, keys), "Remove a result")

    def _type(self) -> None:
        author, typed = QLineEdit(placeholderText="like Ambraseys 2001"), [Figures()]

        def edit(figures: Figures, *_: object) -> None:
            typed.append(figures)
            form.display(figures)

        def add() -> None:
            form.finish()
            if (cause := form.error.text) or not author.text().strip():
                form.error.clear()
                raise InputError(cause or "Give the author.")
            study = with_published(self.document.study, self.document.event_key or "", author.text().strip(), typed[-1])
            self.document.commit(study, "Add a published solution")

        form = Form(Figures, edit, ["mw", "ms", "mechanism", "time", "latitude", "longitude", "depth_km"])
        form.display(typed[-1])
        dialogs.Prompt(
            self, "Published solution", "Leave blank what is not known.", {"Author": author, "": form}, add
        ).open()

    def _choose(self) -> None:
        dialogs.choose_files(self, "Import published solutions", [], lambda paths: self._import(paths[0]))

    def _import(self, path: Path) -> None:
        before, event = self.document.study, self.document.event_key or ""
        self.document.inputs.add(path)

        def work(_: object) -> tuple[Study, list[Notice]]:
            files = InputFiles()
            study, notices = import_published(before, event, files.open(path))
            return study, [*files.notices, *notices]

        def done(result: tuple[Study, list[Notice]]) -> None:
            if self.document.study is not before:  # it was edited meanwhile
                self._import(path)
                return
            self.document.commit(result[0], f"Import {path.name}")
            count = len(result[0].results) - len(before.results)
            added = f"{counted(count, 'solution')} added." if count else "The event already has these solutions."
            self.status.tell([added, *result[1]])

        self.workspace.jobs.submit(
            "files", f"Reading {path.name}", work, done, lambda text: self.status.say(text, "error")
        )
