"""Bulletin amplitudes as a table."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache

from seismo_core.basics import InputError, about
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.one_line import instrument_from_line
from seismo_core.formats.tables.reading import Table, is_blank, read_table
from seismo_core.formats.text import search_key
from seismo_core.instruments.response import MM_PER_M
from seismo_core.magnitudes import Reading
from seismo_core.words import listed

MAX_READINGS = 50_000
_AMPLITUDES = {"amplitude_um": 1.0, "amplitude_nm": 1e-3, "amplitude_mm": 1e3}
_DISTANCES = {"distance_deg": 1.0, "distance_km": 1 / KM_PER_DEGREE}
AMPLITUDE_COLUMNS = {
    "amplitude_um": ["amplitude_µm", "amplitude_μm", "a_um", "amp_um", "amplitude_micron", "amplitude_microns"],
    "amplitude_nm": ["a_nm", "amp_nm"],
    "amplitude_mm": ["a_mm", "amp_mm", "trace_amplitude_mm"],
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
    "phase": ["phase_name"],
    "gain": ["magnification"],
    "instrument": [],
    "depth_km": [],
    "mw": [],
}
_COMPONENTS = {
    **dict.fromkeys(("z", "v", "vertical"), "vertical"),
    **dict.fromkeys(("h", "resultant", "both"), "resultant"),
    **dict.fromkeys(("n", "e", "ns", "ew", "ne", "nw", "horizontal"), "horizontal"),
}
_AXES = {"n": "N", "ns": "N", "e": "E", "ew": "E", "ne": "NE", "nw": "NW"}
_ONSET = re.compile(r"^[-+(]*(?:[ieIE](?![AV][Mm]))?\(?|[)?]+$")
_PHASES = {
    "surface": re.compile(r"(?i)(L[RQ]?|M|[GRQ])?(M|MAX)?\d?[ZNEVH]?(?<=.)|I?[AV]Ms(_20|_BB)?"),
    "body": re.compile(r"[ps]?P(?i:m|max)?[ZV]?|PcP|p|(?i:I?[AV]mB(_BB)?)"),
    "local": re.compile(r"(?i)I?AML"),
}
"""The names of the waves that give a magnitude, old and new, without the letter for their onset."""
_instrument = lru_cache(instrument_from_line)


@dataclass
class EventReadings:
    readings: list[Reading] = field(default_factory=list)
    depth_km: float | None = None
    mw: float | None = None


def read_readings(file: InputFile) -> dict[str, EventReadings]:
    """The readings by event name. Without an `event` column they all belong to one event, whose name is empty."""
    table = read_table(file, {"station": ["sta", "station_code"]}, READING_COLUMNS, MAX_READINGS)
    amplitudes, distances = _in_units(table, _AMPLITUDES), _in_units(table, _DISTANCES)
    periods, depths, mws = (
        [None if math.isnan(value) else float(value) for value in table.numbers(name, optional=True)]
        for name in ("period_s", "depth_km", "mw")
    )
    names, stations, components, waves = (table.texts(name) for name in ("event", "station", "component", "wave"))
    phases, gains = table.texts("phase"), table.numbers_or_none("gain")
    instruments, is_mm = table.texts("instrument"), "amplitude_mm" in table.cells
    events: dict[str, EventReadings] = {}
    others = []
    for row, line in enumerate(table.lines):
        with about(f"{file}, line {line}"):
            if (wave := _wave_of(search_key(waves[row]), phases[row])) is None:
                others.append(phases[row])
                continue
            component = search_key(components[row]) or "z"
            if component not in _COMPONENTS:
                raise InputError(f"the component {components[row]!r} is not Z, N, E, or H for both horizontals.")
            if wave != "local" and periods[row] is None:
                raise InputError(f"a {wave}-wave reading needs its period, in a column period_s.")
            if "event" in table.cells and not names[row]:
                raise InputError("the event's name is empty.")
            if not stations[row]:
                raise InputError("the station's name is empty.")
            if not -3 <= (mws[row] or 0) <= 10 or not -10 <= (depths[row] or 0) <= 800:
                raise InputError("the Mw, or the depth in km, is impossible.")
            if is_mm:
                amplitudes[row] /= _magnification(file, gains[row], instruments[row], periods[row], wave)
            event = events.setdefault(names[row], EventReadings())
            reading = Reading.checked(
                station=stations[row],
                wave=wave,
                component=_COMPONENTS[component],
                amplitude_um=amplitudes[row],
                axis=_AXES.get(component, ""),
                period_s=periods[row],
                distance_deg=distances[row],
            )
        event.readings.append(reading)
        event.depth_km = depths[row] if event.depth_km is None else event.depth_km
        event.mw = mws[row] if event.mw is None else event.mw
    reason = f"of a phase that gives no magnitude ({listed(dict.fromkeys(others))})"
    file.account.drop("other-phases", len(others), "reading", reason)
    if not events:
        raise InputError(f"{file} has no amplitude of a surface wave, of a P wave or of a Wood-Anderson.")
    if not is_mm and (any(gains) or any(instruments)):
        text = "The amplitudes are taken as ground motion, so the gain is not used. It applies only to amplitude_mm."
        file.account.assume("ground-motion-assumed", text)
    if not all(components):
        file.account.assume("component-assumed", "Readings without a component are taken as vertical.")
    return events


def _wave_of(wave: str, phase: str) -> str | None:
    """The kind of wave for a reading, or None if its phase gives no magnitude.

    A Wood-Anderson amplitude may be of any phase.
    """
    if is_blank(phase) or wave == "local":
        return wave or "surface"
    name = _ONSET.sub("", phase.strip())
    return next((wave for wave, names in _PHASES.items() if names.fullmatch(name)), None)


def _magnification(file: InputFile, gain: float | None, instrument: str, period_s: float | None, wave: str) -> float:
    """The magnification from the ground to the paper. For ML it is the static one, since ML is defined on the trace."""
    if gain is not None:
        if gain <= 0:
            raise InputError("the gain must be above zero.")
        text = "The amplitudes are taken as on the paper, and each gain as the magnification at its wave's period."
        file.account.assume("paper-assumed", text, "info")
        return gain
    if not is_blank(instrument):
        if wave == "local" or period_s is None:
            raise InputError("a Wood-Anderson's amplitude on the paper needs its gain, such as 2080.")
        return abs(complex(_instrument(instrument).response().at(1 / period_s))) / MM_PER_M
    text = (
        "Amplitudes in mm without a gain are taken as ground motion. If they were measured on the paper, the "
        "magnitudes are far too large: add a column gain or instrument."
    )
    file.account.assume("ground-motion-assumed", text, "serious")
    return 1.0


def _in_units(table: Table, factors: dict[str, float]) -> list[float]:
    present = [name for name in factors if name in table.cells]
    if len(present) != 1:
        raise InputError(
            f"{table.file} needs exactly one of the columns {', '.join(factors)}; the name gives the unit."
        )
    return (table.numbers(present[0]) * factors[present[0]]).tolist()
