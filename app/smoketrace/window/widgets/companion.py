"""A second window that follows the study and the selected event, and stays open beside the main one."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from seismo_core.study.document.names import event_name
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import button


class Companion(QDialog):
    title = ""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.workspace, self.document = workspace, workspace.document
        self.status = MessageStrip()
        self._undo = button("Undo", "Take back the last change to the study.", self.document.undo)
        QShortcut(QKeySequence.StandardKey.Undo, self, self.document.undo)
        QShortcut(QKeySequence.StandardKey.Redo, self, self.document.redo)
        self.document.changed.connect(self._refresh_if_shown)
        self.document.undone.connect(self.status.clear)

    def lay_out(self, above: QWidget, buttons: list[QPushButton], size: QSize) -> None:
        line = QHBoxLayout()
        for place, each in enumerate((*buttons, self._undo, button("Close", "Your changes stay.", self.close))):
            each.setAutoDefault(False)
            line.addStretch(place == len(buttons))
            line.addWidget(each)
        layout = QVBoxLayout(self)
        layout.addWidget(above, 1)
        layout.addWidget(self.status)
        layout.addLayout(line)
        self.resize(self.screen().availableSize().boundedTo(size))

    def bring_up(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()

    def refresh(self) -> None:
        raise NotImplementedError

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            event = self.document.event_key
            self.setWindowTitle(
                f"{self.title}: {event_name(event, self.document.study.events[event])}" if event else self.title
            )
            self._undo.setEnabled(self.document.history.undo_label is not None)
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh_if_shown()
