"""Locating one of a study's events, and making the result its origin."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from statistics import median_low

from seismo_core.basics import InputError, Progress, no_progress
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.earth.sphere import separation_km
from seismo_core.location import Arrival, Blunder, Location, find_blunders, locate
from seismo_core.memo import Memo
from seismo_core.notices import Notice
from seismo_core.stations.registry import stations_coded
from seismo_core.study.document.digest import digest_of
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import record_name, station_name
from seismo_core.study.location.readings import Source, with_readings
from seismo_core.study.records.sites import remembered_recording
from seismo_core.times import to_millisecond
from seismo_core.words import listed

NO_DATE = Notice("no-date", "The readings have no date, so the origin has none.", setting="readings")

_DISTANCE_SLACK_DEG, _DISTANCE_SLACK_SHARE = 1.0, 0.05
"""The tolerance for a bulletin's distances, which were measured on a globe or derived from the S - P time."""


@dataclass(frozen=True)
class EventLocation:
    event: str
    arrivals: tuple[Arrival, ...]
    """The bulletin's readings, with the user's own picks beside those of the same station."""
    sources: tuple[Source, ...]
    location: Location | None
    problem: str
    blunders: tuple[Blunder, ...]
    warnings: tuple[Notice, ...]


def readings_of(study: Study, event: str, memo: Memo) -> tuple[dict[Source, Arrival], list[Notice]]:
    """Return an event's readings, and warnings about picks that have no time yet."""
    bulletin = study.location_settings(event).arrivals
    sites = {
        placed.code: {
            "latitude": placed.latitude,
            "longitude": placed.longitude,
            "elevation_m": placed.elevation_m or 0,
        }
        for placed in study.stations.values()
        if placed.position
    }
    found: dict[Source, Arrival] = {
        n: arrival.changed(**sites[arrival.station])
        if arrival.position is None and arrival.station in sites
        else arrival
        for n, arrival in enumerate(bulletin)
    }
    known = {arrival.station: arrival for arrival in bulletin if arrival.position}
    warnings = []
    taken = set()
    for key, record in study.records.items():
        if record.event != event or not record.picks:
            continue
        late = timedelta(seconds=record.timing.clock_correction_s if record.digital else 0)
        times = {name: pick.time and pick.time + late for name, pick in record.picks.items()}
        station = study.stations[record.station]
        code = station_name(record.station, station)
        if not all(times.values()):
            made, cause = remembered_recording(study, key, memo)
            times = {name: made.picks.get(name) if made else time for name, time in times.items()}
            if cause:
                text = f"The picks on {code} {record_name(key, study)} have no time yet. {cause}"
                warnings.append(Notice("picks-untimed", text, setting="timing"))
        place = station if station.position else known.get(code, station)
        for phase, pick in record.picks.items():
            if times[phase] and (code, phase, times[phase]) not in taken:  # components may share an imported pick
                taken.add((code, phase, times[phase]))
                found[key, phase] = Arrival(
                    station=code,
                    name=station.name,
                    phase=phase,
                    time=times[phase],
                    latitude=place.latitude,
                    longitude=place.longitude,
                    elevation_m=place.elevation_m or 0,
                    weight=pick.weight,
                    motion=pick.motion,
                    used=pick.used,
                )
    order = {code: place for place, code in enumerate(dict.fromkeys(arrival.station for arrival in found.values()))}
    return dict(sorted(found.items(), key=lambda item: (order[item[1].station], item[1].phase))), warnings


def locate_event(study: Study, event: str, progress: Progress = no_progress, memo: Memo | None = None) -> EventLocation:
    """Locate an event from its bulletin readings and from the picks on its records.

    The event's origin in the study is not changed. Call `accept_origin` to change it.

    Parameters
    ----------
    study : Study
        The study, which also holds the event's location settings, crust and station corrections.
    event : str
        The event's key in `study.events`.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    EventLocation
        `location` is a `seismo_core.location.Location`. If there is none, it is None and `problem` gives the reason.
        `arrivals` has the readings, `blunders` the suspected mistakes in them, and `warnings` the notices.

    Raises
    ------
    InputError
        If the study has no such event.
    """
    memo = memo or Memo()
    facts = study.event(event)
    location_settings = study.location_settings(event)
    readings, warnings = readings_of(study, event, memo)
    arrivals, sources = tuple(readings.values()), tuple(readings)
    settings = location_settings.settings.changed(date=location_settings.settings.date or facts.time)

    def solve() -> tuple[Location, list[Blunder]]:
        location = locate(arrivals, settings, location_settings.crust, location_settings.corrections, progress)
        return location, find_blunders(location)

    solved, problem = memo.attempt(
        ("location", event), (arrivals, settings, location_settings.crust, location_settings.corrections), solve
    )
    if solved is None:
        return EventLocation(event, arrivals, sources, None, problem, (), tuple(warnings))
    location, blunders = solved
    if any(notice.code == "large-scatter" for notice in location.warnings) and _are_listed(arrivals):
        text = (
            "The readings have no station positions of their own, and those of the station lists do not fit the times. "
            "The codes may be those of a local network. Give the true positions."
        )
        problem = Notice("listed-positions-wrong", text, "error", "readings")
        return EventLocation(event, arrivals, sources, None, problem, (), tuple(warnings))
    if unplaced := sorted({arrival.title for arrival in arrivals if arrival.position is None}):
        more = " and others" if len(unplaced) > 4 else ""
        text = f"No position is known for {', '.join(unplaced[:4])}{more}."
        warnings.append(Notice("no-position", text, setting="readings"))
    if inferred := {arrival.station for arrival in arrivals} & set(location_settings.inferred):
        text = f"{len(inferred)} stations are placed by the distances and azimuths that the file gives from its origin."
        warnings.append(Notice("positions-inferred", text, setting="readings"))
    warnings += _distances_disputed(arrivals, (location.latitude, location.longitude))
    warnings = [*([NO_DATE] if not location.dated else []), *location.warnings, *warnings]
    return EventLocation(
        event, arrivals, sources, location, "", tuple(map(partial(_for, sources, arrivals), blunders)), tuple(warnings)
    )


def _are_listed(arrivals: tuple[Arrival, ...]) -> bool:
    """Whether every position is that of the station lists."""
    places = {(arrival.station, arrival.position) for arrival in arrivals if arrival.position}
    return all(position in [site.position for site in stations_coded(code)] for code, position in places)


def _distances_disputed(arrivals: tuple[Arrival, ...], epicentre: tuple[float, float]) -> list[Notice]:
    """Warn about stations whose position disagrees with the distance in the bulletin.

    The bulletin's own epicentre may be wrong, which changes all distances. So the tolerance grows with the median
    disagreement.
    """
    pairs = {
        arrival.station: (separation_km(epicentre, arrival.position) / KM_PER_DEGREE, arrival.stated_distance_deg)
        for arrival in arrivals
        if arrival.position and arrival.stated_distance_deg is not None
    }
    usual = median_low([abs(ours - stated) for ours, stated in pairs.values()]) if len(pairs) > 2 else 0
    disputed = [
        f"{code} is {ours:.1f}° away and not {stated:.1f}°"
        for code, (ours, stated) in pairs.items()
        if abs(ours - stated) > _DISTANCE_SLACK_DEG + _DISTANCE_SLACK_SHARE * stated + 2 * usual
    ]
    text = (
        f"A position disagrees with the bulletin's distance: {listed(disputed)}. "
        "The code may have passed to another site."
    )
    return [Notice("distance-disagrees", text, "serious", setting="readings")] if disputed else []


def _for(sources: tuple[Source, ...], arrivals: tuple[Arrival, ...], blunder: Blunder) -> Blunder:
    """Adapt a blunder's fix to the source of its readings.

    A pick's time and position must be fixed in its record. A position from the station lists has no copying error, so
    its readings are left out instead.
    """
    readings = {n: arrivals[n] for n in blunder.fixed}
    listed_at = [site.position for site in stations_coded(blunder.station)] if blunder.kind == "position" else []
    if any(arrival.position in listed_at for arrival in readings.values()):
        text = "the times do not fit the listed position. The code probably meant another site then."
        left_out = {n: arrival.changed(used=False) for n, arrival in readings.items()}
        notice = Notice("blunder-position", text, "serious", "readings", [blunder.station])
        blunder = replace(blunder, text=notice, fix="Leave it out", fixed=left_out)
    picks = [n for n, arrival in blunder.fixed.items() if isinstance(sources[n], tuple) and arrival.used]
    return (
        replace(blunder, fix="Check the pick, the clock and the station in the Correct tab", fixed={})
        if picks
        else blunder
    )


def with_fixes(study: Study, result: EventLocation, blunders: list[Blunder]) -> Study:
    """Apply the blunders' fixes. If two fixes change the same reading, the first is used."""
    changes = {result.sources[n]: new for blunder in reversed(blunders) for n, new in blunder.fixed.items()}
    return with_readings(study, result.event, changes)


def accept_origin(study: Study, result: EventLocation) -> Study:
    """Make a location the origin of its event.

    Spectra, magnitudes and moment tensors then take their distances from this origin. An earlier origin that did not
    come from this function is kept for comparison, under the name "Earlier origin".

    Parameters
    ----------
    study : Study
        The study from which the result was found.
    result : EventLocation
        The result of `locate_event`.

    Returns
    -------
    Study
        A new study, in which the event has the located origin time, epicentre and depth.

    Raises
    ------
    InputError
        If the result has no location, or if the date of the readings is unknown.
    """
    if (location := result.location) is None or not location.dated:
        raise InputError(result.problem or NO_DATE)
    key = result.event
    old = study.events[result.event]
    location_settings = study.location_settings(result.event)
    new = old.changed(
        time=to_millisecond(location.time),
        latitude=round(location.latitude, 5),
        longitude=round(location.longitude, 5),
        depth_km=round(location.depth_km, 2),
    )
    if (
        old.position
        and not location_settings.accepted
        and old.position not in [event.position for event in location_settings.others]
    ):
        location_settings = location_settings.changed(
            others=(*location_settings.others, old.changed(name="Earlier origin"))
        )
    study = study.put("events", key, new)
    return study.put("locations", key, location_settings.changed(accepted=_digest(study, key)))


def origin_state(study: Study, event: str) -> str:
    """Return "accepted", or "stale" if an input of the accepted origin has changed, or "" if none was accepted."""
    accepted = study.location_settings(event).accepted
    return accepted and ("accepted" if accepted == _digest(study, event) else "stale")


def _digest(study: Study, event: str) -> str:
    facts = study.events[event]
    settings = study.location_settings(event)
    parts: list[object] = [
        facts.time,
        facts.position,
        facts.depth_km,
        settings.changed(others=(), unread=(), inferred=(), accepted="", magnitude=None),
    ]
    for record in study.records.values():
        if record.event == event and record.picks:
            station = study.stations[record.station]
            parts += [*record.picks.values(), record.timing, record.geometry, station.position, station.elevation_m]
            parts += [line.marks_px for line in record.lines]
    return digest_of(*parts)
