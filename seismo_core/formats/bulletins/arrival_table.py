"""Arrival times and stations as tables. A row that cannot be read is listed, and the rest are used."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any

from seismo_core.basics import InputError
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.formats.bulletins.bulletin import (
    MAX_IN_A_FILE,
    Bulletin,
    TooMany,
    coded_weight,
    parse_motion,
    phase_named,
)
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.headers import Event
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.layout import NUMBER
from seismo_core.formats.tables.reading import Table, is_blank, parse_table
from seismo_core.formats.text import parse_number
from seismo_core.location import Arrival
from seismo_core.location.clock import DAY_S
from seismo_core.times import parse_moment, parse_utc

PLACE_COLUMNS = {
    "station": ["sta", "stn", "station_name", "name", "site", "istasyon"],
    "code": ["station_code", "sta_code", "kod"],
    "network": ["net", "network_code"],
    "latitude": ["lat", "lat_deg", "latitude_deg", "lat_n", "latitude_n", "station_latitude", "sta_lat", "enlem"],
    "longitude": ["lon", "long", "lon_deg", "longitude_deg", "lon_e", "station_longitude", "sta_lon", "boylam"],
    "latitude_min": ["lat_min", "latitude_minutes"],
    "longitude_min": ["lon_min", "long_min", "longitude_minutes"],
    "latitude_side": ["ns", "lat_ns", "lat_hemisphere"],
    "longitude_side": ["ew", "lon_ew", "lon_hemisphere"],
    "elevation_m": ["elev_m", "height_m", "altitude_m"],
    "elevation_km": ["elev_km"],
    "elevation": ["elev", "height", "altitude"],
}
EVENT_COLUMN = {"event": ["event_id", "evid", "earthquake"]}
MOTION_COLUMN = {"polarity": ["first_motion", "motion", "fm", "p_polarity", "pol"]}
_PHASES = {
    phase: [f"{phase}_{word}" for word in ("time", "arrival", "utc", "pick")] + [f"t{phase}"]
    for phase in ("P", "S", "Pg", "Sg", "Pn", "Sn")
}
COLUMNS = {
    **PLACE_COLUMNS,
    **EVENT_COLUMN,
    **MOTION_COLUMN,
    **_PHASES,
    "distance_deg": ["delta", "delta_deg", "dist_deg"],
    "distance_km": ["delta_km", "dist_km"],
    "magnitude": ["mag"],
    "date": ["tarih"],
    "phase": ["pha", "phase_hint"],
    "reported_phase": [],
    "year": ["yr"],
    "month": ["mon", "mo"],
    "day": ["dy"],
    "hour": ["hr"],
    "minute": ["min", "mn"],
    "second": ["sec", "seconds"],
    **{f"origin_{name}": [] for name in ("date", "clock", "latitude", "longitude", "depth_km")},
    "time": ["arrival", "arrival_time", "time_utc", "utc", "pick_time"],
    **{f"{wave}{word}": [] for wave in ("", "P_", "S_") for word in ("weight", "quality")},
}
_HIGHEST_KM = 12
"""No station is further than this from sea level, so a column with larger elevations must be in metres."""
NAMED = ("station", "code")
ARRIVAL_SIGNS = (NAMED, (*_PHASES, "phase"))


def isc_dialect(keys: list[str]) -> tuple[str, dict[int, str]] | None:
    """Recognise the ISC's table of arrivals.

    It has the station's position and the pick's time first, and repeats those column names later for the origin.
    """
    order = [key for key in keys if key in ("sta", "lat", "lon", "iscphase", "date", "time")]
    if order[:6] != ["sta", "lat", "lon", "iscphase", "date", "time"]:
        return None
    first = {"iscphase": "phase", "repphase": "reported_phase", "elev": "elevation_m", "depth": "origin_depth_km"}
    again = {"date": "origin_date", "time": "origin_clock", "lat": "origin_latitude", "lon": "origin_longitude"}
    names = {n: again.get(key, "ignore") if key in keys[:n] else first.get(key) for n, key in enumerate(keys)}
    return "ISC arrivals", {n: name for n, name in names.items() if name}


def arrival_table(file: InputFile) -> Table:
    table = parse_table(
        file.text(), file, {}, COLUMNS, one_of=ARRIVAL_SIGNS, dialect=isc_dialect, lenient=True, max_rows=MAX_IN_A_FILE
    )
    cells = table.cells
    if {"year", "month", "day"} <= cells.keys():
        days = zip(cells["year"], cells["month"], cells["day"], strict=True)
        cells.setdefault("date", [f"{year}-{month:0>2}-{day:0>2}" for year, month, day in days])
    elif "day" in cells:
        cells.setdefault("date", cells["day"])
    if {"hour", "minute"} <= cells.keys():  # the time columns then hold only the seconds
        for name, seconds in [(phase, cells.get(phase)) for phase in _PHASES] + [("time", cells.get("second"))]:
            if seconds:
                clocks = zip(cells["hour"], cells["minute"], seconds, strict=True)
                cells[name] = [s if is_blank(s) or ":" in s else f"{h}:{m}:{s}" for h, m, s in clocks]
    if "reported_phase" in cells:
        cells["phase"] = [
            ours or said for ours, said in zip(table.texts("phase"), cells["reported_phase"], strict=True)
        ]
    table.question_missing(["latitude"], ["longitude"], ["P", "Pg", "Pn", "phase"], ["S", "Sg", "Sn", "phase"])
    file.account.used.append("Times are UTC unless they carry an offset; north and east are positive.")
    return table


def parse_arrivals(file: InputFile) -> list[Bulletin]:
    """Read a table with a row for each station and columns P and S, or a row for each reading with phase and time."""
    table = arrival_table(file)
    if "phase" in table.cells and "time" not in table.cells:
        raise InputError(f"{file} has a column phase, but none named time.")
    as_places(table)
    for column in ("weight", "P_weight", "S_weight"):
        if {"2", "3", "4"} & set(table.cells.get(column, ())):
            raise InputError(
                f"{file}: {column} runs from 0 for none to 1 for full. If these are HYPO71's codes, "
                f"where 0 is best and 4 is unused, name the column {column.replace('weight', 'quality')}."
            )
    events: dict[str, Bulletin] = {}
    for row, line in enumerate(table.lines):
        cell = partial(table.cell, row)
        bulletin = events.setdefault(cell("event"), Bulletin(cell("event")[:200]))
        if cell("origin_clock") and not bulletin.origins:
            with suppress(InputError):  # it serves only for comparison
                place = {name: parse_number(cell(f"origin_{name}")) for name in ("latitude", "longitude", "depth_km")}
                bulletin.origins.append(Event.checked(time=f"{cell('origin_date')} {cell('origin_clock')}", **place))
        if bulletin.magnitude is None and not is_blank(cell("magnitude")):
            with suppress(InputError):  # it is only passed on to a catalogue
                bulletin.magnitude = size if -5 <= (size := parse_number(cell("magnitude"))) <= 10 else None
        who = cell("station") or cell("code")
        where = f"Line {line} ({who})" if who else f"Line {line}"
        bulletin.unread += [f"{where}: {cause}" for cause in _read_row(cell, bulletin)]
    first = next(iter(events.values()), Bulletin())
    first.unread += table.skipped.values()
    return [event for event in events.values() if event.arrivals or event is first] or [first]


def as_places(table: Table) -> None:
    """Rewrite the elevations as plain numbers, since only the whole table shows whether 1,320 means 1320 or 1.32.

    A column that does not name its unit is in metres only if it could not be in km.
    """
    for column in table.cells.keys() & {"elevation", "elevation_m", "elevation_km"}:
        number = table.reader(column)
        values = {}
        for row, cell in enumerate(table.cells[column]):
            try:
                values[row] = number(row)
                table.cells[column][row] = f"{values[row]:.9g}"
            except InputError:
                # An ambiguous number refuses the table; any other bad cell loses only its row.
                if NUMBER.fullmatch(cell):
                    raise
        if column == "elevation" and (highest := max(map(abs, values.values()), default=0)):
            if highest < _HIGHEST_KM:
                raise InputError(f"{table.file}: name the column elevation_m or elevation_km, to give its unit.")
            table.file.account.assume("unit-assumed", "The elevations are taken as metres.", "info")


def place_in(cell: Callable[[str], str]) -> dict[str, Any]:
    """A row's latitude, longitude and elevation, as far as it gives them."""
    found: dict[str, Any] = {}
    for axis in ("latitude", "longitude"):
        if not is_blank(cell(axis)):
            found[axis] = parse_degrees(" ".join(cell(axis + part) for part in ("", "_min", "_side")).strip(), axis)
    for column, metres in (("elevation", 1), ("elevation_m", 1), ("elevation_km", 1000)):
        if not is_blank(cell(column)):
            found["elevation_m"] = metres * parse_number(cell(column))
    return found


def _read_row(cell: Callable[[str], str], bulletin: Bulletin) -> list[str]:
    """Add a row's arrivals to the bulletin, and return why any could not be read.

    One bad time does not lose the others.
    """
    times = {phase: cell(phase) for phase in _PHASES} | ({cell("phase"): cell("time")} if cell("phase") else {})
    if not (times := {phase: text for phase, text in times.items() if not is_blank(text)}):
        return ["it has no phase." if cell("time") else "it has no time."]
    try:
        site = {"station": cell("code") or cell("station"), "name": cell("station")[:200], **place_in(cell)}
        site["network"] = cell("network")[:20]
        for column, per_degree in (("distance_km", KM_PER_DEGREE), ("distance_deg", 1)):
            with suppress(InputError):  # it serves only as a check
                site["stated_distance_deg"] = min(abs(parse_number(cell(column))) / per_degree, 180)
    except InputError as error:
        return [str(error)]
    causes = []
    for name, text in times.items():
        if (phase := phase_named(name)) is None:
            bulletin.other_phases += 1
            continue
        try:
            motion = parse_motion(cell("polarity")) if phase[0] == "P" else "unknown"
            time = _time(text, cell("date"))
            weight = _weight(cell, phase[0])
            bulletin.add(Arrival.checked(**site, phase=phase, time=time, motion=motion, **weight))
        except TooMany:
            raise
        except InputError as error:
            causes.append(f"{name}: {error}")
    return causes


def _time(text: str, date: str) -> Any:
    moment = parse_moment(text)
    if is_blank(date) or isinstance(moment, datetime):
        return moment
    return datetime.combine(parse_utc(date), moment, UTC)


def _weight(cell: Callable[[str], str], wave: str) -> dict[str, Any]:
    """An arrival's weight. An explicit weight overrides the weight that a quality code implies."""
    weights = [cell(column) for column in (f"{wave}_weight", "weight") if not is_blank(cell(column))]
    given = {"weight": parse_number(weights[0])} if weights else {}
    for column in (f"{wave}_quality", "quality"):
        if not is_blank(cell(column)):
            if (code := parse_number(cell(column))) not in (0, 1, 2, 3, 4, 9):
                raise InputError(f"the quality {cell(column)!r} is not one of HYPO71's codes, 0 to 4.")
            return coded_weight(f"{code:g}") | given
    return given


def past_midnight(bulletin: Bulletin) -> None:
    """Move the arrivals after midnight to the next day, since tables repeat the event's date on every row."""
    times = [arrival.time for arrival in bulletin.arrivals if isinstance(arrival.time, datetime)]
    if times and len({time.date() for time in times}) == 1 and max(times).hour == 23 and min(times).hour == 0:
        bulletin.arrivals = [
            arrival.later(DAY_S) if isinstance(arrival.time, datetime) and arrival.time.hour == 0 else arrival
            for arrival in bulletin.arrivals
        ]
