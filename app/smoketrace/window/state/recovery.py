"""Autosaves, and finding those that a crash left behind."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from seismo_core.basics import Progress
from seismo_core.files import make_folder, state_folder, write_own_file
from seismo_core.study import save_study
from seismo_core.study.document.storage import SUFFIX
from seismo_core.write_guard import Digests, saved_time
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import Jobs

DELAY_MS = 3000


def _lock_for(autosave: Path) -> QLockFile:
    lock = QLockFile(str(autosave.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


@dataclass(frozen=True)
class Autosave:
    path: Path

    @property
    def origin(self) -> Path | None:
        """The study file that the work belongs to, if it was ever saved."""
        with suppress(OSError, ValueError):
            if text := self.path.with_suffix(".origin").read_text("utf-8"):
                return Path(text)
        return None

    @property
    def digests(self) -> Digests:
        """The digests of the study file at the time of the autosave.

        With them, saving the recovered work asks before it replaces newer work.
        """
        with suppress(OSError, ValueError):
            if origin := self.origin:
                return {origin: self.path.with_suffix(".digest").read_text("ascii")}
        return {}

    @property
    def description(self) -> str:
        name = origin.name if (origin := self.origin) else "a new study"
        with suppress(OSError):  # another window may have taken it
            kept = f"Your unsaved work on {name}, from {saved_time(self.path)}, was kept."
            return f"Smoketrace did not close properly. {kept} {self.newer_save}".strip()
        return ""

    @property
    def newer_save(self) -> str:
        """A warning, if the study has been saved since."""
        with suppress(OSError):
            if (origin := self.origin) and origin.stat().st_mtime > self.path.stat().st_mtime:
                return (
                    f"{origin.name} was saved later, on {saved_time(origin)}. "
                    "The recovered work is older, so save it as a copy."
                )
        return ""

    def discard(self) -> None:
        for suffix in (SUFFIX, ".origin", ".digest"):
            with suppress(OSError):
                self.path.with_suffix(suffix).unlink()


class Recovery(QObject):
    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._folder = state_folder() / "autosave"
        self._autosave = Autosave(self._folder / f"{secrets.token_hex(8)}{SUFFIX}")
        self._lock = _lock_for(self._autosave.path)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.save_now)
        self._warned = False
        document.changed.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._document.modified:
            self._timer.stop()
            self._jobs.finally_run("autosave", self._autosave.discard)
        elif not self._timer.isActive():
            self._timer.start()

    def save_now(self, replacing: Autosave | None = None) -> None:
        """`replacing` is deleted only once its work is safe in this window's own autosave."""
        study, origin = self._document.study, self._document.path
        digest = self._document.digests.get(origin, "") if origin else ""

        def work(_: Progress) -> None:
            make_folder(self._folder)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            write_own_file(self._autosave.path.with_suffix(".origin"), str(origin or "").encode("utf-8", "replace"))
            save_study(study, self._autosave.path)
            write_own_file(self._autosave.path.with_suffix(".digest"), digest.encode())
            if replacing:
                replacing.discard()

        self._jobs.submit("autosave", "", work, lambda _: setattr(self, "_warned", False), self._warn)

    def _warn(self, message: str) -> None:
        if not self._warned:
            self._jobs.failed.emit(f"Autosave failed, so save your study yourself. {message}")
        self._warned = True
        self._schedule()  # the cause may pass: Windows cannot replace a file while a virus scanner reads it

    def left_behind(self) -> list[Autosave]:
        """Autosaves of windows that are no longer running, the newest first."""
        found = []
        for path in self._folder.glob(f"*{SUFFIX}"):
            lock = _lock_for(path)
            if path != self._autosave.path and lock.tryLock(0):
                lock.unlock()
                with suppress(OSError):
                    found.append((path.stat().st_mtime, path))
        return [Autosave(path) for _, path in sorted(found, reverse=True)]

    def close(self) -> None:
        """Call it after the jobs have ended."""
        self._timer.stop()
        self._autosave.discard()
        self._lock.unlock()
