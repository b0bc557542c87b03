"""What the Catalogue tab's pages share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from PySide6.QtWidgets import QPushButton

from seismo_core.basics import InputError, Progress
from seismo_core.formats.catalogues.writing import KINDS
from seismo_core.memo import Memo
from seismo_core.study import Study, export_catalogue, gather_catalogue
from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.catalogue.settings import Area, CatalogueSettings
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import StudyTab
from smoketrace.window.widgets.panel import button
from smoketrace.window.widgets.plot import Plot

Value = TypeVar("Value")


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    gathered: Gathered | None = None
    value: Value | None = None
    problem: str = ""


class CataloguePage(StudyTab[Outcome[Value]]):
    def __init__(self, workspace: Workspace, label: str, compute: Callable[[Gathered, Progress, Memo], Value]) -> None:
        def outcome(study: Study, progress: Progress, memo: Memo) -> Outcome[Value]:
            gathered = None
            try:
                gathered = gather_catalogue(study, progress, memo)
                return Outcome(gathered, compute(gathered, progress, memo))
            except InputError as error:
                lost = " Open it again, from the Events page." if gathered is None and study.catalogue.files else ""
                return Outcome(gathered, None, f"{error}{lost}")

        super().__init__(workspace, workspace.for_study(label, outcome))
        self.outcome: Outcome[Value] = Outcome()
        self._exports: list[QPushButton] = []

    @property
    def catalogue_settings(self) -> CatalogueSettings:
        return self.document.study.catalogue

    def put(self, label: str, gesture: object = None, **values: Any) -> None:
        self.document.commit(
            self.document.study.changed(catalogue=self.catalogue_settings.changed(**values)), label, gesture
        )

    def put_area(self, new: Area, label: str, gesture: object = None) -> None:
        """Replace the chosen area."""
        old = self.catalogue_settings.area
        if new.name != old.name and new.name in [area.name for area in self.catalogue_settings.areas]:
            raise InputError("An area needs a name of its own.")
        areas = [new if area is old else area for area in self.catalogue_settings.areas]
        self.put(label, gesture, areas=areas, selection=self.catalogue_settings.selection.changed(area=new.name))

    def add_exports(self, figure: Plot, other: QPushButton | None = None) -> None:
        self.add_spacer()
        self._exports = [
            button("Save figure…", "Right-click any other plot or table to save it.", figure.ask_to_save),
            other or button("Export…", "The events that pass the filters, with Mw*: a table or QuakeML.", self.export),
        ]
        for control in self._exports:
            self.toolbar.addWidget(control)

    def display(self, results: list[Outcome[Value]]) -> None:
        self.outcome = results[0] if results else Outcome()
        for control in self._exports:
            control.setEnabled(self.outcome.gathered is not None)
        self.status.say(self.outcome.problem, "warning" if self.catalogue_settings.files else "info")
        self.draw(self.outcome.gathered, self.outcome.value)

    def draw(self, gathered: Gathered | None, value: Value | None) -> None:
        raise NotImplementedError

    def export(self) -> None:
        def write(_: Study, results: list[Outcome[Value]], path: Path, progress: Progress) -> None:
            if results[0].gathered is None:
                raise InputError(results[0].problem)
            export_catalogue(results[0].gathered, path, progress)

        self.export_with("catalogue", KINDS, write)
