"""The events in a table of arrival times, or in what ObsPy has read."""

from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from seismo_core.basics import InputError
from seismo_core.formats.bulletins import arrival_table
from seismo_core.formats.bulletins.bulletin import Bulletin, coded_weight, parse_motion, phase_named
from seismo_core.formats.bulletins.event_files import name_of
from seismo_core.formats.headers import Event
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.reading import NoHeader
from seismo_core.location import Arrival
from seismo_core.mechanisms import Polarity

_EVENTS_APART_S = 1800


def table_bulletins(file: InputFile) -> list[Bulletin]:
    try:
        found = arrival_table.parse_arrivals(file)
    except NoHeader:
        raise InputError(
            f"{file} has no header row that names the station, and either P and S or phase and time. "
            "A usual one is: station, latitude, longitude, P, S."
        ) from None
    for bulletin in found:
        arrival_table.past_midnight(bulletin)
    return _separated(found[0], file) if len(found) == 1 else found


def _separated(bulletin: Bulletin, file: InputFile) -> list[Bulletin]:
    """Split a bulletin into events.

    If most stations appear twice, it holds several events, even if no column says so.
    """
    arrivals = bulletin.arrivals
    if len({(arrival.station, arrival.phase) for arrival in arrivals}) > 0.7 * len(arrivals) or len(arrivals) < 6:
        return [bulletin]
    dated = {n: arrival.time for n, arrival in enumerate(arrivals) if isinstance(arrival.time, datetime)}
    order = sorted(dated, key=dated.__getitem__)
    groups = [order[:1]]
    for before, n in pairwise(order):
        if (dated[n] - dated[before]).total_seconds() > _EVENTS_APART_S:
            groups.append([])
        groups[-1].append(n)
    if len(dated) < len(arrivals) or len(groups) == 1 or min(map(len, groups)) < 3:
        text = "Many stations are read twice. If it has several events, name their column."
        file.account.question("repeated-stations", text)
        return [bulletin]
    text = f"Its times fall into {len(groups)} groups, which are taken as so many events."
    file.account.assume("events-inferred", text)
    parts = [Bulletin(f"{dated[group[0]]:%Y-%m-%d %H:%M}", [arrivals[n] for n in sorted(group)]) for group in groups]
    return [replace(parts[0], unread=bulletin.unread, other_phases=bulletin.other_phases), *parts[1:]]


def bulletin_of(event: Any) -> Bulletin:
    """The bulletin of an ObsPy event."""
    preferred = event.preferred_origin()
    origins = sorted(event.origins, key=lambda origin: origin is not preferred)
    bulletin = Bulletin(name_of(event))
    for origin in origins:
        made = origin.creation_info or {}
        try:
            bulletin.origins.append(
                Event.checked(
                    name=(made.get("agency_id") or made.get("author") or "")[:200],
                    latitude=origin.latitude,
                    longitude=origin.longitude,
                    time=origin.time and origin.time.datetime,
                    depth_km=None if origin.depth is None else origin.depth / 1000,
                )
            )
        except InputError as error:
            if origin is origins[0]:
                raise InputError(f"An origin: {error}") from None
            bulletin.unread.append(f"Another author's origin: {error}")
    linked = {arrival.pick_id: arrival for arrival in (origins[0].arrivals if origins else ())}
    seen: dict[str, tuple[float, float]] = {}
    for number, pick in enumerate(event.picks, 1):
        link = linked.get(pick.resource_id)
        station = pick.waveform_id.station_code if pick.waveform_id else ""
        if link and link.distance is not None and link.azimuth is not None:
            seen.setdefault(station, (float(link.distance), float(link.azimuth)))
        if (phase := phase_named((link and link.phase) or pick.phase_hint or "")) is None or pick.time is None:
            bulletin.other_phases += 1
            continue
        with bulletin.row(f"Pick {number} ({station})"):
            reading = Arrival.checked(
                station=station,
                network=pick.waveform_id.network_code or "" if station else "",
                phase=phase,
                time=pick.time.datetime.replace(tzinfo=UTC),
                used=pick.evaluation_status != "rejected",
                motion=parse_motion(pick.polarity or "") if phase[0] == "P" else "unknown",
                **_weight(pick),
            )
            bulletin.add(reading)
            if reading.motion != "unknown" and link and link.azimuth is not None and link.takeoff_angle is not None:
                angles = {"azimuth_deg": link.azimuth % 360, "takeoff_deg": float(link.takeoff_angle)}
                weight = reading.weight or 1  # an arrival time with zero weight may still have a clear first motion
                up = reading.motion == "up"
                bulletin.polarities.append(Polarity.checked(station=station, up=up, weight=weight, **angles))
    if origins:
        bulletin.place_from(bulletin.origins[0], seen)
    return bulletin


def _weight(pick: Any) -> dict[str, Any]:
    """The weight that the analyst gave a pick.

    Nordic uses HYPO71's codes. A QuakeML arrival's weight is not used, since it is the result of a location program.
    """
    if "reader_weight" in getattr(pick, "extra", {}):
        return {"weight": float(pick.extra["reader_weight"]["value"])}
    return coded_weight(str(getattr(pick, "extra", {}).get("nordic_pick_weight", {}).get("value", "")))
