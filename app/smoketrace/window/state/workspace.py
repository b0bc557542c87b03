"""Everything that one window has open."""

from PySide6.QtCore import QObject, Signal

from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import Jobs
from smoketrace.window.state.recovery import Recovery
from smoketrace.window.state.scans import Scans
from smoketrace.window.state.tracing import Tracing
from smoketrace.window.state.waveforms import Waveforms


class Workspace(QObject):
    hint = Signal(str)
    """What a click does now."""
    cursor = Signal(str)
    scan_added = Signal()
    told = Signal(str)
    """Something went well and the user should know."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.document = Document(self)
        self.scans = Scans(self.document, self.jobs)
        self.tracing = Tracing(self.document, self.scans, self.jobs)
        self.waveforms = Waveforms(self.document, self.jobs)
        self.recovery = Recovery(self.document, self.jobs)

    def close(self) -> None:
        self.jobs.close()
        self.scans.close()
        self.recovery.close()
