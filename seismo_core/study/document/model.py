"""The study as frozen values. An edit makes a new study that shares what did not change.

Waveforms are not stored: they are computed from these values whenever one changes, so none can be stale.
"""

from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Self

from pydantic import model_validator

from seismo_core.basics import InputError
from seismo_core.formats import Event, Station
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.mechanisms import MechanismSettings
from seismo_core.parameters import Settings, renamed
from seismo_core.section.settings import SectionSettings
from seismo_core.study.catalogue.settings import CatalogueFile, CatalogueSettings
from seismo_core.study.crust.settings import CrustSettings
from seismo_core.study.document.parts import Digital, Record, Sheet
from seismo_core.study.location.settings import EventLocationSettings
from seismo_core.study.mechanisms.settings import Motions
from seismo_core.study.results.settings import SavedResult
from seismo_core.study.stress.settings import StudyStressSettings
from seismo_core.tensor.event.settings import EventTensorSettings

FORMAT_VERSION = 3
_UNSET = MagnitudeSettings()
_UNLOCATED = EventLocationSettings()
_NO_MOTIONS = Motions()
_BY_EVENT = ("events", "magnitudes", "tensors", "locations", "motions")


StudyFile = Sheet | Digital | CatalogueFile


class Study(Settings):
    """Everything that the user has entered for a set of earthquakes, from which all results are computed.

    A study is immutable: a function that edits it returns a new study. ``Study()`` is an empty one. Each dictionary
    maps a key that never changes, such as "event-1", to a value.

    Attributes
    ----------
    format_version : int
        The version of the study file's format.
    events : dict of str to Event
        The earthquakes, with their names and origins.
    stations : dict of str to Station
        The stations, with their codes and positions.
    sheets : dict of str to Sheet
        The scans, with their paths, resolutions and orientations.
    records : dict of str to Record
        The records. Each is one component of one event at one station, traced on a sheet or read from a file. Its
        `event` and `station` are keys of `events` and `stations`.
    magnitudes, tensors, locations, motions : dict
        The readings and settings for the magnitudes, the moment tensor, the location and the first motions. All four
        use the keys of `events`.
    results : dict of str to SavedResult
        The results that were kept with `keep_result`, and published solutions.
    section, mechanisms, stress, crust, catalogue : Settings
        The inputs and settings of the record section and of the analyses that use many events.
    from_format_1 : tuple of str
        The keys of events from a file of format 1 whose results would change with the present defaults. An event is
        listed until the user has chosen between the old and the present defaults.
    """

    format_version: int = FORMAT_VERSION
    events: dict[str, Event] = {}
    stations: dict[str, Station] = {}
    sheets: dict[str, Sheet] = {}
    records: dict[str, Record] = {}
    magnitudes: dict[str, MagnitudeSettings] = renamed({}, released_as="sizings")
    tensors: dict[str, EventTensorSettings] = {}
    locations: dict[str, EventLocationSettings] = {}
    motions: dict[str, Motions] = {}
    results: dict[str, SavedResult] = {}
    section: SectionSettings = SectionSettings()
    mechanisms: MechanismSettings = MechanismSettings()
    stress: StudyStressSettings = StudyStressSettings()
    crust: CrustSettings = CrustSettings()
    catalogue: CatalogueSettings = CatalogueSettings()
    from_format_1: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        for key, record in self.records.items():
            has_sheet = record.sheet is None or record.sheet in self.sheets
            if not (record.event in self.events and record.station in self.stations and has_sheet):
                raise ValueError(f"{key} refers to an event, station or sheet that is not there")
        for key, result in self.results.items():
            if result.event not in self.events:
                raise ValueError(f"{key} refers to an event that is not there")
        return self

    def record(self, key: str) -> Record:
        if key not in self.records:
            raise InputError(f"The study has no record {key!r}; it has {', '.join(self.records) or 'none'}.")
        return self.records[key]

    def event(self, key: str) -> Event:
        if key not in self.events:
            raise InputError(f"The study has no event {key!r}; it has {', '.join(self.events) or 'none'}.")
        return self.events[key]

    def stations_of(self, event: str) -> list[str]:
        return list(dict.fromkeys(record.station for record in self.records.values() if record.event == event))

    def tensor_settings(self, event: str) -> EventTensorSettings:
        return self.tensors.get(event) or EventTensorSettings()

    def location_settings(self, event: str) -> EventLocationSettings:
        return self.locations.get(event, _UNLOCATED)

    def results_of(self, event: str) -> dict[str, SavedResult]:
        return {key: result for key, result in self.results.items() if result.event == event}

    def motions_of(self, event: str) -> Motions:
        return self.motions.get(event, _NO_MOTIONS)

    def sheet_of(self, record: Record) -> Sheet | None:
        return self.sheets[record.sheet] if record.sheet else None

    def magnitude_settings(self, event: str) -> MagnitudeSettings:
        return self.magnitudes.get(event, _UNSET)

    @property
    def paths(self) -> set[Path]:
        """The paths of the study's scans, waveforms and catalogues."""
        waveforms = (record.digital for record in self.records.values() if record.digital)
        files: list[StudyFile] = [*self.sheets.values(), *waveforms, *self.catalogue.files]
        return {file.path for file in files}

    def with_files(self, path_of: Callable[[StudyFile], Path]) -> "Study":
        """The study with the paths of its scans, waveforms and catalogues replaced."""
        records = {
            key: record.changed(digital=record.digital.changed(path=path_of(record.digital)))
            if record.digital
            else record
            for key, record in self.records.items()
        }
        sheets = {key: sheet.changed(path=path_of(sheet)) for key, sheet in self.sheets.items()}
        catalogue = self.catalogue.changed(files=[file.changed(path=path_of(file)) for file in self.catalogue.files])
        return self.changed(sheets=sheets, records=records, catalogue=catalogue)

    def put(self, collection: str, key: str, value: Settings) -> "Study":
        """The study with one event, station, sheet or record added or replaced."""
        return self.changed(**{collection: {**getattr(self, collection), key: value}})

    def free_keys(self, collection: str) -> Iterator[str]:
        taken = getattr(self, collection)
        return (key for number in count(1) if (key := f"{collection[:-1]}-{number}") not in taken)

    def add(self, collection: str, value: Settings) -> tuple["Study", str]:
        """The study with a value under a new key, and that key."""
        key = next(self.free_keys(collection))
        return self.put(collection, key, value), key

    def without_records(self, keys: set[str]) -> "Study":
        """Remove records, and the events, stations and sheets that only those records used."""
        remaining = {key: record for key, record in self.records.items() if key not in keys}
        return self.changed(records=remaining).without_unused(self)

    def without_unused(self, before: "Study") -> "Study":
        """Drop the events, stations and sheets that had a record in `before` and have none now.

        An event with bulletin readings or kept results stays.
        """
        remaining = {}
        for name in ("event", "station", "sheet"):
            then, now = ({getattr(record, name) for record in study.records.values()} for study in (before, self))
            now |= {key for key, magnitude_settings in self.magnitudes.items() if magnitude_settings.readings}
            now |= {key for key, location_settings in self.locations.items() if location_settings.arrivals}
            now |= {key for key, motions in self.motions.items() if motions.given}
            now |= {result.event for result in self.results.values()}
            remaining[f"{name}s"] = {
                key: value for key, value in getattr(self, f"{name}s").items() if key not in then - now
            }
        magnitudes = {
            event: magnitude_settings.limited_to({*remaining["stations"], *self.records})
            for event, magnitude_settings in self.magnitudes.items()
            if event in remaining["events"]
        }
        tensors = {
            event: settings.changed(
                records={key: choice for key, choice in settings.records.items() if key in self.records}
            )
            for event, settings in self.tensors.items()
            if event in remaining["events"]
        }
        rest = {
            name: {event: value for event, value in getattr(self, name).items() if event in remaining["events"]}
            for name in ("locations", "motions")
        }
        alive = {key: key for key in (*remaining["stations"], *self.records)}
        results = {key: result.rekeyed(alive) for key, result in self.results.items()}
        return self.changed(**remaining, **rest, magnitudes=magnitudes, tensors=tensors, results=results)

    def without_event(self, event: str) -> "Study":
        study = self.without_records({key for key, record in self.records.items() if record.event == event})
        rest = {name: {key: value for key, value in getattr(study, name).items() if key != event} for name in _BY_EVENT}
        return study.changed(
            **rest, results={key: result for key, result in study.results.items() if result.event != event}
        )
