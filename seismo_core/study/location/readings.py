"""Bringing bulletins into a study, and editing an event's readings."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from seismo_core.basics import InputError
from seismo_core.formats import Event, Station
from seismo_core.formats.bulletins.bulletin import Bulletin
from seismo_core.formats.bulletins.places import Places, StationList, known_places
from seismo_core.formats.headers import disagreement
from seismo_core.location import Arrival
from seismo_core.notices import Notice, merged
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record
from seismo_core.study.location.settings import EventLocationSettings

Source = int | tuple[str, str]
"""Where a reading is kept: its index among the bulletin's, or a record's key and the pick's phase."""
Placed = TypeVar("Placed", Station, Arrival)
_SAME_EVENT_S = 3600


def add_bulletins(study: Study, bulletins: Sequence[Bulletin], event: str | None) -> tuple[Study, str | None]:
    """Add bulletins to a study, and also return the key of the first bulletin's event.

    A single bulletin joins `event`, unless its times show that it is of another event. Several bulletins join the
    events that have their names. A reading that an event already has is not added again.
    """
    if not any(parsed.arrivals for parsed in bulletins):
        causes = [cause for parsed in bulletins for cause in parsed.unread]
        raise InputError("There is no P or S time that can be read. " + " ".join(causes[:1]))
    events = dict(study.events)
    locations = dict(study.locations)
    keys = []
    by_name = {known.name: key for key, known in events.items() if known.name}
    free = study.free_keys("events")
    motions = dict(study.motions)
    for bulletin in (parsed for parsed in bulletins if parsed.arrivals):
        key = event if len(bulletins) == 1 else by_name.get(bulletin.name)
        facts = bulletin.origins[0].changed(name=bulletin.name) if bulletin.origins else Event(name=bulletin.name)
        if key is None or _apart(study.events[key], study.location_settings(key), bulletin):
            key = next(free)
        events[key] = events.get(key, facts).filled_from(facts)
        locations[key] = _joined(locations.get(key, EventLocationSettings()), bulletin)
        if bulletin.polarities:
            motions[key] = study.motions_of(key).changed(given=bulletin.polarities)
        keys.append(key)
    return study.changed(events=events, locations=locations, motions=motions), keys[0]


def _apart(event: Event, location_settings: EventLocationSettings, bulletin: Bulletin) -> bool:
    def middle(arrivals: Sequence[Arrival]) -> Arrival:
        return sorted(arrivals, key=lambda arrival: (arrival.time.hour, arrival.time.minute))[len(arrivals) // 2]

    known = middle(location_settings.arrivals).time if location_settings.arrivals else event.time
    new = middle(bulletin.arrivals).time
    if isinstance(known, datetime) and isinstance(new, datetime):
        return abs((known - new).total_seconds()) > _SAME_EVENT_S
    minutes = known and (60 * (known.hour - new.hour) + known.minute - new.minute) % 1440
    return bool(minutes and _SAME_EVENT_S < 60 * minutes < 86400 - _SAME_EVENT_S)


def _joined(location_settings: EventLocationSettings, bulletin: Bulletin) -> EventLocationSettings:
    known = {(arrival.station, arrival.phase, arrival.time) for arrival in location_settings.arrivals}
    places = {arrival.station: arrival for arrival in location_settings.arrivals if arrival.position}
    new = [
        arrival.changed(latitude=same.latitude, longitude=same.longitude, elevation_m=same.elevation_m)
        if arrival.position is None and (same := places.get(arrival.station))
        else arrival
        for arrival in bulletin.arrivals
        if (arrival.station, arrival.phase, arrival.time) not in known
    ]
    return location_settings.changed(
        arrivals=(*location_settings.arrivals, *new),
        magnitude=bulletin.magnitude if location_settings.magnitude is None else location_settings.magnitude,
        others=tuple(
            dict.fromkeys([*location_settings.others, *(origin for origin in bulletin.origins if origin.position)])
        ),
        unread=tuple(dict.fromkeys([*location_settings.unread, *bulletin.unread])),
        inferred=sorted({*location_settings.inferred, *(bulletin.inferred & {arrival.station for arrival in new})}),
    )


def with_places(study: Study, places: StationList, source: str) -> tuple[Study, list[Notice]]:
    """Give the stations of every event's readings and records the positions that they had at that time."""
    recorded = {key: station for key, station in study.stations.items() if station.code in places}
    read = any(arrival.station in places for each in study.locations.values() for arrival in each.arrivals)
    if not recorded and not read:
        raise InputError(f"{source} lists stations, but none that has a reading or a record. Open those with it.")
    notices: list[Notice] = []

    def moved(thing: Placed, code: str, time: datetime | None, was_given: bool = True) -> Placed:
        place, doubts = places.find(code, thing.network, time)
        new = thing.changed(**place)
        notices.extend(doubts)
        if was_given and (apart := disagreement(thing, new)):
            text = f"It is moved by {apart}, to where {Path(source).name} has it."
            notices.append(Notice("positions-disagree", text, records=[code]))
        return new

    for key, station in recorded.items():
        times = (time_of(record, study) for record in study.records.values() if record.station == key)
        study = study.put("stations", key, moved(station, station.code, next(filter(None, times), None)))
    locations = {}
    for key, settings in study.locations.items():
        day = settings.settings.date or study.events[key].time
        arrivals = [
            moved(a, a.station, a.time if isinstance(a.time, datetime) else day, a.station not in settings.inferred)
            if a.station in places
            else a
            for a in settings.arrivals
        ]
        locations[key] = settings.changed(arrivals=arrivals, inferred=[c for c in settings.inferred if c not in places])
    return study.changed(locations=locations), merged(notices)


def time_of(record: Record, study: Study) -> datetime | None:
    return study.events[record.event].time or record.timing.first_mark or record.timing.start


def places_on_offer(study: Study) -> Places:
    """The remembered positions of stations whose readings or records have none."""
    lacking = {
        arrival.station for each in study.locations.values() for arrival in each.arrivals if arrival.position is None
    }
    lacking |= {station.code for station in study.stations.values() if station.position is None}
    return {code: place for code, place in known_places().items() if code in lacking} if lacking else {}


def given_places(study: Study) -> Places:
    """The positions that were typed or read, and not inferred from a distance and an azimuth."""
    parts = {"latitude", "longitude", "elevation_m"}
    recorded = {
        station.code: station.model_dump(include=parts, exclude_none=True)
        for station in study.stations.values()
        if station.code and station.position
    }
    return recorded | {
        arrival.station: arrival.model_dump(include=parts)
        for location_settings in study.locations.values()
        for arrival in location_settings.arrivals
        if arrival.position and arrival.station not in location_settings.inferred
    }


def with_readings(study: Study, event: str, changes: Mapping[Source, Arrival | None]) -> Study:
    """Replace readings, or remove those given as None. For a pick, only its weight, first motion and use change."""
    location_settings = study.location_settings(event)
    arrivals = [new for index, old in enumerate(location_settings.arrivals) if (new := changes.get(index, old))]
    study = study.put("locations", event, location_settings.changed(arrivals=arrivals))
    for source, new in changes.items():
        if isinstance(source, tuple):
            study = _with_pick(study, *source, new)
    return study


def _with_pick(study: Study, key: str, phase: str, new: Arrival | None) -> Study:
    """Edit a pick, and the identical pick on the station's other components."""
    picked = study.records[key]
    for other, record in study.records.items():
        same = [name for name, pick in record.picks.items() if name == phase and pick == picked.picks[name]]
        if same and (record.event, record.station) == (picked.event, picked.station):
            picks = {name: pick for name, pick in record.picks.items() if name != phase}
            if new:
                picks[same[0]] = picked.picks[same[0]].changed(weight=new.weight, motion=new.motion, used=new.used)
            study = study.put("records", other, record.changed(picks=picks))
    return study
