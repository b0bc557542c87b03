"""Station positions from any file that holds them."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from typing import Any

from dateutil.relativedelta import relativedelta

from seismo_core.basics import InputError, about
from seismo_core.formats.bulletins import arrival_table
from seismo_core.formats.bulletins.places import StationEpoch
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.layout import NUMBER, Layout, find_layout, head_of
from seismo_core.formats.tables.reading import Table, parse_ordered_table, parse_table
from seismo_core.formats.text import parse_number
from seismo_core.formats.with_obspy import read_with_obspy
from seismo_core.times import LAST_YEAR, parse_utc
from seismo_core.words import listed

Epochs = Iterator[StationEpoch]
STATION_COLUMNS = {
    **arrival_table.PLACE_COLUMNS,
    "start": ["start_time", "start_date", "on_date", "opened", "from"],
    "end": ["end_time", "end_date", "off_date", "closed", "to"],
}
STATION_SIGNS = (arrival_table.NAMED, ["latitude"], ["longitude"])
_SITE = r"(?P<height>[- \d]{0,4})(?P<rest>[^\n]*)"
HYPO71 = (
    r"^(?P<sign>[- ])(?P<code>[ \w][\w ]{4})(?P<lat>[ \d]\d)(?P<lat_min>[ \d.]{5}(?=[NS])|[ \d]\d\.\d\d)"
    rf"(?P<north>[NS ])(?P<lon>[ \d]{{2}}\d)(?P<lon_min>[ \d.]{{5}}(?=[EW])|[ \d]\d\.\d\d)(?P<east>[EW ]|$){_SITE}"
)
"""The pattern of a HYPO71 station line. SEISAN's STATION0.HYP has the same lines."""
HYPOINVERSE = (
    r"^(?P<code>\w[\w ]{4}) (?P<network>[\w ]{2}) [\w ]{4}..(?P<lat>[ \d]\d) (?P<lat_min>[ \d]\d\.[\d ]{4})"
    rf"(?P<north>[NS ])(?P<lon>[ \d]{{2}}\d) (?P<lon_min>[ \d]\d\.[\d ]{{4}})(?P<east>[EW ]){_SITE}"
)
VELEST = (
    r"^(?P<code>\w[\w ]{3,5}?)(?P<lat>[ \d]\d\.\d{4})(?P<north>[NS]) (?P<lon>[ \d]{2}\d\.\d{4})(?P<east>[EW])"
    r" +(?P<height>-?\d+) +\d+ +\d+(?P<rest>[^\n]*)"
)
PYROCKO = r"^(?P<network>\w*)\.(?P<code>\w+)\.\w* +(?P<lat>-?[\d.]+) +(?P<lon>-?[\d.]+) +(?P<height>-?[\d.]+) +-?\d"
NONLINLOC = r"^[ \t]*(?:GT|LOC)SRCE\s+(\S+)\s+(\S+)([^\n#]*)"
_NONLINLOC_WIDTHS = {"LATLON": 1, "LATLONDM": 3, "LATLONDS": 4}
"""How many words a latitude has in each form."""


def inventory_epochs(file: InputFile) -> Epochs:
    for network in read_with_obspy(file, "inventory"):
        for site in network:
            place = {"latitude": site.latitude, "longitude": site.longitude, "elevation_m": site.elevation or 0}
            span = (time and time.datetime.replace(tzinfo=UTC) for time in (site.start_date, site.end_date))
            yield StationEpoch(site.code, {name: float(value) for name, value in place.items()}, network.code, *span)


def card_epochs(pattern: str, file: InputFile) -> Epochs:
    """Read the stations of a format with one line for each station. The pattern's named groups give the fields."""
    text = file.text().replace("\r", "")
    cards = list(re.finditer(pattern, text, re.MULTILINE))
    block = text[cards[0].start() : cards[-1].end()].splitlines()
    # Pyrocko lists a station's channels on the lines under it.
    is_channel = partial(re.fullmatch, r" *\w+( +-?[\d.]+){3} *")
    unread = [
        line.split()[0] for line in block if line.strip() and not re.match(pattern, line) and not is_channel(line)
    ]
    file.account.row_count = len(cards) + len(unread)
    file.account.drop("unread-rows", len(unread), "line", f"not in the format's columns ({listed(unread)})")
    for card in cards:
        parts: dict[str, Any] = {"sign": "", "network": "", "rest": "", **card.groupdict()}
        with about(f"{file}, station {parts['code'].strip()}"):
            latitude, longitude = _degrees(parts, "lat"), _degrees(parts, "lon")
            height = parse_number(parts["height"].strip() or "0") * (-1 if parts["sign"] == "-" else 1)
        if not (east := parts.get("east", "E").strip()):
            file.account.assume("west-assumed", "A longitude with no letter is taken as west, as its format defines.")
        place = {
            "latitude": -latitude if parts.get("north") == "S" else latitude,
            "longitude": longitude if east == "E" else -longitude,
            "elevation_m": height,
        }
        if re.search(r"[1-9]", "".join(re.findall(r"-?\d*\.\d\d\b", parts["rest"])[:2])):
            text = "Its stations' delays are not used. Give them as a table of station corrections."
            file.account.assume("unused-column", text)
        yield StationEpoch(parts["code"].strip(), place, parts["network"].strip())


def _degrees(parts: dict[str, str], axis: str) -> float:
    """A card's latitude or longitude in degrees. Minutes without a decimal point are in thousandths."""
    written = parts.get(f"{axis}_min", "0.")
    minutes = parse_number(written.strip() or "0") / (1 if "." in written else 1000)
    if minutes >= 60:
        raise InputError(f"{parts[axis]} {written} has 60 minutes or more.")
    return parse_number(parts[axis]) + minutes / 60


def nonlinloc_epochs(file: InputFile) -> Epochs:
    text = file.text()
    found = re.findall(NONLINLOC, text, re.MULTILINE)
    file.account.row_count = len(re.findall(r"(?m)^[^#\n]*(?:GT|LOC)SRCE", text))
    file.account.drop("unread-rows", file.account.row_count - len(found), "station line", "that cannot be read")
    for code, form, rest in found:
        words = rest.split()
        width = _NONLINLOC_WIDTHS.get(form, 0)
        with about(f"{file}, station {code}"):
            if not width or len(words) != 2 * width + 2:
                raise InputError(f"it needs a position in one of the forms {listed(_NONLINLOC_WIDTHS)}.")
            place = {
                "latitude": parse_degrees(" ".join(words[:width]), "latitude"),
                "longitude": parse_degrees(" ".join(words[width:-2]), "longitude"),
                "elevation_m": 1000 * (parse_number(words[-1]) - parse_number(words[-2])),
            }
        yield StationEpoch(code, place)


def hypodd_layout(file: InputFile) -> Layout | None:
    """The layout of a hypoDD station file, or None.

    It has a code, a latitude, a longitude and perhaps an elevation, with no header.
    """
    layout = find_layout(head_of(file.head))
    if layout and not layout.header_line and len(layout.header) in (3, 4):
        coded = any(not NUMBER.fullmatch(row[0]) for row in layout.rows)
        return layout if coded and all(all(map(NUMBER.fullmatch, row[1:3])) for row in layout.rows) else None
    return None


def hypodd_epochs(file: InputFile) -> Epochs:
    layout = hypodd_layout(file)
    assert layout
    file.account.assume("order-assumed", "It has no header. Latitude is taken to come before longitude, as in hypoDD.")
    order = ("station", "latitude", "longitude", "elevation")
    return _rows(parse_ordered_table(file.text(), file, layout, order, STATION_COLUMNS))


def table_epochs(file: InputFile) -> Epochs:
    return _rows(parse_table(file.text(), file, {}, STATION_COLUMNS, one_of=STATION_SIGNS))


def _rows(table: Table) -> Epochs:
    arrival_table.as_places(table)
    for row, line in enumerate(table.lines):
        cell = partial(table.cell, row)
        with about(f"{table.file}, line {line}"):
            if not (cell("code") or cell("station")):
                raise InputError("the station's code is empty.")
            place = arrival_table.place_in(cell)
            start, end = _date(cell("start"), False, table.file), _date(cell("end"), True, table.file)
        yield StationEpoch(cell("code") or cell("station"), place, cell("network"), start, end)


def _date(text: str, is_end: bool, file: InputFile) -> datetime | None:
    """The start or the end of an epoch, or None if it is open.

    A year or a month alone includes that whole year or month. An open end is written as a year far ahead, or as a word.
    """
    if not re.search(r"\d{4}", text) or (text[:4].isdecimal() and int(text[:4]) > LAST_YEAR):
        return None
    try:
        if re.fullmatch(r"\d{7}", text):  # CSS's year and day of the year
            return parse_utc(f"{text[:4]}-01-01") + relativedelta(days=int(text[4:]) - 1 + is_end)
        if not (rough := re.fullmatch(r"(\d{4})[-/]?(\d\d)?", text)):
            return parse_utc(text)
        length = relativedelta(months=1 if rough[2] else 12) if is_end else relativedelta()
        return parse_utc(f"{rough[1]}-{rough[2] or '01'}-01") + length
    except InputError:
        file.account.assume("unread-times", "Some of its stations' dates cannot be read, and are taken as open.")
        return None
