"""Reading arrival times from any file that holds them, and station positions to go with them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError
from seismo_core.formats.bulletins import arrival_table
from seismo_core.formats.bulletins.bulletin import Bulletin, TooMany, parse_motion, phase_named
from seismo_core.formats.bulletins.event_files import is_event_file, read_events
from seismo_core.formats.bulletins.isf import is_isf, isf_bulletins
from seismo_core.formats.bulletins.nonlinloc import is_nonlinloc, nonlinloc_bulletins
from seismo_core.formats.bulletins.stations import Places
from seismo_core.formats.headers import Event
from seismo_core.formats.tables.reading import LIMIT_MB, NoHeader
from seismo_core.formats.text import read_text
from seismo_core.formats.understanding import understood
from seismo_core.location import Arrival
from seismo_core.mechanisms import Polarity

_EVENTS_APART_S = 1800


def read_bulletins(path: str | Path) -> list[Bulletin]:
    """The events in a table, or in an ISF, GSE2, Nordic, hypoDD, NonLinLoc or QuakeML file."""
    path = Path(path)
    if is_event_file(path):
        return [bulletin_of(event) for event in read_events(path)]
    text = read_text(path, LIMIT_MB)
    if is_isf(text[:20_000]):
        understood(path).format = "ISF"
        return isf_bulletins(text)
    return parse_bulletins(text, str(path))


def parse_bulletins(text: str, source: str) -> list[Bulletin]:
    if is_nonlinloc(text[:20_000]):
        return nonlinloc_bulletins(text, source)
    try:
        found = arrival_table.parse_arrivals(text, source)
    except NoHeader:
        raise InputError(
            f"{source} has no header row that names the station, and either P and S or phase and time. "
            "A usual one is: station, latitude, longitude, P, S."
        ) from None
    for bulletin in found:
        arrival_table.past_midnight(bulletin)
    return _separated(found[0], source) if len(found) == 1 else found


def _separated(bulletin: Bulletin, source: str) -> list[Bulletin]:
    """A table that reads most of its stations twice holds several events, even if no column says so."""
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
        understood(source).questions.append(
            "Many stations are read twice. If it has several events, name their column."
        )
        return [bulletin]
    understood(source).assumed.append(f"Its times fall into {len(groups)} groups, which are taken as so many events.")
    parts = [Bulletin(f"{dated[group[0]]:%Y-%m-%d %H:%M}", [arrivals[n] for n in sorted(group)]) for group in groups]
    return [replace(parts[0], unread=bulletin.unread, other_phases=bulletin.other_phases), *parts[1:]]


def bulletin_of(event: Any) -> Bulletin:
    """From an ObsPy event."""
    described = event.event_descriptions[0].text if event.event_descriptions else ""
    bulletin = Bulletin((described or "")[:200])
    preferred = event.preferred_origin()
    origins = sorted(event.origins, key=lambda origin: origin is not preferred)
    for origin in origins:
        made = origin.creation_info or {}
        try:
            bulletin.origins.append(
                Event.checked(
                    name=(made.get("agency_id") or made.get("author") or "")[:200], latitude=origin.latitude,
                    longitude=origin.longitude, time=origin.time and origin.time.datetime,
                    depth_km=None if origin.depth is None else origin.depth / 1000,
                )
            )  # fmt: skip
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
    if "reader_weight" in getattr(pick, "extra", {}):
        return float(pick.extra["reader_weight"]["value"])
    code = str(getattr(pick, "extra", {}).get("nordic_pick_weight", {}).get("value", "")).strip()
    return max(1 - int(code) / 4, 0) if code.isdigit() else 1.0


def placed(arrivals: Sequence[Arrival], places: Places) -> list[Arrival]:
    by_code = {code.casefold(): place for code, place in places.items()}
    return [
        arrival.changed(**place) if (place := by_code.get(arrival.station.casefold())) else arrival
        for arrival in arrivals
    ]
