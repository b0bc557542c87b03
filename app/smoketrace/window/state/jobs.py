"""Work off the GUI thread, with progress and Cancel."""

import gc
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Literal

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from seismo_core.basics import Cancelled, InputError, Progress

STOPPED = "Stopped."
Purpose = Literal["compute", "export", "save"]
"""A computation is dropped when it is outdated. Only the user stops an export. Nothing stops a save."""


def describe(error: BaseException) -> str:
    """Describe an error in the user's terms. If it is a bug in Smoketrace, the text says so."""
    if isinstance(error, InputError):
        return error.notice
    if isinstance(error, MemoryError):
        return "The memory ran out. Your study is still open."
    logging.getLogger("smoketrace").error("Unexpected error", exc_info=error)
    return f"Smoketrace ran into a fault of its own ({type(error).__name__}: {error}). Your study is still open."


@dataclass(eq=False)
class Job:
    lane: str
    label: str
    """Shown in the status bar. A job without one runs unseen, and Cancel leaves it alone."""
    done: Callable[[Any], object]
    failed: Callable[[str], object] | None
    purpose: Purpose = "compute"
    share: float = 0.0
    cancelled: bool = False
    superseded: bool = False
    started: float = field(default_factory=time.monotonic)

    @property
    def can_cancel(self) -> bool:
        return bool(self.label) and self.purpose != "save"

    def report(self, share: float) -> None:
        self.share = share
        if self.cancelled:
            raise Cancelled


class Jobs(QObject):
    """Each lane runs its jobs one at a time, in order. Callbacks run on the GUI thread."""

    failed = Signal(object)
    _finished = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.active: list[Job] = []
        self._lanes: dict[str, ThreadPoolExecutor] = {}
        self._closed = False
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        # Python collects garbage on any running thread, and a Qt object that is freed on another thread crashes.
        gc.disable()
        self._collector = QTimer(self, interval=500)
        self._collector.timeout.connect(_collect)
        self._collector.start()

    def submit(
        self,
        lane: str,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object] | None = None,
        purpose: Purpose = "compute",
    ) -> Job:
        """Without `failed`, an error goes to the `failed` signal and a cancellation passes in silence."""
        job = Job(lane, label, done, failed, purpose)
        if not self._closed:
            self.active.append(job)
            self.finally_run(lane, lambda: self._run(job, work))
        return job

    def finally_run(self, lane: str, work: Callable[[], object]) -> None:
        """Run something after the lane's present jobs, even if they are cancelled: for tidying up."""
        if not self._closed:
            if lane not in self._lanes:
                self._lanes[lane] = ThreadPoolExecutor(1, thread_name_prefix=lane)
            self._lanes[lane].submit(work)

    def _run(self, job: Job, work: Callable[[Progress], Any]) -> None:
        try:
            job.report(0.0)
            self._finished.emit(job, work(job.report), None)
        except Cancelled:
            self._finished.emit(job, None, STOPPED)
        except Exception as error:
            self._finished.emit(job, None, describe(error))

    def _deliver(self, job: Job, result: Any, error: str | None) -> None:
        self.active.remove(job)
        if job.superseded:
            return
        if error is None:
            job.done(result)
        elif job.failed:
            job.failed(error)
        elif error != STOPPED:
            self.failed.emit(error)

    def busy(self, lane: str) -> bool:
        """Whether a computation is running in a lane."""
        return any(job.lane == lane and job.purpose == "compute" and not job.superseded for job in self.active)

    def drop(self, lane: str) -> None:
        """Stop a lane's computations; their callbacks never run."""
        for job in self.active:
            if job.lane == lane and job.purpose == "compute":
                job.cancelled = job.superseded = True

    def cancel(self) -> None:
        for job in self.active:
            job.cancelled = job.cancelled or job.can_cancel

    def close(self) -> None:
        """Stop everything but saves, and wait for those."""
        self._closed = True
        for job in self.active:
            job.superseded = True
            job.cancelled = job.purpose != "save"
        for pool in self._lanes.values():
            pool.shutdown()
        self._collector.stop()


def _collect() -> None:
    counts = gc.get_count()
    thresholds = gc.get_threshold()
    if counts[0] > thresholds[0]:
        gc.collect(0 if counts[1] <= thresholds[1] else 1 if counts[2] <= thresholds[2] else 2)
