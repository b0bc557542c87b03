"""A tab that shows something of the selected event's size."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer

from seismo_core.study.sizing.event import EventSize
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.tab import PATIENCE_MS, Tab
from smoketrace.window.widgets.notice import Notice


class SizingTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.status = Notice()
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(lambda: self._blank("Measuring…"))
        workspace.sizes.changed.connect(self.refresh_if_shown)

    def wanted(self) -> Sequence[str]:
        """The events to size."""
        return [event] if (event := self.document.event_key) else []

    def display(self, sizes: list[EventSize]) -> None:
        """With an empty list, show nothing."""
        raise NotImplementedError

    def _blank(self, text: str) -> None:
        self.display([])
        stopped = self.workspace.sizes.problem
        self.status.say(
            stopped or text,
            "warning" if stopped else "info",
            {"Try again": self.workspace.sizes.retry} if stopped else {},
        )

    def refresh(self) -> None:
        sizes = self.workspace.sizes.of(self.wanted())
        if sizes is not None:
            self._patience.stop()
            self.display(sizes)
        elif self.workspace.sizes.problem:
            self._blank("")
        elif not self._patience.isActive():
            self._patience.start()
