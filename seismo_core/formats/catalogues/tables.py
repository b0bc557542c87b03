"""Catalogues that are tables: the USGS's, the ISC's, ZMAP's and plain ones."""

import re
from dataclasses import replace

import numpy as np

from seismo_core.basics import InputError
from seismo_core.catalogue.events import MAX_EVENTS, Catalogue, coded
from seismo_core.formats.catalogues.building import ERROR_COLUMNS, build, scale_named, times_from_parts, times_of
from seismo_core.formats.file_choices import UnnamedColumn
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.layout import Layout, head_of
from seismo_core.formats.tables.reading import Table, columns_in, parse_ordered_table, parse_table, rows_under_header
from seismo_core.formats.text import refuse_many_lines, search_key

_PARTS = ("year", "month", "day", "hour", "minute", "second")
_OF_OUR_LOCATIONS = (
    "ellipse_azimuth_deg",
    "time_error_s",
    "confidence_percent",
    "rms_s",
    "gap_deg",
    "readings",
    "model",
    "remarks",
)
"""Smoketrace writes these columns itself, so they cause no warning when they are not used."""
COLUMNS = {
    "event": ["event_id", "evid", "ev_id", "id"],
    "date": ["origin_date", "event_date"],
    "time": [
        "origin_time",
        "datetime",
        "date_time",
        "time_utc",
        "utc",
        "timestamp",
        "time_orig",
        "orig_time",
        "otime",
    ],
    "latitude": ["lat", "lat_deg", "latitude_deg", "lat_orig", "evla"],
    "longitude": ["lon", "long", "lon_deg", "longitude_deg", "lon_orig", "long_orig", "evlo"],
    "depth_km": ["depth", "dep", "dep_km"],
    "depth_m": [],
    "event_type": ["etype"],
    "type": [],
    "magnitude": ["mag", "m", "mw_star"],
    "magnitude_type": ["mag_type", "mtype"],
    "agency": ["mag_source", "mag_author", "magnitude_author", "magnitude_agency"],
    "author": [],
    "year": ["yr", "yyyy"],
    "month": ["mo", "mon"],
    "day": ["dy", "da", "dd"],
    "hour": ["hr", "ho", "hh", "hours"],
    "minute": ["mn", "mi", "min", "minutes"],
    "second": ["sec", "sc", "se", "ss", "secs", "seconds"],
    **ERROR_COLUMNS,
    **{name: [] for name in _OF_OUR_LOCATIONS},
}
_HYPOCENTRE = [["time", "date", "year"], ["latitude"], ["longitude"], ["depth_km", "depth_m"]]
_TYPES = r"m(?:[bwlsdc]|w[a-z]|s_?(?:20|bb|z)|lv)"
_ABOUT = r"n|no|num|nst|nsta|nobs|count|sd|q|src|source|ref|min|max|low|high|flag|id|agency|res"
SCALE_COLUMN = re.compile(
    rf"(?i)(?P<before>[\w-]+):(?P<kind>\w+)|(?:mag(?:nitude)?[ _])?(?P<type>{_TYPES})(?:[ "
    rf"_(]+(?P<after>(?!err|unc|sig|std|star|type|qual|dev|auth|meth|(?:{_ABOUT})\b)[\w-]+)\)?)?"
)
_MONTHS = {name: str(n) for n, name in enumerate(re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdec"), 1)}
_ISC = {"event": ["eventid"], "depfix": []}
LIMIT_MB = 1000
_FIRST_LINES = 5000
_N, _DAY = r"[-+.\d]+", r"(1\d|2[01])\d\d(\s+\d\d?){4}\s+[.\d]+"
_PLACE, _ = ("latitude", "longitude", "depth_km"), "ignore"
BARE_LISTS = {
    "ZMAP": (
        r"(?i)(([-+.\de]+|nan)\s+){2}(1\d|2[01])\d\d(\.\d*)?(\s+([-+.\de]+|nan)){6,10}"
        r"|([-+.\d]+e[-+]\d\d\s+){8,12}[-+.\de]+",
        ("longitude", "latitude", *_PARTS[:3], "magnitude", "depth_km", *_PARTS[3:]),
    ),
    "hypoDD locations": (
        rf"\d+(\s+{_N}){{9}}\s+{_DAY}(\s+{_N}){{2,8}}",
        ("event", *_PLACE, *[_] * 6, *_PARTS, "magnitude"),
    ),
    "hypoDD events": (
        rf"[12]\d{{7}}\s+\d{{1,8}}(\s+{_N}){{7}}\s+\d+(\s+\d)?",
        ("date", "time", *_PLACE, "magnitude", _, _, _, "event"),
    ),
    "GrowClust locations": (rf"{_DAY}\s+\d+(\s+{_N}){{18}}", (*_PARTS, "event", *_PLACE, "magnitude")),
    "GrowClust events": (rf"{_DAY}(\s+{_N}){{7}}\s+\d+", (*_PARTS, *_PLACE, "magnitude", _, _, _, "event")),
}
"""Catalogues without a header, each with the pattern of its lines and the meanings of its columns."""


def gem_dialect(keys: list[str]) -> tuple[str, dict[int, str]] | None:
    """Recognise ISC-GEM's table, in which `mo` is the moment and not the month, and `type` is the kind of mechanism."""
    if {"smajax", "sminax", "mw"} <= set(keys):
        return "ISC-GEM", {n: "ignore" for n, key in enumerate(keys) if key in ("mo", "type")}
    return None


def is_bare_list(name: str, file: InputFile) -> bool:
    first = next((line for line in file.head[:_FIRST_LINES].splitlines() if line.strip() and line[0] not in "#%"), "")
    return bool(re.fullmatch(BARE_LISTS[name][0], first.strip()))


def bare_catalogue(name: str, file: InputFile) -> Catalogue:
    text = _text(file)
    head = head_of(text)
    start = next(n for n, line in enumerate(head) if line.strip() and line[0] not in "#%")
    layout = Layout(" ", [f"#{n + 1}" for n in range(len(head[start].split()))], 0, start, [], [])
    table = parse_ordered_table(text, file, layout, BARE_LISTS[name][1], COLUMNS, MAX_EVENTS)
    if name == "hypoDD events":  # its time of day is one number, in hundredths of a second
        packed = (cell.zfill(8) for cell in table.cells["time"])
        table.cells["time"] = [f"{cell[:2]}:{cell[2:4]}:{cell[4:6]}.{cell[6:]}" for cell in packed]
    return _plain(table)


def _text(file: InputFile) -> str:
    refuse_many_lines(file.path, MAX_EVENTS, LIMIT_MB)
    return file.text(LIMIT_MB)


def table_catalogue(file: InputFile) -> Catalogue:
    if not is_catalogue_table(file):
        raise InputError(
            f"{file} has no header row that names a magnitude (magnitude, or scales like Mw and ISC:mb), "
            "or else a time, a latitude, a longitude and a depth."
        )
    signs = [["magnitude"]] if _has_magnitudes(file) else _HYPOCENTRE
    table = parse_table(_text(file), file, {}, COLUMNS, one_of=signs, also=SCALE_COLUMN, dialect=gem_dialect)
    if signs is _HYPOCENTRE:
        table.question_missing(["magnitude"])
    whole = [[part, "date", "time"] for part in _PARTS[:3]] + [[part, "time"] for part in _PARTS[3:]]
    if any(":" in cell for cell in table.texts("date")[:20]):
        whole = []
    table.question_missing(*whole, ["latitude"], ["longitude"], ["depth_km", "depth_m"])
    return _plain(table)


def is_catalogue_table(file: InputFile) -> bool:
    return _has_magnitudes(file) or bool(columns_in(file, COLUMNS, _HYPOCENTRE))


def _has_magnitudes(file: InputFile) -> bool:
    return bool(columns_in(file, COLUMNS, [["magnitude"]], SCALE_COLUMN))


def _plain(table: Table) -> Catalogue:
    """The catalogue in a table.

    Each magnitude scale may have its own column, or its own row with the event's name repeated.
    """
    cells = dict(table.cells)
    count = len(table.lines)
    if "type" in cells:  # for the USGS this is the event type; for others it is the magnitude type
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
        values.append(table.numbers(column, optional=True))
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
    if unresolved := sum("depth unresolved" in cell for cell in table.texts("remarks")):
        text = (
            f"The depths of {unresolved:,} of {count:,} events are unresolved. They rest on the velocity model, "
            "whose error is not in their listed errors."
        )
        table.file.account.assume("depth-unresolved", text)
    return build(table, times, np.tile(events, len(values)), scales, np.concatenate([np.empty(0), *values]))


def _refuse_holes(table: Table, parts: tuple[str, ...]) -> None:
    """Refuse a date with a missing part. A day without a month means that the month's column was not understood."""
    for n, part in enumerate(parts):
        if part not in table.cells and table.cells.keys() & set(parts[n:]):
            raise UnnamedColumn(f"{table.file} has no column that is understood as the {part}. Say which it is.")


def isc_catalogue(file: InputFile) -> Catalogue:
    """Read the ISC's catalogue table. After the column DEPFIX come any number of groups of AUTHOR, TYPE and MAG."""
    header, rows = rows_under_header(re.split(r"(?m)^\W*STOP\b", _text(file), maxsplit=1)[0], file, _ISC)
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
    events = Table(file, {name: [] for name in places}, [])
    sizes = Table(file, {"magnitude": []}, [])
    owners, scales = [], []
    for line, row in rows:
        if len(row) < first - 1:
            raise InputError(f"{file}, line {line} is cut short.")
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
