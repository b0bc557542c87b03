"""The open study, its undo history, and which part of it is selected."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.parameters import Settings
from seismo_core.study.document.edits import OF_ONE_RECORD, with_tensor_choices_followed, with_values
from seismo_core.study.document.history import History
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Line, Record, Sheet
from seismo_core.study.records.station_book import with_book_followed
from seismo_core.write_guard import Digests


class Document(QObject):
    changed = Signal()
    """The study or the selection changed."""
    undone = Signal()
    told = Signal(object)
    """Emitted with notices about the side effects of an edit."""
    selection_changed = Signal()
    replaced = Signal()
    """Another study was opened; `changed` follows."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = History(Study())
        self.path: Path | None = None
        self.digests: Digests = {}
        """The digests of the study's file as this window last read or wrote it, to detect a save by someone else."""
        self.inputs: set[Path] = set()
        """Files whose content was copied into the study since it was opened. No output may replace them."""
        self._saved: Study | None = self.study
        self._key: str | None = None
        self._event: str | None = None
        self._line = 0
        self._also: list[str] = []

    @property
    def study(self) -> Study:
        return self.history.study

    @property
    def modified(self) -> bool:
        return self.study != self._saved

    @property
    def key(self) -> str | None:
        """The selected record's key."""
        records = self.study.records
        if self._key in records:
            return self._key
        among = [
            key
            for key, record in records.items()
            if self._event not in self.study.events or record.event == self._event
        ]
        return among[-1] if among else None

    @property
    def keys(self) -> list[str]:
        """The keys of all selected records. `key` is the first, and its values are the ones that are shown."""
        others = [key for key in self._also if key != self.key and key in self.study.records]
        return [self.key, *(others if self.key in self._also else ())] if self.key else []

    def select_also(self, keys: list[str]) -> None:
        self._also = keys
        self.selection_changed.emit()

    @property
    def event_key(self) -> str | None:
        """The selected record's event; or a selected event that has only bulletin readings."""
        if record := self.record:
            return record.event
        return self._event if self._event in self.study.events else next(iter(self.study.events), None)

    @property
    def magnitude_settings(self) -> MagnitudeSettings:
        return self.study.magnitude_settings(self.event_key or "")

    @property
    def folder(self) -> Path:
        """Where to suggest saving."""
        file = self.sheet if self.sheet and not self.sheet.synthetic else self.record.digital if self.record else None
        return self.path.parent if self.path else file.path.parent if file else Path.home()

    @property
    def record(self) -> Record | None:
        return self.study.records[self.key] if self.key else None

    @property
    def sheet(self) -> Sheet | None:
        return self.study.sheet_of(self.record) if self.record else None

    @property
    def line_index(self) -> int:
        return min(self._line, len(self.record.lines) - 1) if self.record else 0

    @property
    def line(self) -> Line:
        return self.record.lines[self.line_index] if self.record else Line()

    def replace(self, study: Study, path: Path | None, digests: Digests | None = None, *, saved: bool = True) -> None:
        self.history = History(study)
        self.path = path
        self.digests = digests or {}
        self.inputs = set()
        self._saved = study if saved else None
        self._key = next(iter(study.records), None)
        self._event = None
        self._line = 0
        self.replaced.emit()
        self.changed.emit()

    def mark_saved(self, study: Study, path: Path) -> None:
        self._saved, self.path = study, path
        self.changed.emit()

    def select(self, key: str | None, line: int = 0) -> None:
        self._key = key
        self._event = None
        self._line = line
        self.changed.emit()

    def select_event(self, event: str) -> None:
        if event != self.event_key:
            self._key = next((key for key, record in self.study.records.items() if record.event == event), None)
            self._event = event
            self._line = 0
            self.changed.emit()

    def commit(self, study: Study, label: str, gesture: object = None) -> None:
        study, filled = with_book_followed(self.study, study)
        study, dropped = with_tensor_choices_followed(self.study, study)
        self.history.commit(study, label, gesture)
        self.changed.emit()
        if filled or dropped:
            self.told.emit([*filled, *dropped])

    def undo(self) -> None:
        self.history.undo()
        self.undone.emit()
        self.changed.emit()

    def redo(self) -> None:
        self.history.redo()
        self.changed.emit()

    def put_record(self, record: Record, label: str, gesture: object = None) -> None:
        assert self.key
        self.commit(self.study.put("records", self.key, record).without_unused(self.study), label, gesture)

    def edit_record(self, label: str, gesture: object = None, **values: Any) -> None:
        if self.record:
            self.put_record(self.record.changed(**values), label, gesture)

    def edit_selected(self, part: str, value: Settings, label: str, gesture: object = None, typed: str = "") -> None:
        """Apply an edit to all selected records.

        `value` is an edited part of the shown record. Its changed fields, and the field named by `typed`, are copied.
        """
        if self.record:
            values = {
                name: new for name, new in value if new != getattr(getattr(self.record, part), name) or name == typed
            }
            study = with_values(self.study, self.keys[:1], part, values)
            shared = {name: new for name, new in values.items() if name not in OF_ONE_RECORD}
            self.commit(with_values(study, self.keys, part, shared), label, gesture)

    def edit_line(self, label: str, **values: Any) -> None:
        if self.record:
            self.put_record(self.record.with_line(self.line_index, **values), label)

    def edit_sheet(self, label: str, gesture: object = None, **values: Any) -> None:
        if self.record and self.record.sheet and self.sheet:
            self.commit(self.study.put("sheets", self.record.sheet, self.sheet.changed(**values)), label, gesture)

    def put_magnitude_settings(self, magnitude_settings: MagnitudeSettings, label: str, gesture: object = None) -> None:
        if event := self.event_key:
            self.commit(self.study.put("magnitudes", event, magnitude_settings), label, gesture)

    def edit_magnitude_settings(self, label: str, gesture: object = None, **values: Any) -> None:
        self.put_magnitude_settings(self.magnitude_settings.changed(**values), label, gesture)
