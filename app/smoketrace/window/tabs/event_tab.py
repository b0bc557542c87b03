"""A tab that shows a result for the selected event, or for all of them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Generic

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit

from seismo_core.basics import InputError, Progress
from seismo_core.study import Study, keep_result
from seismo_core.study.document.names import unused_name
from smoketrace.window.causes import link_text
from smoketrace.window.state.per_event import PerEvent, Result
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.tab import PATIENCE_MS, Tab
from smoketrace.window.widgets.dialogs import Prompt
from smoketrace.window.widgets.form import finish_typing
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.writing import Write, wrote


class EventTab(Tab, Generic[Result]):
    patience_ms = PATIENCE_MS

    def __init__(self, workspace: Workspace, source: PerEvent[Result]) -> None:
        super().__init__(workspace)
        self._source = source
        self.status = MessageStrip(link_text=link_text)
        self.status.followed.connect(workspace.cause_asked)
        self.exported: Path | None = None
        self._patience = QTimer(self, singleShot=True, interval=self.patience_ms)
        self._patience.timeout.connect(self._blank)
        source.changed.connect(self.refresh_if_shown)

    def wanted(self) -> Sequence[str]:
        """The events whose results are shown."""
        return [event] if (event := self.document.event_key) else []

    def display(self, results: list[Result]) -> None:
        """With an empty list, show nothing."""
        raise NotImplementedError

    def present_results(self) -> list[Result]:
        """The list is empty while they are being worked out."""
        return self._source.of(self.wanted()) or []

    def _blank(self) -> None:
        self.display([])
        if problem := self._source.problem:
            self.status.say(problem, "warning", {"Try again": self._source.retry})
        else:
            self.status.say(f"{self._source.label}…")

    def refresh(self) -> None:
        if (results := self._source.of(self.wanted())) is not None:
            self._patience.stop()
            self.display(results)
        elif self._source.problem:
            self._blank()
        elif not self._patience.isActive():
            self._patience.start()

    def add_keeping(self, kind: str) -> None:
        """Tools to keep the result, which is a `magnitude`, a `location` or a `tensor`, and to compare kept ones."""
        keep = self.add_action(
            "Keep…", "K", f"Keep this {kind} with its settings, under a name.", partial(self._keep, kind)
        )
        tip = "List the kept and the published results."
        self.pin_actions(keep, self.add_action("Compare…", "", tip, self.workspace.results_asked.emit))

    def _keep(self, kind: str) -> None:
        finish_typing()
        if (event := self.document.event_key) is None:
            return
        name = QLineEdit(unused_name(self.document.study, event, kind.capitalize()))
        name.selectAll()

        def keep() -> None:
            results: Any = self._source.of([event])
            if results is None:
                raise InputError(self._source.problem or f"The {kind} is still being found. Press OK when it is shown.")
            self.document.commit(keep_result(self.document.study, results[0], name.text()), f"Keep a {kind}")
            self.workspace.told.emit(f"{name.text().strip()} is kept. Compare… lists the kept results.")

        Prompt(
            self, f"Keep this {kind}", "Its figures and its settings are saved in the study.", {"Name": name}, keep
        ).open()

    def export_with(
        self,
        name: str,
        kinds: Mapping[str, str],
        write: Callable[[Study, list[Result], Path, Progress], Sequence[str] | None],
    ) -> None:
        """Ask where, then write the present results in the background. `write` may return warnings."""
        finish_typing()

        def done(path: Path, warnings: Sequence[str] | None) -> None:
            self.exported = path
            self.workspace.told.emit(wrote(path, warnings or ()))

        export = Write(self, self._source.with_results(self.wanted(), write), done, lane=self._source.label)
        export.choose(f"Export the {name}", self.document.folder / name, kinds)


class StudyTab(EventTab[Result]):
    """Its result is of the whole study."""

    def wanted(self) -> Sequence[str]:
        return [""]
