"""The scan of the selected sheet: opened and decoded in the background."""

from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from seismo_core.basics import InputError, Progress
from seismo_core.scan import Scan
from seismo_core.scan.source import file_version, fingerprint
from seismo_core.study.document.parts import Sheet
from seismo_core.study.document.sheets import check_file
from smoketrace.window.state.document import Document
from smoketrace.window.state.jobs import STOPPED, Jobs

_MAX_OPEN = 4
_LANE = "scan"
_WATCH_MS = 1000
"""How often the scan's file is looked at. A file system watcher would miss changes on a network drive."""


def _identity(sheet: Sheet | None) -> object:
    return sheet and (sheet.path, sheet.fingerprint, sheet.page, sheet.ink)


class Scans(QObject):
    changed = Signal()
    told = Signal(object)

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._jobs = document, jobs
        self._shown: object = None
        self._cache: dict[object, Scan] = {}
        self.scan: Scan | None = None
        """The open scan. Its pixels may still be loading."""
        self.problem = ""
        self._version: object = None
        self._watcher = QTimer(self, interval=_WATCH_MS)
        self._watcher.timeout.connect(self._watch)
        self._watcher.start()
        document.changed.connect(self._follow)

    @property
    def differs(self) -> bool:
        """Whether the sheet's file is there, but is not the one that the study was made with."""
        sheet = self._document.sheet
        with suppress(InputError):
            return sheet is not None and fingerprint(sheet.path) != sheet.fingerprint
        return False

    def adopt(self, sheet: Sheet, scan: Scan) -> None:
        """Take over a scan that was just opened, before its sheet is selected."""
        if _identity(sheet) in (*self._cache, self._shown):
            scan.close()
        else:
            self._cache[_identity(sheet)] = scan

    def _follow(self) -> None:
        if _identity(self._document.sheet) != self._shown:
            self.reload()

    def _watch(self) -> None:
        """Read the scan again if its file has changed. A file that no longer matches the study is then refused."""
        sheet = self._document.sheet
        if sheet and file_version(sheet.path) != self._version:
            self.reload()
            self.told.emit(f"{sheet.path.name} has changed on disk. Check that your curves still lie on its ink.")

    def reload(self) -> None:
        self._put_away()
        sheet = self._document.sheet
        self._shown = _identity(sheet)
        self.problem = ""
        self._version = sheet and file_version(sheet.path)
        cached = self._cache.pop(self._shown, None)
        if cached and cached.version != self._version:
            self._jobs.finally_run(_LANE, cached.close)
            cached = None
        if cached:
            self._load(cached)
        elif sheet is not None:

            def begin(_: Progress) -> Scan:
                check_file(sheet, sheet.path)
                return Scan(sheet.path, sheet.page, sheet.light_ink)

            self._jobs.submit(_LANE, f"Opening {sheet.path.name}", begin, self._load, self._fail)
        self.changed.emit()

    def _load(self, scan: Scan) -> None:
        self.scan = scan
        if not scan.loaded:
            self._jobs.submit(_LANE, f"Reading {scan.path.name}", scan.load, lambda _: self.changed.emit(), self._fail)
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self._put_away()
        self.problem = "Reading the scan was stopped." if message == STOPPED else message
        self.changed.emit()

    def _put_away(self) -> None:
        self._jobs.drop(_LANE)
        scan = self.scan
        self.scan = None
        if scan is not None and scan.loaded:
            self._cache[self._shown] = scan
            scan = self._cache.pop(next(iter(self._cache))) if len(self._cache) > _MAX_OPEN else None
        if scan is not None:  # in its own lane, after whatever still reads it
            self._jobs.finally_run(_LANE, scan.close)

    def close(self) -> None:
        """Call it after the jobs have ended."""
        self._watcher.stop()
        for scan in filter(None, [self.scan, *self._cache.values()]):
            scan.close()
        self.scan = None
        self._cache = {}
