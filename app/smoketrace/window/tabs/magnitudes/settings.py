"""The Magnitude tab's settings: the event, and amplitudes typed or imported from bulletins."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from seismo_core.formats import Event
from seismo_core.magnitudes import Reading
from seismo_core.magnitudes.settings import MagnitudeSettings
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.model_prompt import ask_for
from smoketrace.window.widgets.panel import Panel, button, row

_COLUMNS = (
    "A table needs the columns station, amplitude_um, period_s and distance_deg. It may also have event, component "
    "(Z, N, E, or H for both horizontals), phase, depth_km and mw. For amplitude_mm on the paper, add gain."
)


class ReadingSettings:
    def __init__(self, workspace: Workspace, parent: QWidget, panel: Panel, added: Callable[[Reading], object]) -> None:
        self._workspace = workspace
        self._document = workspace.document
        self._parent = parent
        self._added = added
        self._selected: str | None = None
        self.event = Form(Event, self._edit_event, ["name", "time", "latitude", "longitude", "depth_km"])
        self.published = Form(MagnitudeSettings, self._document.put_magnitude_settings)
        self.reading = Form(Reading, self._edit_reading)
        self.remove = button("Remove this reading", "Delete the selected bulletin reading.", self._remove)
        panel.add("Event", self.event, self.published)
        add = button("Type a reading…", "An amplitude and a period from a bulletin.", self._type)
        panel.add(
            "Bulletin readings",
            row(add, button("Import a table…", _COLUMNS, self._import)),
            self.reading,
            self.remove,
            plain_label(_COLUMNS),
        )

    def refresh(self, selected: str | None) -> None:
        """`selected` is the key of the selected row's record or reading."""
        document, key = self._document, self._document.event_key
        self._selected = selected
        reading = document.magnitude_settings.readings.get(selected or "")
        self.event.display(document.study.events[key] if key else None)
        self.published.display(document.magnitude_settings if key else None)
        self.reading.display(reading)
        for widget in (self.reading, self.remove):
            widget.setVisible(reading is not None)

    def _edit_event(self, event: Event, label: str, gesture: object) -> None:
        if key := self._document.event_key:
            self._document.commit(self._document.study.put("events", key, event), label, gesture)

    def _edit_reading(self, reading: Reading, label: str, gesture: object) -> None:
        self._document.edit_magnitude_settings(
            label, gesture, readings={**self._document.magnitude_settings.readings, self._selected: reading}
        )

    def _remove(self) -> None:
        magnitude_settings = self._document.magnitude_settings
        readings = {key: reading for key, reading in magnitude_settings.readings.items() if key != self._selected}
        alive = {*self._document.study.records, *self._document.study.stations}
        self._document.put_magnitude_settings(
            magnitude_settings.changed(readings=readings).limited_to(alive), "Remove a reading"
        )

    def _type(self) -> None:
        def add(reading: Reading) -> None:
            study, key = self._document.study, self._document.event_key
            if key is None:
                study, key = study.add("events", Event())
            self._added(reading)
            self._document.commit(
                study.put("magnitudes", key, study.magnitude_settings(key).with_readings([reading])), "Add a reading"
            )

        ask_for(
            self._parent, "Bulletin reading", "As the bulletin gives it, in micrometres of ground motion.", Reading, add
        )

    def _import(self) -> None:
        def chosen(paths: list[Path]) -> None:
            self._workspace.import_files(paths)

        dialogs.choose_files(self._parent, "Import readings", ["Tables (*.csv *.tsv *.txt)"], chosen, several=True)
