"""The sections that say whose record it is: event, station and sensor."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from seismo_core.formats import Event, Sensor, Station
from seismo_core.formats.file_choices import TextWaveformSettings
from seismo_core.parameters import Settings
from seismo_core.stations.registry import KnownStation, stations_coded
from seismo_core.study.document.names import event_name, station_name
from seismo_core.study.document.parts import ArchiveMetadata
from seismo_core.study.records.folds import folds_of
from seismo_core.study.records.processing import with_unit
from smoketrace.window.state.document import Document
from smoketrace.window.tabs.selection import record_form
from smoketrace.window.widgets.form import Choice, Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import Panel, column, row
from smoketrace.window.widgets.station_matches import StationMatches


class _Shared(QWidget):
    """The event or station that a record belongs to: which one, and its facts, which other records share."""

    def __init__(
        self,
        document: Document,
        noun: str,
        model: type[Settings],
        names: Sequence[str],
        name_of: Callable[[str, Any], str],
    ) -> None:
        super().__init__()
        self._document, self._noun, self._model, self._name_of = document, noun, model, name_of
        self.choice = Choice()
        self.form = Form(model, self._edit, names)
        self.choice.setToolTip(f"The {noun} that this record belongs to")
        self.choice.activated.connect(self._choose)
        column(row(self.choice, label=noun.capitalize()), self.form, into=self)

    def _edit(self, value: Settings, label: str, gesture: object) -> None:
        key = getattr(self._document.record, self._noun)
        self._document.commit(self._document.study.put(f"{self._noun}s", key, value), label, gesture)

    def _choose(self) -> None:
        document = self._document
        key = self.choice.currentData()
        assert document.record and document.key
        study = document.study
        if not key:
            study, key = study.add(f"{self._noun}s", self._model())
        for selected in document.keys:
            study = study.put("records", selected, study.records[selected].changed(**{self._noun: key}))
        document.commit(study.without_unused(document.study), f"Change the {self._noun}")

    def refresh(self) -> None:
        every = getattr(self._document.study, f"{self._noun}s")
        key = getattr(self._document.record, self._noun, None)
        self.choice.offer({**{k: self._name_of(k, value) for k, value in every.items()}, "": f"New {self._noun}"}, key)
        self.form.display(every.get(key))


class RecordSettings:
    def __init__(self, document: Document, panel: Panel) -> None:
        self._document = document
        place = ["latitude", "longitude"]
        self.station = _Shared(
            document, "station", Station, ["code", "network", "name", *place, "elevation_m"], station_name
        )
        editors = self.station.form.editors
        self.matches = StationMatches([editors["code"], editors["name"]], self._use_known)
        self._searched: object = None
        self.event = _Shared(document, "event", Event, ["name", "time", *place, "depth_km"], event_name)
        self.sensor = record_form(document, "sensor", Sensor)
        self.file = Form(TextWaveformSettings, self._set_unit, ["unit"])
        panel.add("File", self.file)
        panel.add("Station and sensor", self.station, self.matches, self.sensor, folded=True)
        panel.add("Event", self.event, folded=True)
        self.metadata = Form(ArchiveMetadata, lambda metadata, *edit: document.edit_sheet(*edit, metadata=metadata))
        self._panel = panel
        self.lacking = plain_label()
        panel.add("Archive", self.metadata, self.lacking, folded=True)

    def _use_known(self, known: KnownStation) -> None:
        if record := self._document.record:
            station = self._document.study.stations[record.station]
            was_listed = station.name in [site.name for site in stations_coded(station.code)]
            station = station.changed(
                code=re.split("[^A-Za-z0-9]", known.code)[0], **{"elevation_m": None, **known.place}
            )
            if known.name or was_listed:
                station = station.changed(name=known.name)
            self._document.commit(self._document.study.put("stations", record.station, station), "Use a known station")

    def _offer_matches(self) -> None:
        """Suggest known stations for a station without a position, even before anything is typed."""
        record = self._document.record
        station = self._document.study.stations[record.station] if record else Station()
        if (shown := (record and record.station, station.position)) != self._searched:
            self._searched = shown
            self.matches.search("" if station.position else station.code or station.name)

    def _set_unit(self, stated: TextWaveformSettings, label: str, gesture: object) -> None:
        document = self._document
        assert document.record and document.key
        document.commit(document.study.put("records", document.key, with_unit(document.record, stated)), label, gesture)

    def refresh(self) -> None:
        digital = self._document.record.digital if self._document.record else None
        self._panel.show_section("File", digital is not None)
        self.file.display(digital.choices.waveform if digital else None)
        self.station.refresh()
        self._offer_matches()
        self.event.refresh()
        self.sensor.display(self._document.record.sensor if self._document.record else None)
        sheet, key = self._document.sheet, self._document.key
        self._panel.show_section("Archive", sheet is not None)
        if sheet and key:
            self.metadata.display(sheet.metadata)
            missing = (
                folds_of(self._document.study, key, None)["missing"].removeprefix("start_time, end_time").strip(", ")
            )
            self.lacking.setText(
                f"FOLDS also requires: {missing}."
                if missing
                else "All that FOLDS requires goes into the export's side file."
            )
