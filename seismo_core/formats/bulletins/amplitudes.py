"""Bulletin amplitudes as a table."""

import math
from dataclasses import dataclass, field

from seismo_core.basics import InputError, about
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.reading import Table, read_table
from seismo_core.formats.text import search_key
from seismo_core.magnitudes import Reading

MAX_READINGS = 50_000
_AMPLITUDES = {"amplitude_um": 1.0, "amplitude_nm": 1e-3, "amplitude_mm": 1e3}
_DISTANCES = {"distance_deg": 1.0, "distance_km": 1 / KM_PER_DEGREE}
AMPLITUDE_COLUMNS = {
    "amplitude_um": ["amplitude_µm", "amplitude_μm", "a_um", "amp_um", "amplitude_micron", "amplitude_microns"],
    "amplitude_nm": ["a_nm", "amp_nm"],
    "amplitude_mm": [],
}
READING_COLUMNS = {
    "station": ["sta", "station_code"],
    "event": ["event_id", "earthquake"],
    **AMPLITUDE_COLUMNS,
    "distance_deg": ["delta_deg", "dist_deg", "distance_degrees"],
    "distance_km": ["dist_km"],
    "period_s": ["period", "t_s"],
    "component": ["comp"],
    "wave": [],
    "depth_km": [],
    "mw": [],
}
_COMPONENTS = {
    **dict.fromkeys(("z", "v", "vertical"), "vertical"),
    **dict.fromkeys(("h", "resultant", "both"), "resultant"),
    **dict.fromkeys(("n", "e", "ns", "ew", "ne", "nw", "horizontal"), "horizontal"),
}


@dataclass
class EventReadings:
    readings: list[Reading] = field(default_factory=list)
    depth_km: float | None = None
    mw: float | None = None


def read_readings(file: InputFile) -> dict[str, EventReadings]:
    """Readings by event name. Without an `event` column they are all of one, named ""."""
    table = read_table(file, {"station": ["sta", "station_code"]}, READING_COLUMNS, MAX_READINGS)
    amplitudes, distances = _in_units(table, _AMPLITUDES), _in_units(table, _DISTANCES)
    periods, depths, mws = (
        [None if math.isnan(value) else float(value) for value in table.numbers(name, optional=True)]
        for name in ("period_s", "depth_km", "mw")
    )
    names, stations, components, waves = (table.texts(name) for name in ("event", "station", "component", "wave"))
    events: dict[str, EventReadings] = {}
    for row, line in enumerate(table.lines):
        with about(f"{file}, line {line}"):
            wave = search_key(waves[row]) or "surface"
            component = search_key(components[row]) or "z"
            if component not in _COMPONENTS:
                raise InputError(f"the component {components[row]!r} is not Z, N, E, or H for both horizontals.")
            if wave == "surface" and periods[row] is None:
                raise InputError("a surface-wave reading needs its period, in a column period_s.")
            if "event" in table.cells and not names[row]:
                raise InputError("the event's name is empty.")
            if not stations[row]:
                raise InputError("the station's name is empty.")
            if not -3 <= (mws[row] or 0) <= 10 or not -10 <= (depths[row] or 0) <= 800:
                raise InputError("the Mw, or the depth in km, is impossible.")
            event = events.setdefault(names[row], EventReadings())
            reading = Reading.checked(
                station=stations[row], wave=wave, component=_COMPONENTS[component], amplitude_um=amplitudes[row],
                period_s=periods[row], distance_deg=distances[row],
            )  # fmt: skip
        event.readings.append(reading)
        event.depth_km = depths[row] if event.depth_km is None else event.depth_km
        event.mw = mws[row] if event.mw is None else event.mw
    if not all(components):
        file.account.assume("component-assumed", "Readings without a component are taken as vertical.")
    return events


def _in_units(table: Table, factors: dict[str, float]) -> list[float]:
    present = [name for name in factors if name in table.cells]
    if len(present) != 1:
        raise InputError(
            f"{table.file} needs exactly one of the columns {', '.join(factors)}; the name gives the unit."
        )
    return (table.numbers(present[0]) * factors[present[0]]).tolist()
