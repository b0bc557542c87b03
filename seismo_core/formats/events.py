"""An origin and its picks from QuakeML, or another event format that ObsPy reads."""

from datetime import UTC, datetime
from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.formats.detection import read_with_obspy
from seismo_core.formats.headers import Event


def read_event(path: Path) -> tuple[Event, dict[str, dict[str, datetime]]]:
    """The preferred origin, and each station's earliest P and S."""
    catalogue = read_with_obspy(path, "event")[0]
    if len(catalogue) != 1 or not catalogue[0].origins:
        raise InputError(f"{path} must hold one event with an origin; it has {len(catalogue)} event(s).")
    found = catalogue[0]
    origin = found.preferred_origin() or found.origins[0]
    phases = {arrival.pick_id: arrival.phase for arrival in origin.arrivals}
    picks: dict[str, dict[str, datetime]] = {}
    for pick in sorted((pick for pick in found.picks if pick.time and pick.waveform_id), key=lambda pick: pick.time):
        phase = phases.get(pick.resource_id) or pick.phase_hint or ""
        if phase[:1] in ("P", "S") and phase[1:].lower() in ("", "g", "n", "b", "*"):
            at_station = picks.setdefault(pick.waveform_id.station_code, {})
            at_station.setdefault(phase[0], pick.time.datetime.replace(tzinfo=UTC))
    event = Event.checked(
        name=(found.event_descriptions[0].text or "")[:200] if found.event_descriptions else "",
        time=origin.time and origin.time.datetime, latitude=origin.latitude, longitude=origin.longitude,
        depth_km=None if origin.depth is None else origin.depth / 1000,
    )  # fmt: skip
    return event, picks
