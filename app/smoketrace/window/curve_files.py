"""Bringing in curves that were traced elsewhere, and writing the record's own."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QWidget

from seismo_core.basics import InputError
from seismo_core.formats.curves.outlines import Outline
from seismo_core.formats.curves.teseo import TeseoWork, is_corrected, read_work
from seismo_core.study.records import curve_import
from seismo_core.words import counted
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs
from smoketrace.window.writing import Write

_FILTER = "Curves (*.svg *.txt *.asc *.dat *.csv *.xcf *.xcf.gz *.xcf.bz2)"


class CurveFiles:
    """Each action concerns the record that is selected when it begins."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._parent = parent
        self._workspace = workspace
        self._document = workspace.document

    def _size_px(self) -> tuple[int, int] | None:
        scan = self._workspace.scans.scan
        return (scan.info.width, scan.info.height) if scan else None

    def choose(self) -> None:
        dialogs.choose_files(self._parent, "Import curves", [_FILTER], lambda paths: self.read(paths[0]))

    def read(self, path: Path) -> None:
        key = self._document.key
        sheet = self._document.sheet
        size = self._size_px()
        if key is None or sheet is None or size is None:
            self._workspace.jobs.failed.emit(f"Open the scan that {path.name} was traced on first.")
            return
        self._document.inputs.add(path)
        self._workspace.jobs.submit(
            "files",
            f"Reading {path.name}",
            lambda _: curve_import.read_outlines(path, size, sheet.known_frame()),
            lambda outlines: self._pick(path, outlines, lambda chosen: self._add(key, chosen, size, {})),
        )

    def follow_xcf(self, path: Path, key: str) -> None:
        """The paths and Teseo's settings of an XCF file whose image has just been opened."""

        def done(imported: TeseoWork) -> None:
            if outlines := curve_import.likeliest_first(imported.outlines):
                self._pick(path, outlines, lambda chosen: self._add(key, chosen, imported.size_px, imported.settings))

        self._workspace.jobs.submit("files", f"Reading the paths of {path.name}", lambda _: read_work(path), done)

    def _pick(self, path: Path, outlines: list[Outline], then: Callable[[Sequence[Outline]], None]) -> None:
        if len(outlines) == 1:
            try:
                then(outlines)
            except InputError as error:
                self._workspace.jobs.failed.emit(str(error))
            return
        choice = QComboBox()
        choice.setMinimumContentsLength(30)
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.addItems([*(outline.name for outline in outlines), "All, as successive lines from the top"])
        downward = sorted(outlines, key=lambda outline: float(outline.strokes_px[0][:, 1].mean()))
        dialogs.Prompt(
            self._parent,
            "Which path?",
            f"{path.name} holds {len(outlines)} paths.",
            {"Path": choice},
            lambda: then(outlines[choice.currentIndex() :][:1] or downward),
        ).open()

    def _add(self, key: str, outlines: Sequence[Outline], size: tuple[int, int], settings: dict[str, str]) -> None:
        study = self._document.study
        record = study.record(key)
        sheet = study.sheet_of(record)
        assert sheet
        record, warnings = curve_import.with_outlines(record, outlines, size, sheet.frame)
        arc = not any(map(is_corrected, outlines))
        study, told = curve_import.with_teseo_settings(study.put("records", key, record), key, settings, arc)
        self._document.commit(study, "Import curves")
        self._document.select(key, len(record.lines) - 1)
        self._workspace.told.emit([f"Imported {counted(len(outlines), 'curve')}.", *warnings, *told])

    def export(self) -> None:
        record = self._document.record
        sheet = self._document.sheet
        size = self._size_px()
        if record is None or sheet is None or size is None:
            return

        export = Write(
            self._parent, lambda path, _: curve_import.export_curves(record, path, size, sheet.known_frame())
        )
        export.choose("Export the curves", self._document.folder / sheet.path.name.split(".")[0], curve_import.KINDS)
