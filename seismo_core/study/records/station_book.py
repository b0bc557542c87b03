"""Filling in a study from the station book and the registry. The study keeps its own copy of what it takes."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import TypeVar

from seismo_core.basics import InputError
from seismo_core.formats.bulletins.places import StationList, known_places
from seismo_core.formats.instruments.one_line import spec_of
from seismo_core.instruments import Instrument
from seismo_core.notices import Notice, merged
from seismo_core.stations.book import BookEntry, entries_for, own_book
from seismo_core.stations.registry import KnownStation, stations_coded
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name
from seismo_core.study.document.parts import Record
from seismo_core.study.location.readings import time_of, with_places
from seismo_core.words import joined, listed

Value = TypeVar("Value")
_MAX_LISTED = 1000
"""The largest number of positions that one notice lists."""


def entry_of(study: Study, key: str) -> BookEntry:
    """Make a book entry from a record. It is valid for the instrument's dates, or else for the record's year."""
    record = study.records[key]
    station, instrument, time = study.stations[record.station], record.instrument, time_of(record, study)
    if not (station.code and record.sensor.channel and time):
        raise InputError(f"{full_name(key, study)} needs its station code, its channel and its date first.")
    constants = spec_of(instrument)
    if instrument.kind == "poles-zeros":
        if not (instrument.name and instrument.gain):
            raise InputError("The book cannot hold poles and zeros. Keep them in the catalogue, under a name.")
        constants = f"{instrument.name}:period={instrument.period_s:.10g},gain={instrument.gain:.10g}"
    is_dated = bool(instrument.dates) and not instrument.days_from(time)
    return BookEntry.checked(
        station=station.code,
        channel=record.sensor.channel,
        valid_from=instrument.valid_from if is_dated else datetime(time.year, 1, 1, tzinfo=UTC),
        valid_to=instrument.valid_to if is_dated else datetime(time.year, 12, 31, tzinfo=UTC),
        name=instrument.name,
        constants=constants,
        arm_length_mm=record.geometry.arm_length_mm,
        pivot=record.geometry.pivot,
        polarity=record.sensor.polarity,
        source=instrument.source,
        **station.model_dump(include={"latitude", "longitude", "elevation_m"}),
    )


def with_book(study: Study, keys: Iterable[str], book: Sequence[BookEntry]) -> tuple[Study, list[Notice]]:
    """Fill in what these records lack from the book. No value is replaced, and none is taken where entries disagree."""
    notices = []
    for key in keys:
        study, taken, disputed = _filled(study, key, book)
        if taken:
            text = f"The station book gave {joined(taken)}."
            notices.append(Notice("from-station-book", text, "info", setting="instrument").about(full_name(key, study)))
        if disputed:
            text = f"The station book has several entries for this date. Choose {joined(disputed)} yourself."
            notices.append(Notice("book-ambiguous", text, setting="instrument").about(full_name(key, study)))
    return study, merged(notices)


def _filled(study: Study, key: str, book: Sequence[BookEntry]) -> tuple[Study, list[str], list[str]]:
    """Fill in one record. Also return the names of the values taken, and of those on which the entries disagree."""
    record = study.records[key]
    station = study.stations[record.station]
    of_station = entries_for(book, station.code, time_of(record, study))
    entries = [entry for entry in of_station if entry.is_for(record.sensor)]
    taken: list[str] = []
    disputed: list[str] = []

    def agreed(name: str, values: Iterable[Value | None]) -> Value | None:
        given = [value for value in values if value is not None]
        if not given:
            return None
        is_disputed = any(other != given[0] for other in given)
        (disputed if is_disputed else taken).append(name)
        return None if is_disputed else given[0]

    if record.instrument == Instrument() and (found := agreed("the instrument", (e.instrument for e in entries))):
        record = record.changed(instrument=found)
        taken[-1] += f" ({found.name})" if found.name else ""
    arms = ((entry.arm_length_mm, entry.pivot) for entry in entries if entry.arm_length_mm)
    if record.sheet and record.geometry.arm_length_mm is None and (arm := agreed("the arm length", arms)):
        record = record.changed(geometry=record.geometry.changed(arm_length_mm=arm[0], pivot=arm[1]))
    polarities = (entry.polarity for entry in entries if entry.polarity != "unknown")
    if record.sheet and record.sensor.polarity == "unknown" and (polarity := agreed("the polarity", polarities)):
        record = record.changed(sensor=record.sensor.changed(polarity=polarity))
    if station.position is None and (position := agreed("the position", (entry.position for entry in of_station))):
        placed = next(entry for entry in of_station if entry.position == position)
        station = station.changed(latitude=position[0], longitude=position[1], elevation_m=placed.elevation_m)
        study = study.put("stations", record.station, station)
    return (study.put("records", key, record) if record != study.records[key] else study), taken, disputed


def with_book_followed(before: Study, study: Study) -> tuple[Study, list[Notice]]:
    """Update the values from the book after an edit of some records' station, channel or date.

    The records lose what the book gave them before the edit. Those that then have no instrument are filled in again.
    """

    def identity(of: Study, record: Record | None) -> object:
        time = record and time_of(record, of)
        return record and (of.stations[record.station].code, record.sensor.channel, time and time.date())

    edited = [
        key
        for key, record in study.records.items()
        if identity(study, record) != identity(before, before.records.get(key))
    ]
    edited = [key for key in edited if key in before.records or study.records[key].instrument.kind == "unknown"]
    if not edited:
        return study, []
    try:
        book = own_book()
    except InputError as error:
        return study, [Notice("book-damaged", f"The station book is not used. {error}")]
    notices = _positions_left_behind(before, study)
    for key in (key for key in edited if key in before.records):
        if (record := _without_old_entries(before, study, key, book)) != study.records[key]:
            study = study.put("records", key, record)
            text = "What the station book gave for its earlier station, channel or date is removed."
            notices.append(Notice("book-entry-removed", text, setting="instrument").about(full_name(key, study)))
    study, filled = with_book(study, [key for key in edited if study.records[key].instrument.kind == "unknown"], book)
    return study, merged([*notices, *filled])


def _without_old_entries(before: Study, study: Study, key: str, book: Sequence[BookEntry]) -> Record:
    def entries(of: Study) -> list[BookEntry]:
        record = of.records[key]
        of_station = entries_for(book, of.stations[record.station].code, time_of(record, of))
        return [entry for entry in of_station if entry.is_for(record.sensor)]

    record, still = study.records[key], entries(study)
    for entry in (entry for entry in entries(before) if entry not in still):
        if record.instrument == entry.instrument:
            record = record.changed(instrument=Instrument())
            if entry.arm_length_mm == record.geometry.arm_length_mm:
                record = record.changed(geometry=record.geometry.changed(arm_length_mm=None))
            if entry.polarity == record.sensor.polarity:
                record = record.changed(sensor=record.sensor.changed(polarity="unknown"))
    return record


def _positions_left_behind(before: Study, study: Study) -> list[Notice]:
    """Warn about each station that has a new code, but still has the listed position of its old code."""
    notices = []
    for key, station in study.stations.items():
        old = before.stations.get(key)
        if (
            old
            and old.code != station.code
            and station.position in [site.position for site in stations_coded(old.code)]
        ):
            text = f"{station.code or 'The station'} still has the position of {old.code}. Check it."
            notices.append(Notice("position-of-old-code", text, "serious", setting="station"))
    return notices


def listed_sites(study: Study) -> list[KnownStation]:
    """Look up the codes that have no position here and none that the user gave before.

    The station book has priority over the station lists.
    """
    times = {
        arrival.station: arrival.time if isinstance(arrival.time, datetime) else study.events[event].time
        for event, settings in study.locations.items()
        for arrival in settings.arrivals
        if arrival.position is None
    }
    times |= {study.stations[record.station].code: time_of(record, study) for record in study.records.values()}
    placed = {station.code for station in study.stations.values() if station.position}
    placed |= {a.station for settings in study.locations.values() for a in settings.arrivals if a.position}
    codes = [code for code in times if code and code not in placed]
    book, given = (own_book(), known_places()) if codes else ([], {})
    sites = []
    for code in (code for code in codes if code not in given):
        own = [
            KnownStation(code, *entry.position, entry.elevation_m, is_own=True)
            for entry in entries_for(book, code, times[code])
            if entry.position
        ]
        sites += (own or stations_coded(code))[:1]
    return sites


def with_listed_sites(study: Study) -> tuple[Study, list[Notice]]:
    """Place the stations that have only a code, and say where."""
    if not (sites := listed_sites(study)):
        return study, []
    study, notices = with_places(study, StationList.of({site.code: site.place for site in sites}), "The station lists")
    text = (
        "These positions come from the station lists. Check them, because a code may have passed to another site: "
        f"{listed((site.title for site in sites), _MAX_LISTED, 120)}."
    )
    notices.append(Notice("positions-from-lists", text, setting="readings"))
    for first, other, *_ in filter(lambda every: len(every) > 1, map(stations_coded, (site.code for site in sites))):
        if first in sites:
            text = f"The code has been used at two sites. {first.title} is taken, and not {other.title}."
            notices.append(Notice("several-positions", text, "serious", setting="readings"))
    return study, notices
