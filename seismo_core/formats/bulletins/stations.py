"""Station positions from any file that holds them, and those that the user has given before."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from seismo_core.basics import InputError, about
from seismo_core.files import read_bytes, state_folder, write_own_file
from seismo_core.formats.bulletins import arrival_table
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.detection import read_with_obspy
from seismo_core.formats.headers import Located, Station, disagreement
from seismo_core.formats.tables.layout import NUMBER, Layout, find_layout, head_of
from seismo_core.formats.tables.reading import LIMIT_MB, NoHeader, parse_ordered_table, parse_table
from seismo_core.formats.text import parse_number, read_text
from seismo_core.formats.understanding import listed, understood
from seismo_core.words import counted

Places = Mapping[str, Mapping[str, Any]]
"""By station code: latitude, longitude and perhaps elevation_m."""
_Entries = Iterator[tuple[str, dict[str, Any]]]
SEISAN_STATION = re.compile(
    r"(?m)^([- ][ \w][\w ]{4})([ \d]\d)([ \d.]{5})([NS])([ \d]{2}\d)([ \d.]{5})([EW])([- \d]{0,4})"
)
_NONLINLOC = re.compile(r"(?m)^[ \t]*(?:GT|LOC)SRCE\s+(\S+)\s+(\S+)([^\n#]*)")
_NONLINLOC_WIDTHS = {"LATLON": 1, "LATLONDM": 3, "LATLONDS": 4}
"""How many words a latitude has in each form."""


def is_station_list(head: str) -> bool:
    """In one of the forms that have no header row."""
    return bool(SEISAN_STATION.search(head) or _NONLINLOC.search(head) or _bare_layout(head))


def _bare_layout(text: str) -> Layout | None:
    """hypoDD's: a code, a latitude, a longitude and perhaps an elevation."""
    layout = find_layout(head_of(text))
    if layout and not layout.header_line and len(layout.header) in (3, 4):
        coded = any(not NUMBER.fullmatch(row[0]) for row in layout.rows)
        return layout if coded and all(all(map(NUMBER.fullmatch, row[1:3])) for row in layout.rows) else None
    return None


def read_places(path: Path) -> Places:
    """From StationXML, a table, SEISAN's STATION0.HYP, or hypoDD's or NonLinLoc's list."""
    text = read_text(path, LIMIT_MB)
    file = understood(path)
    if text.lstrip().startswith("<"):
        entries = _inventory(path)
    elif SEISAN_STATION.search(text):
        file.format = "SEISAN STATION0.HYP"
        entries = _seisan(text, path)
    elif _NONLINLOC.search(text):
        file.format = "NonLinLoc stations"
        entries = _nonlinloc(text, path)
    else:
        entries = _table(text, str(path))
    places: dict[str, dict[str, Any]] = {}
    twice = []
    for code, place in entries:
        with about(f"{path}, station {code}"):
            if disagreement(Station.checked(**place), Station.checked(**places.get(code, {}))):
                twice.append(code)
        places[code] = place
    if twice:
        file.assumed.append(f"It has more than one position for {listed(dict.fromkeys(twice))}. The last is used.")
    return places


def _inventory(path: Path) -> _Entries:
    for network in read_with_obspy(path, "inventory")[0]:
        for site in network:
            place = {"latitude": site.latitude, "longitude": site.longitude, "elevation_m": site.elevation or 0}
            yield site.code, {name: float(value) for name, value in place.items()}


def _seisan(text: str, path: Path) -> _Entries:
    """Minutes without a point are thousandths. A minus in the first column belongs to the elevation."""

    def degrees(whole: str, minutes: str, side: str) -> float:
        value = parse_number(minutes.strip() or "0") / (1 if "." in minutes else 1000)
        if value >= 60:
            raise InputError(f"{path}: {whole} {minutes} {side} has 60 minutes or more.")
        return (int(whole) + value / 60) * (-1 if side in "SW" else 1)

    rows = list(SEISAN_STATION.finditer(text))
    block = text[rows[0].start() : rows[-1].end()].splitlines()
    if unread := [line.split()[0] for line in block if line.strip() and not SEISAN_STATION.match(line)]:
        understood(path).assumed.append(f"The lines of {listed(unread)} are out of their columns, and are left out.")
    for found in rows:
        height = parse_number(found[8].strip() or "0") * (-1 if found[1][0] == "-" else 1)
        place = {"latitude": degrees(*found.group(2, 3, 4)), "longitude": degrees(*found.group(5, 6, 7))}
        yield found[1][1:].strip(), {**place, "elevation_m": height}


def _nonlinloc(text: str, path: Path) -> _Entries:
    found = _NONLINLOC.findall(text)
    if unread := len(re.findall(r"(?m)^[^#\n]*(?:GT|LOC)SRCE", text)) - len(found):
        understood(path).assumed.append(f"Left out: {counted(unread, 'station line')} that cannot be read.")
    for code, form, rest in found:
        words = rest.split()
        width = _NONLINLOC_WIDTHS.get(form, 0)
        with about(f"{path}, station {code}"):
            if not width or len(words) != 2 * width + 2:
                raise InputError(f"it needs a position in one of the forms {listed(_NONLINLOC_WIDTHS)}.")
            place = {
                "latitude": parse_degrees(" ".join(words[:width]), "latitude"),
                "longitude": parse_degrees(" ".join(words[width:-2]), "longitude"),
                "elevation_m": 1000 * (parse_number(words[-1]) - parse_number(words[-2])),
            }
        yield code, place


def _table(text: str, source: str) -> _Entries:
    columns = arrival_table.PLACE_COLUMNS
    try:
        table = parse_table(text, source, {}, columns, one_of=(arrival_table.NAMED, ["latitude"], ["longitude"]))
    except NoHeader:
        if (layout := _bare_layout(text)) is None:
            raise
        table = parse_ordered_table(text, source, layout, ("station", "latitude", "longitude", "elevation"), columns)
        understood(source).assumed.append("It has no header. Latitude is taken to come before longitude, as in hypoDD.")
    arrival_table.refuse_bare_elevations(table)
    for row, line in enumerate(table.lines):
        with about(f"{source}, line {line}"):
            place = arrival_table.place_in(partial(table.cell, row))
        yield table.cell(row, "code") or table.cell(row, "station"), place


def known_places() -> Places:
    """Those that were remembered from any study."""
    with suppress(ValueError, TypeError, AttributeError):
        stored = json.loads(read_bytes(state_folder() / "stations.json", 50))
        return {code: place for code, place in stored.items() if Station.checked(**place).position}
    return {}


def remember_places(places: Places) -> None:
    known = known_places()
    fields = (*Located.model_fields, "elevation_m")
    new = {code: {name: place[name] for name in fields if name in place} for code, place in places.items()}
    if (every := {**known, **new}) != known:
        with suppress(InputError):
            write_own_file(state_folder() / "stations.json", json.dumps(every, ensure_ascii=False).encode())
