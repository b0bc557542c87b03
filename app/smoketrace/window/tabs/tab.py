"""What the main window needs of every tab."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets.panel import Panel


class Tab(QWidget):
    """`refresh` runs whenever the study changes while the tab is in front, and when it comes to the front."""

    title = ""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document
        self.panel = Panel()
        for signal in (self.document.changed, workspace.scans.changed, workspace.waveforms.changed):
            signal.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        raise NotImplementedError

    def hint(self) -> str:
        """What a click does now."""
        return ""

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()
            self.workspace.hint.emit(self.hint())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh_if_shown()
