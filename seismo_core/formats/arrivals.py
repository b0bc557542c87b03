"""Reading arrival times from any file that holds them, and station positions to go with them."""

from collections.abc import Mapping, Sequence
from datetime import UTC
from functools import partial
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError, about
from seismo_core.formats import arrival_table
from seismo_core.formats.bulletin import Bulletin, TooMany, parse_motion, phase_named
from seismo_core.formats.detection import read_with_obspy
from seismo_core.formats.headers import Event
from seismo_core.formats.isf import is_isf, isf_bulletins
from seismo_core.formats.table import LIMIT_MB, NoHeader, parse_table
from seismo_core.formats.text import read_text
from seismo_core.location import Arrival
from seismo_core.mechanisms import Polarity

Places = Mapping[str, Mapping[str, Any]]
"""By station code: latitude, longitude and perhaps elevation_m."""


def read_bulletins(path: str | Path) -> list[Bulletin]:
    """The events in a table, an ISF bulletin, a Nordic file or QuakeML."""
    path = Path(path)
    if is_event_file(path):
        return [bulletin_of(event) for event in read_with_obspy(path, "event")[0]]
    text = read_text(path, LIMIT_MB)
    return isf_bulletins(text) if is_isf(text[:20_000]) else parse_bulletins(text, str(path))


def is_event_file(path: Path) -> bool:
    """Whether it looks like QuakeML or Nordic. Asking ObsPy would take a second."""
    head = read_text(path, LIMIT_MB, first_bytes=2000)
    first = head.lstrip("\r\n").partition("\n")[0].rstrip("\r")
    return head.lstrip().startswith("<") or (
        len(first) == 80 and first[0] == " " and first[1:5].isdigit() and first[79] in "1 "
    )


def parse_bulletins(text: str, source: str) -> list[Bulletin]:
    try:
        found = arrival_table.parse_arrivals(text, source)
    except NoHeader:
        raise InputError(
            f"{source} has no header row that names the station, and either P and S or phase and time. "
            "A usual one is: station, latitude, longitude, P, S."
        ) from None
    for bulletin in found:
        arrival_table.past_midnight(bulletin)
    return found


def bulletin_of(event: Any) -> Bulletin:
    """From an ObsPy event."""
    described = event.event_descriptions[0].text if event.event_descriptions else ""
    bulletin, preferred = Bulletin((described or "")[:200]), event.preferred_origin()
    origins = sorted(event.origins, key=lambda origin: origin is not preferred)
    for origin in origins:
        made = origin.creation_info or {}
        with about("An origin"):
            bulletin.origins.append(
                Event.checked(
                    name=(made.get("agency_id") or made.get("author") or "")[:200], latitude=origin.latitude,
                    longitude=origin.longitude, time=origin.time and origin.time.datetime,
                    depth_km=None if origin.depth is None else origin.depth / 1000,
                )
            )  # fmt: skip
    linked = {arrival.pick_id: arrival for arrival in (origins[0].arrivals if origins else ())}
    seen: dict[str, tuple[float, float]] = {}
    for number, pick in enumerate(event.picks, 1):
        link, station = linked.get(pick.resource_id), pick.waveform_id.station_code if pick.waveform_id else ""
        if link and link.distance is not None and link.azimuth is not None:
            seen.setdefault(station, (float(link.distance), float(link.azimuth)))
        if (phase := phase_named((link and link.phase) or pick.phase_hint or "")) is None or pick.time is None:
            bulletin.other_phases += 1
            continue
        try:
            bulletin.add(
                Arrival.checked(
                    station=station, phase=phase, time=pick.time.datetime.replace(tzinfo=UTC), weight=_weight(pick),
                    motion=parse_motion(pick.polarity or "") if phase[0] == "P" else "unknown",
                    used=pick.evaluation_status != "rejected",
                )
            )  # fmt: skip
            motion = bulletin.arrivals[-1].motion
            if motion != "unknown" and link and link.azimuth is not None and link.takeoff_angle is not None:
                angles = {"azimuth_deg": link.azimuth % 360, "takeoff_deg": float(link.takeoff_angle)}
                weight = _weight(pick) or 1  # a time of no weight may still have a clear first motion
                bulletin.polarities.append(
                    Polarity.checked(station=station, up=motion == "up", weight=weight, **angles)
                )
        except TooMany:
            raise
        except InputError as error:
            bulletin.unread.append(f"Pick {number} ({station}): {error}")
    if origins:
        bulletin.place_from(bulletin.origins[0], seen)
    return bulletin


def _weight(pick: Any) -> float:
    """Nordic's codes are HYPO71's. A QuakeML arrival's weight is some locator's result, not the reader's."""
    code = str(getattr(pick, "extra", {}).get("nordic_pick_weight", {}).get("value", "")).strip()
    return max(1 - int(code) / 4, 0) if code.isdigit() else 1.0


def read_places(path: Path) -> Places:
    """From StationXML, or a table with station or code, latitude and longitude."""
    text = read_text(path, LIMIT_MB)
    if text.lstrip().startswith("<"):
        return {
            one.code: {
                "latitude": float(one.latitude),
                "longitude": float(one.longitude),
                "elevation_m": float(one.elevation or 0),
            }
            for network in read_with_obspy(path, "inventory")[0]
            for one in network
        }
    columns = arrival_table.PLACE_COLUMNS
    table = parse_table(text, str(path), {}, columns, one_of=(arrival_table.NAMED, ["latitude"], ["longitude"]))
    arrival_table.refuse_bare_elevations(table)
    places = {}
    for row, line in enumerate(table.lines):
        with about(f"{path}, line {line}"):
            places[table.cell(row, "code") or table.cell(row, "station")] = arrival_table.place_in(
                partial(table.cell, row)
            )
    return places


def placed(arrivals: Sequence[Arrival], places: Places) -> list[Arrival]:
    by_code = {code.casefold(): place for code, place in places.items()}
    return [one.changed(**place) if (place := by_code.get(one.station.casefold())) else one for one in arrivals]
