"""A tab that shows a result for the selected event, or for all of them."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Generic

from PySide6.QtCore import QTimer

from seismo_core.basics import Progress
from seismo_core.study import Study
from smoketrace.window.causes import link_text
from smoketrace.window.state.per_event import PerEvent, Result
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.tab import PATIENCE_MS, Tab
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
