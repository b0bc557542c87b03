"""Catalogues that are tables: the USGS's, the ISC's, ZMAP's and plain ones."""

import re
from dataclasses import replace

import numpy as np

from seismo_core.basics import InputError
from seismo_core.catalogue.events import Catalogue, coded
from seismo_core.formats.catalogues.building import build, scale_named, times_from_parts, times_of
from seismo_core.formats.file_choices import UnnamedColumn
from seismo_core.formats.tables.reading import Table, columns_in, parse_table, rows_under_header
from seismo_core.formats.text import search_key
from seismo_core.formats.understanding import understood

_PARTS = ("year", "month", "day", "hour", "minute", "second")
COLUMNS = {
    "event": ["event_id", "evid", "id"], "date": ["origin_date", "event_date"],
    "time": ["origin_time", "datetime", "date_time", "time_utc", "utc"],
    "latitude": ["lat", "lat_deg", "latitude_deg"], "longitude": ["lon", "long", "lon_deg", "longitude_deg"],
    "depth_km": ["depth", "dep", "dep_km"], "depth_m": [], "event_type": ["etype"], "type": [],
    "magnitude": ["mag", "m", "mw_star"], "magnitude_type": ["mag_type", "mtype"],
    "agency": ["mag_source", "mag_author", "magnitude_author", "magnitude_agency"], "author": [],
    "year": ["yr", "yyyy"], "month": ["mo", "mon"], "day": ["dy", "da", "dd"], "hour": ["hr", "ho", "hh", "hours"],
    "minute": ["mn", "mi", "min", "minutes"], "second": ["sec", "sc", "se", "ss", "secs", "seconds"],
}  # fmt: skip
_TYPES = r"m(?:[bwlsdc]|w[a-z]|s_?(?:20|bb|z)|lv)"
_ABOUT = r"n|no|num|nst|nsta|nobs|count|sd|q|src|source|ref|min|max|low|high|flag|id|agency|res"
SCALE_COLUMN = re.compile(
    rf"(?i)(?P<before>[\w-]+):(?P<kind>\w+)|(?P<type>{_TYPES})(?:[ "
    rf"_(]+(?P<after>(?!err|unc|sig|std|star|type|qual|dev|auth|meth|(?:{_ABOUT})\b)[\w-]+)\)?)?"
)
_MONTHS = {name: str(n) for n, name in enumerate(re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdec"), 1)}
_ISC = {"event": ["eventid"], "depfix": []}
_ZMAP = ("longitude", "latitude", "year", "month", "day", "magnitude", "depth_km", "hour", "minute", "second")
_ZMAP_LINE = re.compile(
    r"(?i)\s*(?:(?:[-+.\de]+|nan)\s+){2}(?:1\d|2[01])\d\d(?:\.\d*)?(?:\s+(?:[-+.\de]+|nan)){6,10}\s*|\s*(?:[-+.\d]+e[-+]\d\d\s+){8,12}[-+.\de]+\s*"
)


def gem_dialect(keys: list[str]) -> tuple[str, dict[int, str]] | None:
    """ISC-GEM's `mo` is the moment, and its `type` the kind of mechanism."""
    if {"smajax", "sminax", "mw"} <= set(keys):
        return "ISC-GEM", {n: "ignore" for n, key in enumerate(keys) if key in ("mo", "type")}
    return None


def is_zmap(head: str) -> bool:
    return bool(_ZMAP_LINE.fullmatch(head.lstrip()[:400].splitlines()[0])) if head.strip() else False


def parse_catalogue_table(text: str, source: str) -> Catalogue:
    if is_zmap(text[:1000]):
        table = parse_table(" ".join([*_ZMAP, *"abc"]) + "\n" + text, source, dict.fromkeys(_ZMAP, ()))
        understood(source).format = "ZMAP"
        return _plain(replace(table, lines=[line - 1 for line in table.lines]))
    if re.search(r"(?i)\bDEPFIX\b", text[:20_000]):
        return _isc(text, source)
    table = parse_table(text, source, {}, COLUMNS, one_of=[["magnitude"]], also=SCALE_COLUMN, dialect=gem_dialect)
    whole = [[part, "date", "time"] for part in _PARTS[:3]] + [[part, "time"] for part in _PARTS[3:]]
    if any(":" in cell for cell in table.texts("date")[:20]):
        whole = []
    table.question_missing(*whole, ["latitude"], ["longitude"], ["depth_km", "depth_m"])
    return _plain(table)


def is_catalogue_table(head: str) -> bool:
    return is_zmap(head) or bool(columns_in(head, COLUMNS, [["magnitude"]], SCALE_COLUMN))


def refuse_headerless(head: str, source: str) -> None:
    if not is_catalogue_table(head):
        raise InputError(f"{source} has no header row that names a magnitude: magnitude, or scales like Mw and ISC:mb.")


def _plain(table: Table) -> Catalogue:
    """Scales may be columns, or rows that repeat an event's name."""
    cells = dict(table.cells)
    count = len(table.lines)
    notes = []
    if "type" in cells:  # the USGS's is the event's; others' is the magnitude's
        like_scales = sum(cell[:1] in ("", "m", "M") and " " not in cell for cell in cells["type"])
        of_magnitude = "magnitude_type" not in cells and like_scales > count / 2
        cells.setdefault("magnitude_type" if of_magnitude else "event_type", cells["type"])
    if "month" in cells and any(cell[:1].isalpha() for cell in cells["month"][:100]):
        cells["month"] = [_MONTHS.get(cell[:3].lower(), cell) for cell in cells["month"]]
    table = replace(table, cells=cells)
    events = coded(cell or f"line {line}" for cell, line in zip(table.texts("event"), table.lines, strict=True))[1]
    scales: list[str] = []
    values = []
    for column in cells:
        if column == "magnitude":
            scales += map(scale_named, cells.get("agency") or table.texts("author"), table.texts("magnitude_type"))
        elif column not in COLUMNS and (named := SCALE_COLUMN.fullmatch(column)):
            scales += [scale_named(named["before"] or named["after"], named["kind"] or named["type"])] * count
        else:
            continue
        values.append(numbers := table.numbers(column, optional=True))
        if column != "magnitude" and np.any(numbers == 0) and not np.any((numbers != 0) & (numbers < 0.8)):
            notes.append(f"The zeros under {column} are taken as missing.")
            numbers[numbers == 0] = np.nan
    if (firsts := np.unique(events, return_index=True)[1].tolist()) and len(firsts) < count:
        table = table.only(firsts)
    if "year" in cells and "date" not in cells and ("time" not in cells or "hour" in cells):
        _refuse_holes(table, _PARTS)
        times = times_from_parts(table, *(table.numbers(part, optional=True) for part in _PARTS))
    else:
        days = table.cells.get("date") or table.texts("day")
        if "year" in cells and "date" not in cells and "month" in cells:
            days = [f"{y}-{m:0>2}-{d:0>2}" for y, m, d in zip(*map(table.texts, _PARTS[:3]), strict=True)]
        times = times_of(
            table, [f"{day} {clock}".strip() for day, clock in zip(days, table.texts("time"), strict=True)]
        )
        if "hour" in cells and "time" not in cells:
            _refuse_holes(table, _PARTS[3:])
            hour, minute, second = (np.nan_to_num(table.numbers(part, optional=True)) for part in _PARTS[3:])
            of_day = (1000 * (3600 * hour + 60 * minute + second)).round().astype("timedelta64[ms]")
            times = times.astype("datetime64[D]") + of_day
    return build(table, times, np.tile(events, len(values)), scales, np.concatenate(values), notes)


def _refuse_holes(table: Table, parts: tuple[str, ...]) -> None:
    """A day without a month means that the month's column was not understood."""
    for n, part in enumerate(parts):
        if part not in table.cells and table.cells.keys() & set(parts[n:]):
            raise UnnamedColumn(f"{table.source} has no column that is understood as the {part}. Say which it is.")


def _isc(text: str, source: str) -> Catalogue:
    """After DEPFIX come any number of AUTHOR, TYPE and MAG."""
    header, rows = rows_under_header(re.split(r"(?m)^\W*STOP\b", text, maxsplit=1)[0], source, _ISC)
    understood(source).format = "ISC catalogue"
    keys = [search_key(cell) for cell in header]
    first = keys.index("depfix") + 1
    names = {
        "eventid": "event",
        "type": "event_type",
        "date": "date",
        "time": "time",
        "lat": "latitude",
        "lon": "longitude",
        "depth": "depth_km",
    }
    places = {names[key]: index for index, key in enumerate(keys[:first]) if key in names}
    events = Table(source, {name: [] for name in places}, [])
    sizes = Table(source, {"magnitude": []}, [])
    owners, scales = [], []
    for line, row in rows:
        if len(row) < first - 1:
            raise InputError(f"{source}, line {line} is cut short.")
        for name, index in places.items():
            events.cells[name].append(row[index])
        for agency, kind, value in zip(row[first::3], row[first + 1 :: 3], row[first + 2 :: 3], strict=False):
            owners.append(len(events.lines))
            scales.append(scale_named(agency, kind))
            sizes.cells["magnitude"].append(value)
            sizes.lines.append(line)
        events.lines.append(line)
    times = times_of(events, [" ".join(pair) for pair in zip(events.texts("date"), events.texts("time"), strict=True)])
    return build(events, times, owners, scales, sizes.numbers("magnitude", optional=True))
