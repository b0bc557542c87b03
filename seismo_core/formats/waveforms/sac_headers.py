"""The station, event, direction and picks in a waveform file's header, with what in it is doubtful."""

import math
import re
from datetime import datetime, timedelta
from typing import Any

from seismo_core.earth import sphere
from seismo_core.formats.bulletins.bulletin import phase_named
from seismo_core.formats.headers import Event, Headers, Sensor, Station
from seismo_core.formats.placeholders import NULL_ISLAND
from seismo_core.formats.text import to_ascii
from seismo_core.notices import Notice
from seismo_core.words import listed

POLARITY_KNOWN, POLARITY_UNKNOWN = "pol:ok", "pol:?"
"""Smoketrace writes these words into SAC's `kuser1`, to say whether the polarity is known."""
_MARKERS = ("a", *(f"t{n}" for n in range(10)))
_HYPO_PICK = re.compile(r"[IE ]?([PS])[UDC+\- ]?[0-4 ]?")
_LEVEL_WITHIN_DEG, _NEAR_DEG = 5, 15


def plain_code(text: str, length: int) -> str:
    return "".join(filter(str.isalnum, to_ascii(text)))[:length]


def headers_of(stats: Any, start: datetime, notes: list[Notice]) -> Headers:
    """From an ObsPy trace's `stats`. Adds to `notes` whatever was assumed or left out."""
    sac = stats.get("sac", {})
    station = Station.checked(
        code=plain_code(stats.station, 8),
        network=plain_code(stats.network, 2),
        elevation_m=_number(sac, "stel"),
        **_position(sac, "st", notes),
    )
    event = Event.checked(
        name=sac.get("kevnm", "").strip(),
        time=_time(sac, "o", start),
        depth_km=_depth_km(sac, notes),
        **_position(sac, "ev", notes),
    )
    if station.position and event.position and (stated := _number(sac, "dist")):
        actual = sphere.separation_km(station.position, event.position)
        if abs(stated - actual) > max(5, 0.02 * actual):
            text = f"The header's distance is {stated:.0f} km, but its positions, which are used, give {actual:.0f}."
            notes.append(Notice("distances-disagree", text, setting="station"))
    picks = _picks(sac, start, notes)
    for phase in [phase for phase, time in picks.items() if event.time and time < event.time]:
        notes.append(Notice("times-disagree", f"The header's {phase} pick is before its origin time, and is left out."))
        del picks[phase]
    sensor = _sensor(stats.channel, sac, notes).changed(location=plain_code(stats.location, 2))
    return Headers(station, event, sensor, picks)


def _number(sac: Any, name: str) -> float | None:
    return float(f"{sac[name]:.7g}") if math.isfinite(sac.get(name, math.nan)) else None


def _time(sac: Any, name: str, start: datetime) -> datetime | None:
    seconds = float(sac[name]) - float(sac.get("b", 0)) if name in sac else None
    return start + timedelta(seconds=seconds) if seconds is not None and abs(seconds) < 1e9 else None


def _position(sac: Any, prefix: str, notes: list[Notice]) -> dict[str, float | None]:
    latitude, longitude = _number(sac, f"{prefix}la"), _number(sac, f"{prefix}lo")
    if (latitude, longitude) == NULL_ISLAND:
        is_meant = _is_made_up(sac, "ev" if prefix == "st" else "st")
        taken = "Check that this position is meant" if is_meant else "That is taken as no position"
        text = f"The header's {prefix}la and {prefix}lo are both 0. {taken}."
        notes.append(Notice("placeholder", text, setting="station" if prefix == "st" else "event"))
        if not is_meant:
            return {}
    return {"latitude": latitude, "longitude": longitude - 360 if longitude and longitude > 180 else longitude}


def _is_made_up(sac: Any, other: str) -> bool:
    """Whether a position of 0, 0 is intended.

    Synthetic records put one end of their path there, and the other end near it or due north or east of it.
    """
    place = _number(sac, f"{other}la") or 0, _number(sac, f"{other}lo") or 0
    return place != NULL_ISLAND and (0 in place or math.hypot(*place) < _NEAR_DEG)


def _depth_km(sac: Any, notes: list[Notice]) -> float | None:
    depth = _number(sac, "evdp")
    if depth is None or -10 <= depth <= 800:
        return depth
    if 800 < depth <= 800_000:
        text = f"The header's depth, {depth:g}, is taken as metres, as older SAC files have it."
        notes.append(Notice("unit-assumed", text, setting="event"))
        return depth / 1000
    text = f"The header's depth, {depth:g}, is impossible, and is left out."
    notes.append(Notice("impossible-value", text, setting="event"))
    return None


def _sensor(written: str, sac: Any, notes: list[Notice]) -> Sensor:
    # SEISAN leaves the instrument's letter blank: `S E` is short period, east.
    channel = plain_code(re.sub(r"^(\w)[ _]+([ZNE])$", r"\1H\2", written.strip()), 8)
    azimuth = _number(sac, "cmpaz")
    inclination = _number(sac, "cmpinc")
    letter = channel[-1:].upper()
    sensor = Sensor.checked(channel=channel, polarity="normal" if sac.get("kuser1") == POLARITY_KNOWN else "unknown")
    if inclination is not None and abs(inclination - 90) <= _LEVEL_WITHIN_DEG and letter != "Z":
        sensor = sensor if azimuth is None else sensor.changed(azimuth_deg=azimuth % 360)
    elif inclination is not None and min(abs(inclination), abs(inclination - 180)) <= _LEVEL_WITHIN_DEG:
        if letter == "Z" or (sensor.direction_deg is None and letter not in ("1", "2", "R", "T")):
            sensor = sensor.changed(channel=channel if letter == "Z" else f"{channel[:7]}Z")
            if inclination > 90:
                text = "The header has the vertical pointing down (cmpinc 180), so the record is reversed."
                notes.append(Notice("reversed-vertical", text, setting="station"))
                sensor = sensor.changed(polarity="reversed")
        else:
            text = f"The code {channel} names a horizontal, but cmpinc is {inclination:g}. It is taken as horizontal."
            notes.append(Notice("directions-disagree", text, setting="station"))
            sensor = sensor.changed(azimuth_deg=azimuth % 360) if azimuth else sensor
    elif inclination is not None:
        text = f"The header's cmpinc, {inclination:g}, does not fit the code {channel}, and is not used."
        notes.append(Notice("directions-disagree", text, setting="station"))
    elif azimuth is not None and letter != "Z" and (azimuth or sensor.direction_deg):
        sensor = sensor.changed(azimuth_deg=azimuth % 360)
    named, taken = Sensor(channel=sensor.channel).direction_deg, sensor.direction_deg
    if named and taken and abs((named[0] - taken[0] + 180) % 360 - 180) > 45:
        text = f"The code {channel} means azimuth {named[0]:g}°, but the header's {taken[0]:g}° is used."
        notes.append(Notice("directions-disagree", text, setting="station"))
    if channel.upper() in ("SE", "SW", "NE", "NW") and sensor.azimuth_deg is None and taken:
        text = f"The code {channel} is taken as a direction, azimuth {taken[0]:g}°."
        notes.append(Notice("direction-assumed", text, setting="station"))
    return sensor


def _picks(sac: Any, start: datetime, notes: list[Notice]) -> dict[str, datetime]:
    """The earliest P and S among the markers, by their labels."""
    picks: dict[str, datetime] = {}
    unused = []
    for marker in _MARKERS:
        if (time := _time(sac, marker, start)) is None:
            continue
        label = sac.get(f"k{marker}", "").strip() or ("P" if marker == "a" else "")
        coded = _HYPO_PICK.fullmatch(label.upper())
        if phase := phase_named(label) or (coded and coded[1]):
            picks[phase[0]] = min(time, picks.get(phase[0], time))
        else:
            unused.append(f"{marker} ({label or 'no label'})")
    if unused and len(picks) < 2:
        notes.append(Notice("unused-markers", f"Markers that are not labelled P or S are not used: {listed(unused)}."))
    return picks
