"""The status bar: what a click does, what is running, and where the cursor is."""

import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QProgressBar, QSizePolicy, QStatusBar, QToolButton

from smoketrace.window.state.workspace import Workspace

_SHOWN_AFTER_S = 0.15


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._jobs = workspace.jobs
        self.hint, self.task, self.position = (QLabel(textFormat=Qt.TextFormat.PlainText) for _ in range(3))
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.task.setMaximumWidth(260)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setMaximumWidth(120)
        self.bar.setMaximumHeight(14)
        self.cancel = QToolButton()
        self.cancel.setText("Cancel")
        self.cancel.clicked.connect(self._jobs.cancel)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)  # the scan must not jump when a job begins
        self.addWidget(self.hint, 1)
        for widget in (self.task, self.bar, self.cancel, self.position):
            self.addPermanentWidget(widget)
        workspace.hint.connect(self.hint.setText)
        workspace.cursor.connect(self.position.setText)
        timer = QTimer(self, interval=100)
        timer.timeout.connect(self._show_progress)
        timer.start()
        self._show_progress()

    def _show_progress(self) -> None:
        now = time.monotonic()
        slow = [
            job for job in self._jobs.active if job.label and not job.superseded and now - job.started > _SHOWN_AFTER_S
        ]
        for widget in (self.task, self.bar):
            widget.setVisible(bool(slow))
        self.cancel.setVisible(any(job.can_cancel for job in slow))
        if slow:
            self.task.setText(slow[0].label)
            self.bar.setRange(0, 100 if slow[0].share else 0)
            self.bar.setValue(round(100 * slow[0].share))
