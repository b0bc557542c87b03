"""What events, stations and records are called on the screen and in reports."""

from itertools import count

from seismo_core.formats import Event, Station
from seismo_core.study.document.model import Study
from seismo_core.times import format_utc


def event_name(key: str, event: Event) -> str:
    return event.name or (format_utc(event.time)[:16] if event.time else key.replace("-", " ").capitalize())


def station_name(key: str, station: Station) -> str:
    return station.code or station.name or key.replace("-", " ").capitalize()


def record_name(key: str, study: Study) -> str:
    record = study.records[key]
    file = record.digital or study.sheet_of(record)
    sensor = record.sensor
    siblings = (other for other in study.records.values() if other.station == record.station)
    if sensor.location and any(
        o.sensor.channel == sensor.channel and o.sensor.location != sensor.location for o in siblings
    ):
        return f"{sensor.location}.{sensor.channel}"
    return sensor.channel or (file.path.stem if file else key)


def unused_name(study: Study, event: str, name: str) -> str:
    """Return a name for a kept result, with a number added if the event already has a result of that name."""
    taken = {result.name for result in study.results_of(event).values()}
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(candidate for candidate in names if candidate not in taken)


def full_name(key: str, study: Study) -> str:
    """Return the station's name followed by the record's name."""
    station = study.records[key].station
    return f"{station_name(station, study.stations[station])} {record_name(key, study)}"
