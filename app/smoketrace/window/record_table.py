"""The table of an event's records, in which many are edited at once."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import QApplication, QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from seismo_core.archive import record_table, record_table_file
from seismo_core.archive.record_table import SHOWN, applies, cell_of, field_of
from seismo_core.basics import InputError
from seismo_core.formats.input_file import InputFiles
from seismo_core.formats.tables.writing import encode_csv
from seismo_core.notices import Notice
from seismo_core.parameters import declared
from seismo_core.study import Study
from seismo_core.study.document.names import full_name
from seismo_core.words import counted
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.companion import Companion
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column
from smoketrace.window.writing import Write, wrote

_Role = Qt.ItemDataRole
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_COLUMNS = (*SHOWN[1:], SHOWN[0])
"""The row's heading names the record, so the file comes last."""
_HOW = (
    "Select several cells of a column and type, to change them all. You can paste cells from a spreadsheet. Delete "
    "empties the selected cells."
)
_TIPS = {
    "file": "The scan or the waveform file.",
    "instrument": "mechanical, galvanometric, or a name from the catalogue, such as WWSSN LP.",
}


def _heading(column_name: str) -> str:
    field = field_of(column_name)
    unit = field and declared(field)["unit"]
    return f"{field.title if field else column_name.capitalize()}{f' ({unit})' if unit else ''}".replace(" code", "")


class _Cells(QAbstractTableModel):
    typed = Signal(object, str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.study = Study()
        self.keys: list[str] = []

    def display(self, study: Study, keys: list[str]) -> None:
        """Show the records. The selection is kept if they are the same records as before."""
        if keys != self.keys:
            self.beginResetModel()
            self.study, self.keys = study, keys
            self.endResetModel()
        elif keys and study is not self.study:
            self.study = study
            self.dataChanged.emit(self.index(0, 0), self.index(len(keys) - 1, len(_COLUMNS) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(keys) - 1)

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return full_name(self.keys[section], self.study) if role == _Role.DisplayRole else None
        name = _COLUMNS[section]
        if role == _Role.ToolTipRole:
            tip = field.description if (field := field_of(name)) else _TIPS[name]
            return f"<p>{tip} In a file, this is <b>{name}</b>.</p>"
        return _heading(name) if role == _Role.DisplayRole else None

    def is_editable(self, index: _Index) -> bool:
        return applies(self.study.records[self.keys[index.row()]], _COLUMNS[index.column()])

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable if self.is_editable(index) else super().flags(index)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role in (_Role.DisplayRole, _Role.EditRole):
            return cell_of(self.study, self.keys[index.row()], _COLUMNS[index.column()])
        if role == _Role.BackgroundRole and not self.is_editable(index):
            return QApplication.palette().brush(QPalette.ColorRole.Window)
        return None

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        self.typed.emit(index, str(value))
        return True


class _Editors(QStyledItemDelegate):
    """A setting with a few values is chosen from a list."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        field = field_of(_COLUMNS[index.column()])
        if not (choices := field and declared(field)["choices"]):
            return super().createEditor(parent, option, index)
        editor = QComboBox(parent)
        editor.addItems(list(choices))

        def chosen() -> None:
            editor.setProperty("modified", True)
            self.commitData.emit(editor)
            self.closeEditor.emit(editor)

        editor.activated.connect(chosen)
        return editor

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        """An editor that is only opened and closed must not copy its cell to the other selected ones."""
        if editor.property("modified"):
            super().setModelData(editor, model, index)


class _Grid(QTableView):
    key_pressed = Signal(object)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        if key := next((key for key in (keys.Copy, keys.Paste, keys.Delete) if event.matches(key)), None):
            self.key_pressed.emit(key)
        else:
            editable = [index for index in self.selectedIndexes() if index.flags() & Qt.ItemFlag.ItemIsEditable]
            if (
                editable
                and self.currentIndex() not in editable
                and (event.text().strip() or event.key() == Qt.Key.Key_F2)
            ):
                self.selectionModel().setCurrentIndex(editable[-1], QItemSelectionModel.SelectionFlag.NoUpdate)
            super().keyPressEvent(event)


class RecordTable(Companion):
    title = "Records"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace)
        self.grid, self.cells = _Grid(), _Cells(self)
        self.grid.setModel(self.cells)
        self.grid.setItemDelegate(_Editors(self.grid))
        self.grid.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self._files = [
            button("Import…", "Take settings from a table like the metadata.csv of a batch.", self._choose),
            button("Export…", "Write the table as the metadata.csv of a batch.", self._export),
        ]
        self.lay_out(column(plain_label(_HOW), self.grid, stretch=self.grid), self._files, QSize(1280, 520))
        self.cells.typed.connect(self._typed)
        keys = QKeySequence.StandardKey
        actions = {keys.Copy: self._copy, keys.Paste: self._paste, keys.Delete: lambda: self._fill("")}
        self.grid.key_pressed.connect(lambda key: actions[key]())

    def refresh(self) -> None:
        study = self.document.study
        keys = [key for key, record in study.records.items() if record.event == self.document.event_key]
        is_new = keys != self.cells.keys
        self.cells.display(study, keys)
        for place, name in enumerate(_COLUMNS):
            self.grid.setColumnHidden(
                place, name != "file" and not any(applies(study.records[key], name) for key in keys)
            )
        if is_new:
            self.grid.resizeColumnsToContents()
        for each in self._files:
            each.setEnabled(bool(keys))

    def _put(self, texts: Mapping[tuple[int, int], str], label: str) -> None:
        """Set cells by row and column, as one undo step. If one cell is refused, no cell changes."""
        rows: dict[str, dict[str, str]] = {}
        for (row, place), text in texts.items():
            rows.setdefault(self.cells.keys[row], {})[_COLUMNS[place]] = text
        before = self.document.study
        try:
            study = record_table.with_cells(before, rows)
        except InputError as error:
            self.status.say(f"{error} Nothing is changed.", "error")
        else:
            self._commit(study, label, record_table.doubts(before, study, self.cells.keys))

    def _commit(self, study: Study, label: str, notices: list[Notice] | None = None) -> None:
        before = self.document.study
        changed = [
            key
            for key in self.cells.keys
            if any(cell_of(study, key, name) != cell_of(before, key, name) for name in _COLUMNS)
            or study.records[key] != before.records[key]
        ]
        self.document.commit(study, label)
        self.status.tell([f"{counted(len(changed), 'record')} changed.", *(notices or ())])

    def _selected(self) -> list[QModelIndex]:
        return [index for index in self.grid.selectedIndexes() if not self.grid.isColumnHidden(index.column())]

    def _typed(self, edited: QModelIndex, text: str) -> None:
        below = [
            index for index in self._selected() if index.column() == edited.column() and self.cells.is_editable(index)
        ]
        rows = {edited.row(), *(index.row() for index in below if edited in below)}
        self._put(
            {(row, edited.column()): text for row in sorted(rows)},
            f"Change {_heading(_COLUMNS[edited.column()]).lower()}",
        )

    def _fill(self, text: str) -> None:
        cells = [index for index in self._selected() if self.cells.is_editable(index)]
        self._put({(index.row(), index.column()): text for index in cells}, "Paste cells" if text else "Empty cells")

    def _copy(self) -> None:
        rows, columns = (
            sorted({place(index) for index in self._selected()}) for place in (QModelIndex.row, QModelIndex.column)
        )
        cells = [
            [record_table_file.for_spreadsheet(self.cells.data(self.cells.index(row, place))) for place in columns]
            for row in rows
        ]
        QApplication.clipboard().setText(encode_csv(cells, "\t"))

    def _paste(self) -> None:
        """One cell fills the selection. A block begins at the selection's top left cell."""
        block = list(csv.reader(io.StringIO(QApplication.clipboard().text().rstrip("\r\n")), delimiter="\t"))
        if not block or not (selected := self._selected()):
            self.status.say("Copy some cells, and select the place for them.")
        elif len(block) == 1 and len(block[0]) == 1:
            self._fill(block[0][0])
        else:
            self._paste_block(block, min(index.row() for index in selected), min(index.column() for index in selected))

    def _paste_block(self, block: list[list[str]], top: int, left: int) -> None:
        places = [place for place in range(left, len(_COLUMNS)) if not self.grid.isColumnHidden(place)]
        width, room = max(map(len, block)), len(self.cells.keys) - top
        if len(block) > room or width > len(places):
            text = (
                f"The copied cells have {counted(len(block), 'row')} and {counted(width, 'column')}, which do not fit "
                "from here. Copy them without their headings, or use Import… for a whole table."
            )
            self.status.say(text, "error")
            return
        texts = {
            (top + row, place): text
            for row, cells in enumerate(block)
            for place, text in zip(places, cells or [""], strict=False)
        }
        self._put(texts, "Paste cells")

    def _choose(self) -> None:
        dialogs.choose_files(
            self, "Import the records' settings", ["Tables (*.csv *.tsv *.txt)"], lambda paths: self._import(paths[0])
        )

    def _import(self, path: Path) -> None:
        before, keys = self.document.study, self.cells.keys

        def work(_: object) -> tuple[Study, list[Notice]]:
            files = InputFiles()
            study, notices = record_table_file.import_table(before, keys, files.open(path))
            return study, [*files.notices, *notices]

        def done(result: tuple[Study, list[Notice]]) -> None:
            if self.document.study is before:
                self._commit(result[0], f"Import {path.name}", result[1])
            else:  # it was edited meanwhile
                self._import(path)

        self.workspace.jobs.submit("files", f"Reading {path.name}", work, done, self._fail)

    def _fail(self, text: str) -> None:
        self.status.say(text, "error")

    def _export(self) -> None:
        study, keys = self.document.study, self.cells.keys
        export = Write(
            self,
            lambda path, _: record_table_file.write_table(study, keys, path),
            lambda path, notices: self.status.tell(wrote(path, notices)),
            self._fail,
        )
        export.choose("Export the records' settings", self.document.folder / "metadata", {".csv": "Table"})
