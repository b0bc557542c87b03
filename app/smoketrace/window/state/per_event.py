"""Results for whole events, such as magnitudes or a tensor. They are worked out only when a tab asks for them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from seismo_core.basics import Progress
from seismo_core.memo import Memo
from seismo_core.study import Study
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import STOPPED, Job, Jobs

Result = TypeVar("Result")
Use = TypeVar("Use")


class PerEvent(QObject, Generic[Result]):
    changed = Signal()

    def __init__(
        self,
        document: Document,
        jobs: Jobs,
        label: str,
        compute: Callable[[Study, str, Progress, Memo], Result],
        impatient: bool = False,
    ) -> None:
        """`label` describes the work and names the lane.

        With `impatient`, an edit stops work that it makes obsolete.
        """
        super().__init__(document)
        self._document, self._jobs, self.label, self._compute = document, jobs, label, compute
        self._memo = Memo()
        self._study = document.study
        self._known: dict[str, Result] = {}
        self.problem = ""
        self._impatient = impatient
        self._computing: Job | None = None
        document.replaced.connect(self._forget)

    def _forget(self) -> None:
        self._jobs.drop(self.label)
        self._memo = Memo()

    def retry(self) -> None:
        self._known = {}
        self.problem = ""
        self.changed.emit()

    def of(self, events: Sequence[str]) -> list[Result] | None:
        """Return the results for the present study, or None while they are computed.

        `changed` is emitted afterwards.
        """
        study = self._document.study
        if study is not self._study:
            self._study = study
            self._known = {}
            self.problem = ""
            if self._impatient and self._computing:
                self._computing.cancelled = self._computing.superseded = True
        missing = [event for event in events if event not in self._known]
        if not missing:
            return [self._known[event] for event in events]
        if self.problem or self._jobs.busy(self.label):
            return None

        def done(results: list[Result], problem: str = "") -> None:
            if study is self._study:
                self._known.update(zip(missing, results, strict=False))
                self.problem = f"{self.label} was stopped." if problem == STOPPED else problem
            self.changed.emit()

        self._computing = self._jobs.submit(
            self.label, self.label, self._work(study, missing), done, lambda text: done([], text)
        )
        return None

    def _work(self, study: Study, events: Sequence[str]) -> Callable[[Progress], list[Result]]:
        memo = self._memo

        def work(progress: Progress) -> list[Result]:
            results: list[Result] = []
            for event in events:
                results.append(
                    self._compute(study, event, lambda share: progress((len(results) + share) / len(events)), memo)
                )
                progress(len(results) / len(events))
            return results

        return work

    def then(
        self,
        events: Sequence[str],
        label: str,
        use: Callable[[Study, list[Result], Progress], Use],
        done: Callable[[Use], object],
    ) -> None:
        """Compute something more from the present results, in the background."""
        study = self._document.study
        work = self._work(study, events)
        self._jobs.submit(self.label, label, lambda progress: use(study, work(progress), progress), done)

    def with_results(
        self, events: Sequence[str], use: Callable[[Study, list[Result], Path, Progress], Use]
    ) -> Callable[[Path, Progress], Use]:
        """Work that writes the present results to a path. It must run in this lane, whose memo it shares."""
        study = self._document.study
        work = self._work(study, events)
        return lambda path, progress: use(study, work(progress), path, progress)
