"""What can be done to the events and records in the study tree."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QCheckBox, QLineEdit, QMenu, QWidget

from seismo_core.basics import InputError
from seismo_core.formats import Event
from seismo_core.study.document.edits import PARTS, moved_to_event, with_settings_of
from seismo_core.study.document.names import event_name, record_name, station_name
from seismo_core.study.document.parts import Record
from seismo_core.words import counted
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets.dialogs import Prompt
from smoketrace.window.widgets.form import Choice
from smoketrace.window.widgets.panel import column

_USUALLY_COPIED = ("arc", "time", "instrument")


class TreeActions:
    def __init__(self, tree: QWidget, workspace: Workspace, selected: Callable[[], list[str]]) -> None:
        """`selected` gives the keys of the selected records."""
        self._tree = tree
        self._workspace = workspace
        self._document = workspace.document
        self._selected = selected
        self.add_event = self._action("Add an event…", self._add_event)
        self.rename = self._action("Rename the event…", self._rename, QKeySequence("F2"))
        self.add_record = self._action("Add a record on this sheet", self._add_record)
        self.copy = self._action("Copy settings from another record…", self._copy)
        self.destinations = QMenu("Move to event", tree)
        self.destinations.aboutToShow.connect(self._offer_events)
        tree.addAction(self.destinations.menuAction())
        self.remove = self._action("Remove the record", self._remove, QKeySequence(QKeySequence.StandardKey.Delete))
        for action in (self.rename, self.remove):  # elsewhere these keys edit a cell and delete a click
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)

    def _action(self, text: str, run: Callable[[], object], key: QKeySequence | None = None) -> QAction:
        action = QAction(text, self._tree)
        action.setShortcut(key or QKeySequence())
        action.triggered.connect(lambda: run())
        self._tree.addAction(action)
        return action

    def refresh(self) -> None:
        document = self._document
        count = len(self._selected())
        self.rename.setEnabled(document.event_key is not None)
        self.add_record.setEnabled(document.sheet is not None)
        self.copy.setEnabled(0 < count < len(document.study.records))
        self.destinations.menuAction().setEnabled(count > 0)
        self.remove.setEnabled(document.event_key is not None)
        what = f"the {count} records" if count > 1 else "the record" if count or not document.event_key else "the event"
        self.remove.setText(f"Remove {what}")

    def _ask_name(self, title: str, name: str, then: Callable[[str], object]) -> None:
        field = QLineEdit(name, placeholderText="its origin time")
        field.selectAll()
        Prompt(
            self._tree,
            title,
            "The origin is given in the Correct or Locate tab.",
            {"Name": field},
            lambda: then(field.text().strip()),
        ).open()

    def _add_event(self, keys: tuple[str, ...] = ()) -> None:
        def add(name: str) -> None:
            study, event = self._document.study.add("events", Event.checked(name=name))
            self._document.commit(moved_to_event(study, keys, event), "Add an event")
            self._document.select_event(event)

        self._ask_name("New event", "", add)

    def _rename(self) -> None:
        def rename(name: str) -> None:
            study = self._document.study
            if event in study.events:
                self._document.commit(
                    study.put("events", event, study.events[event].changed(name=name)), "Rename the event"
                )

        if event := self._document.event_key:
            self._ask_name("Rename the event", self._document.study.events[event].name, rename)

    def _offer_events(self) -> None:
        keys = self._selected()
        study = self._document.study
        self.destinations.clear()
        for event, facts in study.events.items():
            action = self.destinations.addAction(
                event_name(event, facts).replace("&", "&&"), partial(self.move, keys, event)
            )
            action.setEnabled(any(study.records[key].event != event for key in keys))
        self.destinations.addAction("A new event…", partial(self._add_event, tuple(keys)))

    def move(self, keys: list[str], event: str) -> None:
        study = self._document.study
        if keys := [key for key in keys if study.records[key].event != event]:
            self._document.commit(moved_to_event(study, keys, event), f"Move {counted(len(keys), 'record')}")

    def _add_record(self) -> None:
        if (old := self._document.record) and old.sheet:
            names = ("event", "station", "sheet", "geometry", "instrument", "sensor")
            study, key = self._document.study.add("records", Record(**{name: getattr(old, name) for name in names}))
            self._document.commit(study, "Add a record")
            self._document.select(key)

    def _copy(self) -> None:
        study = self._document.study
        targets = self._selected()
        source = Choice()
        names = {
            key: f"{station_name(record.station, study.stations[record.station])} {record_name(key, study)}, "
            + event_name(record.event, study.events[record.event])
            for key, record in study.records.items()
            if key not in targets
        }
        source.offer(names, next((key for key in names if study.records[key].instrument.complete), next(iter(names))))
        boxes = {part: QCheckBox(text) for part, text in PARTS.items()}
        for part in _USUALLY_COPIED:
            boxes[part].setChecked(True)

        def copy() -> None:
            if not (parts := [part for part, box in boxes.items() if box.isChecked()]):
                raise InputError("Tick what is to be copied.")
            self._document.commit(
                with_settings_of(self._document.study, source.currentData(), targets, parts), "Copy settings"
            )

        text = f"They replace those of the {counted(len(targets), 'selected record').removeprefix('1 ')}."
        Prompt(self._tree, "Copy settings", text, {"From": source, "Copy": column(*boxes.values())}, copy).open()

    def _remove(self) -> None:
        if keys := self._selected():
            self._workspace.tracing.abandon()
            self._document.commit(self._document.study.without_records(set(keys)), self.remove.text())
        elif event := self._document.event_key:
            self._document.commit(self._document.study.without_event(event), "Remove the event")
