"""The tabs, in the order of the job, and the stack of their settings."""

from PySide6.QtWidgets import QStackedWidget, QTabWidget

from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.correct_tab import CorrectTab
from smoketrace.window.tabs.trace_tab import TraceTab


class Pages(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(documentMode=True)
        self.settings = QStackedWidget()
        self.settings.setMinimumWidth(320)
        self.trace, self.correct = TraceTab(workspace), CorrectTab(workspace)
        for tab in (self.trace, self.correct):
            self.addTab(tab, tab.title)
            self.settings.addWidget(tab.panel)
        self.currentChanged.connect(self.settings.setCurrentIndex)
        workspace.scan_added.connect(lambda: self.setCurrentWidget(self.trace))
