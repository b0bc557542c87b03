"""The study tree: events, their stations, and each record with its state."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from seismo_core.study.model import Record
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.labels import event_name, record_name, station_name

_KEYS = Qt.ItemDataRole.UserRole


class StudyTree(QTreeWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(columnCount=2)
        self.setIndentation(10)
        self.setItemsExpandable(False)
        self.setRootIsDecorated(False)
        self._workspace, self._document = workspace, workspace.document
        self._rows: object = None
        self._items: dict[str, QTreeWidgetItem] = {}
        self.setHeaderLabels(["Record", "State"])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.add_record = QAction("Add a record on this sheet", self)
        self.add_record.triggered.connect(self._add)
        self.remove_record = QAction("Remove the record", self, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        self.remove_record.setShortcut(QKeySequence.StandardKey.Delete)
        self.remove_record.triggered.connect(self._remove)
        self.addActions([self.add_record, self.remove_record])
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.currentItemChanged.connect(self._chosen)
        for signal in (self._document.changed, workspace.waveforms.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _state(self, key: str) -> tuple[str, str]:
        study = self._document.study
        record, outcome = study.records[key], self._workspace.waveforms.latest(key)
        if study.sheets[record.sheet].dpi_source == "unknown":
            return "needs dpi", "Give the scan's resolution in the Trace tab."
        if not record.traced:
            return "not traced", "Click along the trace in the Trace tab."
        if outcome is None or outcome.problem:
            return ("to check" if outcome and not outcome.untimed else "not timed", outcome.problem if outcome else "")
        return "ready", "Corrected and ready to export."

    def _refresh(self) -> None:
        study = self._document.study
        rows = [
            (
                (record.event, event_name(record.event, study.events[record.event])),
                (record.station, station_name(record.station, study.stations[record.station])),
                (key, record_name(key, study)),
            )
            for key, record in study.records.items()
        ]
        with QSignalBlocker(self):
            if rows != self._rows:
                self._rows = rows
                self._rebuild(rows)
            for key, item in self._items.items():
                state, tip = self._state(key)
                item.setText(1, state)
                item.setToolTip(1, f"<p>{html.escape(tip)}</p>")
            if self._document.key:
                self.setCurrentItem(self._items[self._document.key])
        for action in self.actions():
            action.setEnabled(bool(rows))

    def _rebuild(self, rows: Sequence[Sequence[tuple[str, str]]]) -> None:
        self.clear()
        made: dict[tuple[str, ...], QTreeWidgetItem] = {(): self.invisibleRootItem()}
        self._items = {}
        for row in rows:
            path: tuple[str, ...] = ()
            for key, name in row:
                parent, path = made[path], (*path, key)
                if path not in made:
                    item = made[path] = QTreeWidgetItem(parent, [name])
                    item.setToolTip(0, f"<p>{html.escape(name)}</p>")
                    if len(path) < len(row):
                        item.setFirstColumnSpanned(True)
                        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            made[path].setData(0, _KEYS, path[-1])
            self._items[path[-1]] = made[path]
        self.expandAll()

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and item.data(0, _KEYS):
            self._document.select(item.data(0, _KEYS))

    def _add(self) -> None:
        if old := self._document.record:
            kept = {
                name: getattr(old, name) for name in ("event", "station", "sheet", "geometry", "instrument", "sensor")
            }
            study, key = self._document.study.add("records", Record(**kept))
            self._document.commit(study, "Add a record")
            self._document.select(key)

    def _remove(self) -> None:
        if key := self._document.key:
            self._workspace.tracing.abandon()
            self._document.commit(self._document.study.without_records({key}), "Remove the record")
