"""Adding one study to another, with their stations, events and sheets matched."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any, TypeVar, cast

from seismo_core.formats.headers import disagreement
from seismo_core.magnitudes.settings import MagnitudeSettings
from seismo_core.notices import Notice, merged
from seismo_core.parameters import Settings
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import event_name, full_name, station_name, unused_name
from seismo_core.study.document.parts import Record
from seismo_core.words import joined

Part = TypeVar("Part", bound=Settings)
_SAME_ORIGIN = timedelta(seconds=60)
_SAME_EPICENTRE_KM = 500.0
"""Old bulletins can give epicentres this far apart for the same earthquake."""
_SHEET = timedelta(hours=26)
"""The longest duration of a sheet. Records without an origin belong together if they begin within this time."""
_WHOLE_STUDY = {
    "section": "the section",
    "mechanisms": "the mechanisms",
    "stress": "the stress",
    "crust": "the crust",
    "catalogue": "the catalogue",
}


def merge_studies(study: Study, others: Iterable[Study], event: str | None = None) -> tuple[Study, list[Notice]]:
    """Add the contents of other studies to a study.

    Stations are matched by their codes, events by their origins or names, and sheets by their scans. What the study
    already has is not added again. If two studies have different values for one thing, the value in `study` is kept,
    with a warning.

    Parameters
    ----------
    study : Study
        The study. It is not changed.
    others : iterable of Study
        The studies to add, in order.
    event : str, optional
        A key in `study.events`. Records without an origin join an event of the same day, and this event is preferred if
        its time fits.

    Returns
    -------
    study : Study
        The combined study.
    warnings : list of Notice
        The notices about the merge, such as values that differed.
    """
    notices = list[Notice]()
    for other in others:
        merger = _Merger(study, other)
        merger.run(event)
        study = merger.study
        notices += merger.notices
    return study, merged(notices)


def _times(study: Study, event: str) -> list[datetime]:
    """Return the event's origin time if it has one, and otherwise the start times of its sheets."""
    timings = (record.timing for record in study.records.values() if record.event == event)
    starts = [start for timing in timings if (start := timing.first_mark or timing.start)]
    return [origin] if (origin := study.events[event].time) else starts


class _Merger:
    def __init__(self, study: Study, other: Study) -> None:
        self.study, self._other = study, other
        self.notices = list[Notice]()
        self._keys = dict[str, str]()
        """From the other study's keys to ours."""

    def run(self, selected: str | None) -> None:
        for key in self._other.stations:
            self._add_station(key)
        known = list(self.study.events)
        for key in self._other.events:
            self._add_event(key, sorted(known, key=lambda name: name != selected))
        for key in self._other.sheets:
            self._add_sheet(key)
        for key in self._other.records:
            self._add_record(key)
        for key in self._other.events:
            self._add_settings(key)
        for name, words in _WHOLE_STUDY.items():
            ours, theirs, unset = (getattr(study, name) for study in (self.study, self._other, Study()))
            if ours == unset:
                self.study = self.study.changed(**{name: theirs})
            elif theirs not in (ours, unset):
                self._warn("settings-differ", f"The data and settings of {words} differ. This study's are kept.")
        older = [self._keys[key] for key in self._other.from_format_1 if key in self._keys]
        self.study = self.study.changed(from_format_1=tuple(dict.fromkeys([*self.study.from_format_1, *older])))

    def _warn(self, code: str, text: str, name: str = "") -> None:
        self.notices.append(Notice(code, text).about(name))

    def _add_station(self, key: str) -> None:
        station = self._other.stations[key]
        for ours, known in self.study.stations.items():
            networks = {known.network.upper(), station.network.upper()} - {""}
            if station.code and known.code.upper() == station.code.upper() and len(networks) < 2:
                if apart := disagreement(known, station):
                    self._warn("positions-disagree", f"Its positions are {apart} apart. The first is kept.", known.code)
                self.study, self._keys[key] = self.study.put("stations", ours, known.filled_from(station)), ours
                return
        self.study, self._keys[key] = self.study.add("stations", station)

    def _matches(self, key: str, among: list[str]) -> Iterator[str]:
        event, times = self._other.events[key], _times(self._other, key)
        for ours in among:
            known, our_times = self.study.events[ours], _times(self.study, ours)
            if known.time and event.time:
                is_same = abs(known.time - event.time) <= _SAME_ORIGIN and not disagreement(
                    known, event, _SAME_EPICENTRE_KM
                )
            elif known.name and event.name:
                is_same = known.name.casefold() == event.name.casefold()
            else:
                is_same = bool(times and our_times) and all(abs(a - b) < _SHEET for a in times for b in our_times)
                is_same |= not (times or event.name) and self._shares_a_file(key, ours)
            if is_same:
                yield ours

    def _shares_a_file(self, key: str, ours: str) -> bool:
        def files(study: Study, event: str) -> set[str]:
            records = (record for record in study.records.values() if record.event == event)
            return {file.fingerprint for record in records if (file := record.digital or study.sheet_of(record))}

        return bool(files(self._other, key) & files(self.study, ours))

    def _add_event(self, key: str, among: list[str]) -> None:
        event = self._other.events[key]
        if not (matches := list(self._matches(key, among))):
            self.study, self._keys[key] = self.study.add("events", event)
            return
        ours = self._keys[key] = matches[0]
        known, name = self.study.events[ours], event_name(ours, self.study.events[ours])
        if len(matches) > 1:
            self._warn("several-events", "The added records fit several events, and were put into this one.", name)
        if event.filled_from(known).changed(name="") != known.filled_from(event).changed(name=""):
            self._warn("origins-disagree", "The studies give it different origins. The first is kept.", name)
        self.study = self.study.put("events", ours, known.filled_from(event))

    def _add_sheet(self, key: str) -> None:
        sheet = self._other.sheets[key]
        for ours, known in self.study.sheets.items():
            if known == sheet.changed(path=known.path, display=known.display):
                self._keys[key] = ours
                return
        self.study, self._keys[key] = self.study.add("sheets", sheet)

    def _add_record(self, key: str) -> None:
        record, keys = self._other.records[key], self._keys
        record = record.changed(
            event=keys[record.event], station=keys[record.station], sheet=record.sheet and keys[record.sheet]
        )
        alike = {
            ours: known
            for ours, known in self.study.records.items()
            if known.event == record.event and self._source(known) == self._source(record)
        }
        for ours, known in alike.items():
            is_nameless = not self.study.stations[record.station].code
            if known == record.changed(digital=known.digital, station=known.station if is_nameless else record.station):
                keys[key] = ours
                return
        self.study, keys[key] = self.study.add("records", record)
        if any(
            (known.station, known.sensor.channel) == (record.station, record.sensor.channel) for known in alike.values()
        ):
            name = full_name(keys[key], self.study)
            self._warn("record-twice", "The study now has two versions of this record. Remove one of them.", name)

    def _source(self, record: Record) -> object:
        sheet, digital = self.study.sheet_of(record), record.digital
        return (sheet.fingerprint, sheet.page) if sheet else digital and (digital.fingerprint, digital.code)

    def _name(self, key: str) -> str:
        """Return the name of a station or a record."""
        stations = self.study.stations
        return station_name(key, stations[key]) if key in stations else full_name(key, self.study)

    def _add_settings(self, key: str) -> None:
        event, other, differing = self._keys[key], self._other, []
        for collection, words in (
            ("magnitudes", "magnitude"),
            ("tensors", "tensor"),
            ("locations", "location"),
            ("motions", "first motions"),
        ):
            if (theirs := getattr(other, collection).get(key)) is None:
                continue
            theirs = theirs.rekeyed(self._keys) if collection in ("magnitudes", "tensors") else theirs
            both, differs = _combined(getattr(self.study, collection).get(event, theirs), theirs)
            self.study = self.study.put(collection, event, both)
            if differs and collection == "magnitudes":
                picked = [key for key, choices in theirs.choices.items() if both.choices[key] != choices]
                words += f" (with the picks or windows of {joined([self._name(key) for key in picked])})" * bool(picked)
            differing += [words] if differs else []
        if differing:
            text = f"The studies' settings for its {joined(differing)} differ. The first are kept."
            self._warn("settings-differ", text, event_name(event, self.study.events[event]))
        for result in other.results_of(key).values():
            known = self.study.results_of(event).values()
            if any((ours.name, ours.figures) == (result.name, result.figures) for ours in known):
                continue
            is_preferred = result.preferred and not any(
                ours.preferred and ours.topics & result.topics for ours in known
            )
            name = unused_name(self.study, event, result.name)
            self.study = self.study.add(
                "results", result.rekeyed(self._keys).changed(event=event, name=name, preferred=is_preferred)
            )[0]


def _combined(ours: Part, theirs: Part) -> tuple[Part, bool]:
    """Combine two sets of settings, and say whether a setting of `theirs` is lost.

    Lists and choices for single records are joined. Any other setting keeps its value in `ours`, unless it was never
    set there.
    """
    if isinstance(ours, MagnitudeSettings) and isinstance(theirs, MagnitudeSettings):
        new = {key: reading for key, reading in theirs.readings.items() if reading not in ours.readings.values()}
        both = ours.with_readings(new.values())
        keys = {
            key: next(name for name, known in both.readings.items() if known == reading)
            for key, reading in theirs.readings.items()
        }
        rows = {row: row.partition("/") for row in theirs.included}
        included = {f"{keys.get(key, key)}/{rest}": theirs.included[row] for row, (key, _, rest) in rows.items()}
        return _joined(cast(Part, both), cast(Part, theirs.changed(readings={}, included=included)))
    return _joined(ours, theirs)


def _joined(ours: Part, theirs: Part) -> tuple[Part, bool]:
    values: dict[str, Any] = {}
    differs = False
    for name, value in ours:
        other, unset = getattr(theirs, name), type(ours).model_fields[name].default
        if isinstance(value, dict):
            values[name] = other | value
            differs |= any(values[name][key] != entry for key, entry in other.items())
        elif isinstance(value, tuple):
            values[name] = (*value, *(entry for entry in other if entry not in value))
        elif value == unset:
            values[name] = other
        else:
            differs |= other not in (value, unset)
    return ours.changed(**values), differs
