"""A table that copies to the clipboard and saves as CSV."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import QApplication, QHeaderView, QMenu, QTableView

from seismo_core.formats.tables.writing import encode_csv, write_csv
from seismo_core.study.listing import Listing
from smoketrace.window.widgets import dialogs
from smoketrace.window.writing import Write

_Role = Qt.ItemDataRole
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Model(QAbstractTableModel):
    ticked = Signal(int, bool)

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.listing = Listing((), [])
        self.ticks: Sequence[bool | None] = ()
        self.greyed: bool | None = False

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        return (
            self.listing.columns[section]
            if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
            else None
        )

    def _has_box(self, index: _Index) -> bool:
        return index.column() == 0 and bool(self.ticks) and self.ticks[index.row()] is not None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsUserCheckable if self._has_box(index) else flags

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        cell = self.listing.rows[index.row()][index.column()]
        if role == _Role.DisplayRole:
            return "" if cell is None else str(cell)
        if role == _Role.ToolTipRole and isinstance(last := self.listing.rows[index.row()][-1], str) and len(last) > 25:
            return f"<p>{html.escape(last)}</p>"
        if role == _Role.CheckStateRole and self._has_box(index):
            return Qt.CheckState.Checked if self.ticks[index.row()] else Qt.CheckState.Unchecked
        if role == _Role.ForegroundRole and self.ticks and bool(self.ticks[index.row()]) == self.greyed:
            return QApplication.palette().brush(QPalette.ColorRole.PlaceholderText)
        return None

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        self.ticked.emit(index.row(), not self.ticks[index.row()])
        return True


class Table(QTableView):
    def __init__(self, name: str, tick_means: str = "Used") -> None:
        super().__init__()
        self._tick_means = tick_means
        self._name = name
        self._model = _Model(self)
        self.ticked = self._model.ticked
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setResizeContentsPrecision(60)

    @property
    def listing(self) -> Listing:
        return self._model.listing

    @property
    def current(self) -> int | None:
        index = self.currentIndex().row()
        return index if 0 <= index < len(self.listing.rows) else None

    @property
    def selected(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def display(self, listing: Listing | None, ticks: Sequence[bool | None] = (), greyed: bool | None = False) -> None:
        """`ticks` gives rows a box to tick; a row whose tick is None has none. Rows whose tick is `greyed` are
        faint.
        """
        model = self._model
        listing = listing or Listing((), [])
        same_shape = (listing.columns, len(listing.rows)) == (model.listing.columns, len(model.listing.rows))
        if not same_shape:
            self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            model.beginResetModel()
        model.listing, model.ticks, model.greyed = listing, ticks, greyed
        if not same_shape:
            model.endResetModel()
            remarks = listing.columns[-1:] == ("Remarks",)
            self.horizontalHeader().setStretchLastSection(not remarks)  # it would keep the width of the longest
            if remarks:  # cut short at the edge; the tooltip has the rest
                self.horizontalHeader().setSectionResizeMode(len(listing.columns) - 1, QHeaderView.ResizeMode.Stretch)
        elif listing.rows:  # the selection and the scroll position stay
            model.dataChanged.emit(model.index(0, 0), model.index(len(listing.rows) - 1, len(listing.columns) - 1))

    def show_columns(self, names: Sequence[str]) -> None:
        """Show only these columns. The hidden columns are still copied and saved."""
        for place, name in enumerate(self.listing.columns):
            self.setColumnHidden(place, name not in names)

    def fit_height(self, max_rows: int) -> None:
        rows = min(max(len(self.listing.rows), 1), max_rows) * self.verticalHeader().defaultSectionSize()
        bar = self.horizontalScrollBar().sizeHint().height()
        header = 0 if self.horizontalHeader().isHidden() else self.fontMetrics().height() + 8
        self.setFixedHeight(header + rows + bar + 2 * self.frameWidth())

    def _cells(self, rows: Sequence[int]) -> list[list[Any]]:
        listing = self.listing
        ticks = self._model.ticks
        used = [["yes" if ticks[row] else "no"] if ticks else [] for row in rows]
        return [
            ([self._tick_means] if ticks else []) + list(listing.columns),
            *(a + listing.rows[row] for a, row in zip(used, rows, strict=True)),
        ]

    def copy(self) -> None:
        """The selected rows if there are several, and otherwise the whole table."""
        rows = self.selected
        QApplication.clipboard().setText(
            encode_csv(self._cells(rows if len(rows) > 1 else range(len(self.listing.rows))), "\t")
        )

    def save(self, path: Path) -> None:
        cells = self._cells(range(len(self.listing.rows)))
        Write(self, lambda target, _: write_csv(target, cells)).to_chosen(path)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy", self.copy)
        kinds = {".csv": "Table"}
        menu.addAction(
            "Save as CSV…", lambda: dialogs.choose_target(self, "Save table", Path(self._name), kinds, self.save)
        )
        menu.popup(event.globalPos())
