"""The study tree: events, their stations, and each record with its state."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from seismo_core.study.document.edits import lacks
from seismo_core.study.document.names import event_name, record_name, station_name
from seismo_core.study.location.run import origin_state
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tree_actions import TreeActions
from smoketrace.window.widgets.message_strip import plain_label

_KEYS = Qt.ItemDataRole.UserRole


class StudyTree(QTreeWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(columnCount=2)
        self.setIndentation(16)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setDragDropMode(QTreeWidget.DragDropMode.DragDrop)
        self.setDropIndicatorShown(False)
        self.lacking = plain_label()
        self.lacking.setMargin(3)
        self.setItemsExpandable(False)
        self.setRootIsDecorated(False)
        self._workspace = workspace
        self._document = workspace.document
        self._rows: object = None
        self._items: dict[str, QTreeWidgetItem] = {}
        self.setHeaderLabels(["Record", "State"])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.edits = TreeActions(self, workspace, self.selected_records)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.currentItemChanged.connect(self._chosen)
        self.itemSelectionChanged.connect(self.edits.refresh)
        self.itemSelectionChanged.connect(lambda: self._document.select_also(self.selected_records()))
        self.itemDoubleClicked.connect(lambda item: None if item.parent() else self.edits.rename.trigger())
        for signal in (self._document.changed, workspace.waveforms.changed):
            signal.connect(self._refresh)
        self._refresh()

    def selected_records(self) -> list[str]:
        """A station stands for all its records; an event for none."""
        items = [part for item in self.selectedItems() if item.parent() for part in _children(item) or [item]]
        keys = dict.fromkeys(item.data(0, _KEYS) for item in items)
        return [key for key in keys if key in self._document.study.records]

    def _state(self, key: str) -> tuple[str, list[str]]:
        """Return a record's state in a word or two, and a list of everything that is left to do."""
        wanting = lacks(self._document.study, key)
        outcome = self._workspace.waveforms.latest(key)
        if outcome and outcome.problem and not wanting.keys() & {"needs dpi", "not traced", "not timed"}:
            problem = "An answer to the question in the Correct tab." if outcome.checks.mishaps else outcome.problem
            wanting = {"to check": problem, **wanting}
        return next(iter(wanting), "ready"), list(wanting.values())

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
                item = self._items[key]
                state, wanting = self._state(key)
                item.setText(1, state)
                item.setToolTip(1, f"<p>{'<br>'.join(map(html.escape, wanting)) or 'It lacks nothing.'}</p>")
            for key in study.events:
                stale = origin_state(study, key) == "stale"
                self._items[key].setText(0, ("Stale origin: " if stale else "") + event_name(key, study.events[key]))
            self._follow_selection()
        self._document.select_also(self.selected_records())
        wanting = self._state(self._document.key)[1] if self._document.key else []
        self.lacking.setText("\n".join(["This record still lacks:", *(f"• {text}" for text in wanting)]))
        self.lacking.setVisible(bool(wanting))
        self.edits.refresh()

    def _follow_selection(self) -> None:
        """A station or an event that the user has clicked stays current, as long as it stands for the record."""
        key = self._document.key
        event = self._document.event_key
        current = self.currentItem()
        if current and _first_leaf(current).data(0, _KEYS) == key and self.hasFocus():
            return
        if (selected := key or event) and current is not self._items[selected]:
            self.setCurrentItem(self._items[selected])

    def _rebuild(self, rows: Sequence[Sequence[tuple[str, str]]]) -> None:
        self.clear()
        made: dict[tuple[str, ...], QTreeWidgetItem] = {(): self.invisibleRootItem()}
        self._items = {}
        for row in rows:
            path: tuple[str, ...] = ()
            for key, name in row:
                parent = made[path]
                path = (*path, key)
                if path not in made:
                    item = made[path] = QTreeWidgetItem(parent, [name])
                    item.setToolTip(0, f"<p>{html.escape(name)}</p>")
                    item.setData(0, _KEYS, key)
                    item.setFirstColumnSpanned(len(path) < 3)
                    font = item.font(0)
                    font.setBold(len(path) == 1)
                    item.setFont(0, font)
            self._items[path[-1]] = made[path]
        self.expandAll()

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item is None:
            return
        if item.parent() is None:
            self._document.select_event(item.data(0, _KEYS))
        else:  # a station stands for its first record
            self._document.select((item.child(0) or item).data(0, _KEYS))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Files are left to the window."""
        event.setAccepted(not event.mimeData().hasUrls())

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        event.setAccepted(self.itemAt(event.position().toPoint()) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        """Records go to the event on which they are dropped."""
        item = self.itemAt(event.position().toPoint())
        while item and item.parent():
            item = item.parent()
        if item:
            self.edits.move(self.selected_records(), item.data(0, _KEYS))
        event.setDropAction(Qt.DropAction.IgnoreAction)  # the study has moved them; Qt must not remove any row


def _children(item: QTreeWidgetItem) -> list[QTreeWidgetItem]:
    return [child for place in range(item.childCount()) if (child := item.child(place))]


def _first_leaf(item: QTreeWidgetItem) -> QTreeWidgetItem:
    return _first_leaf(children[0]) if (children := _children(item)) else item
