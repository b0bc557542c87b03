"""The study tree: events, their stations, and each record with its state."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from seismo_core.study.locating.event import origin_state
from seismo_core.study.model import Record
from seismo_core.study.names import event_name, record_name, station_name
from smoketrace.window.state.workspace import Workspace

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
        sheet = study.sheet_of(record)
        if sheet and sheet.dpi_source == "unknown":
            return "needs dpi", "Give the scan's resolution in the Trace tab."
        if not record.has_samples:
            return "not traced", "Click along the trace in the Trace tab."
        if outcome is None:
            return "", ""
        if outcome.problem:
            return "not timed" if outcome.untimed else "to check", outcome.problem
        if record.instrument.kind == "unknown":
            return "no response", "It can be exported as it is. Spectra and magnitudes need its instrument."
        return "ready", "Corrected and ready to export."

    def _refresh(self) -> None:
        study = self._document.study
        rows: list[tuple[tuple[str, str], ...]] = [
            ((key, event_name(key, event)),) for key, event in study.events.items()
        ]
        rows += [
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
            for key in study.records:
                item, (state, tip) = self._items[key], self._state(key)
                item.setText(1, state)
                item.setToolTip(1, f"<p>{html.escape(tip)}</p>")
            for key in study.events:
                stale = origin_state(study, key) == "stale"
                self._items[key].setText(0, "Stale origin: " * stale + event_name(key, study.events[key]))
            if selected := self._document.key or self._document.event_key:
                self.setCurrentItem(self._items[selected])
        self.add_record.setEnabled(self._document.sheet is not None)
        self.remove_record.setEnabled(bool(rows))
        self.remove_record.setText("Remove the record" if self._document.key or not rows else "Remove the event")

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
                    item.setData(0, _KEYS, key)
                    item.setFirstColumnSpanned(len(path) < 3)
            self._items[path[-1]] = made[path]
        self.expandAll()

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item is None:
            return
        if item.parent() is None:
            self._document.select_event(item.data(0, _KEYS))
        else:  # a station stands for its first record
            self._document.select((item.child(0) or item).data(0, _KEYS))

    def _add(self) -> None:
        if (old := self._document.record) and old.sheet:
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
        elif event := self._document.event_key:
            self._document.commit(self._document.study.without_event(event), "Remove the event")
