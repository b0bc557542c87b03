"""Events' spectra and magnitudes. They are worked out only when a tab asks for them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from seismo_core.basics import Progress
from seismo_core.study import Study, size_event
from seismo_core.study.sizing.event import EventSize
from seismo_core.study.sizing.memo import Memo
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import STOPPED, Jobs

_LANE = "sizes"


class Sizes(QObject):
    changed = Signal()

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._memo, self._study = Memo(), document.study
        self._known: dict[str, EventSize] = {}
        self.problem = ""
        document.replaced.connect(self._forget)

    def _forget(self) -> None:
        self._jobs.drop(_LANE)
        self._memo = Memo()

    def retry(self) -> None:
        self._known, self.problem = {}, ""
        self.changed.emit()

    def of(self, events: Sequence[str]) -> list[EventSize] | None:
        """For the study as it is now. None while they are being worked out, after which `changed` is emitted."""
        study = self._document.study
        if study is not self._study:
            self._study, self._known, self.problem = study, {}, ""
        missing = [event for event in events if event not in self._known]
        if not missing:
            return [self._known[event] for event in events]
        if self.problem or self._jobs.busy(_LANE):
            return None

        def done(sizes: list[EventSize], problem: str = "") -> None:
            if study is self._study:
                self._known.update({size.event: size for size in sizes})
                self.problem = "Measuring was stopped." if problem == STOPPED else problem
            self.changed.emit()

        self._jobs.submit(_LANE, "Measuring", self._work(study, missing), done, lambda text: done([], text))
        return None

    def _work(self, study: Study, events: Sequence[str]) -> Callable[[Progress], list[EventSize]]:
        memo = self._memo

        def work(progress: Progress) -> list[EventSize]:
            sizes: list[EventSize] = []
            for event in events:
                sizes.append(size_event(study, event, lambda share: progress((len(sizes) + share) / len(events)), memo))
                progress(len(sizes) / len(events))
            return sizes

        return work

    def then(
        self,
        events: Sequence[str],
        label: str,
        use: Callable[[Study, list[EventSize], Progress], str],
        done: Callable[[str], object],
    ) -> None:
        """Do something with the present sizes in the background, such as writing them out."""
        study, work = self._document.study, self._work(self._document.study, events)
        self._jobs.submit(_LANE, label, lambda progress: use(study, work(progress), progress), done)
