"""From columns of text to a catalogue, whatever format they came from."""

import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache

import numpy as np

from seismo_core.basics import Array, InputError, about
from seismo_core.catalogue.events import MAX_EVENTS, Catalogue, coded
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.tables.reading import Table, is_blank
from seismo_core.times import parse_moment, parse_utc
from seismo_core.words import counted

# The second letter of the ISC's codes; the first says whether it is known, suspected, felt or damaging.
_ISC_KINDS = {
    "e": "earthquake",
    "k": "not reported",
    "m": "mining explosion",
    "h": "chemical explosion",
    "n": "nuclear explosion",
    "x": "experimental explosion",
    "r": "rock burst",
    "i": "induced or triggered event",
    "s": "landslide",
}
ERROR_COLUMNS = {
    "major_km": ["horizontal_error", "horizontal_error_km", "erh", "smajax"],
    "minor_km": ["sminax"],
    "depth_error_km": ["depth_error", "erz"],
}
_DEEPEST_KM = 1000
"""A depth beyond this cannot be in km, since it is well below any earthquake."""
_EMPTY_DEPTHS = (999, 999.9)
_DATE = re.compile(r"(\d{1,2})[/-](\d{1,2})[/-](\d{4})")


def scale_named(agency: str, kind: str) -> str:
    return f"{agency}:{kind}" if agency else kind or "M"


def kind_named(text: str) -> str:
    """The QuakeML name for an event type."""
    name = " ".join(text.lower().replace("_", " ").split())
    if len(name) == 2 and name[0] in "ksfdul":
        return _ISC_KINDS.get(name[1], name)
    return "not reported" if is_blank(name) else name


def times_of(table: Table, texts: list[str]) -> Array:
    plain = [text.removesuffix("Z").replace("/", "-") for text in texts]
    if all(text[4:5] == "-" and text[7:8] == "-" for text in plain if text):
        try:
            with warnings.catch_warnings(action="error"):  # numpy only warns of a zone
                return np.array(plain, "datetime64[ms]")
        except (ValueError, Warning):
            pass
    # One unambiguous date settles the order of day and month for all the others.
    orders = {
        int(date_match[1]) > 12
        for text in texts
        if (date_match := _DATE.match(text)) and max(int(date_match[1]), int(date_match[2])) > 12
    }
    if len(orders) == 1:
        table.file.account.used.append(f"Dates have the {'day' if True in orders else 'month'} first.")
    day_of = cache(
        lambda text: parse_utc(
            _DATE.sub(r"\3-\2-\1" if True in orders else r"\3-\1-\2", text) if len(orders) == 1 else text,
            first_year=100,
        )
    )
    found = []
    for line, text in zip(table.lines, texts, strict=True):
        with about(f"{table.file}, line {line}"):
            day, clock = re.fullmatch(r"(.*?)(?:[ T]+(\d\d?:\d\d:[\d.,]+(?: ?[AaPp][Mm])?)Z?)?", text, re.S).groups()  # type: ignore[union-attr]
            moment = None if is_blank(text) else day_of(day)
            if moment and clock and not isinstance(of_day := parse_moment(clock), datetime):
                moment = datetime.combine(moment, of_day, UTC)
            found.append(moment and moment.replace(tzinfo=None))
    return np.array(found, "datetime64[ms]")


def times_from_parts(table: Table, year: Array, *rest: Array) -> Array:
    """Build times from the year and `rest`: month, day, hour, minute and second.

    Without a month, the year may be decimal.
    """
    month, day, hour, minute, second = (
        np.where(np.isnan(part) | (part < lowest), lowest, part)
        for part, lowest in zip(rest, (1, 1, 0, 0, 0), strict=True)
    )
    longest = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])[np.clip(month, 1, 12).astype(int) - 1]
    impossible = (year < 100) | (year > 2200) | (month > 12) | (day > longest) | (hour > 24) | (minute > 60)
    if undated := int(np.sum(~np.isnan(year) & ~((rest[0] >= 1) & (rest[1] >= 1)) & (year % 1 == 0))):
        text = f"A missing month or day is taken as the first: {counted(undated, 'event')}."
        table.file.account.assume("date-assumed", text)
    for row in np.flatnonzero(impossible | (second > 61) | (month % 1 > 0)):
        raise InputError(
            f"{table.file}, line {table.lines[row]}: the date or time is impossible; the year needs all its digits."
        )
    whole = np.floor(np.nan_to_num(year))
    whole -= (month == 12) & (year == whole) & np.any(year % 1 > 0)  # a decimal year that was rounded up to the next
    starts = ((whole - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]").astype("datetime64[ms]")
    seconds = ((day - 1 + np.isnan(rest[0]) * (year - whole) * 365.25) * 24 + hour) * 3600 + 60 * minute + second
    return np.where(
        np.isnan(year), np.datetime64("NaT"), starts + np.nan_to_num(1000 * seconds).round().astype("timedelta64[ms]")
    )


def _degrees(table: Table, axis: str) -> Array:
    try:
        values = table.numbers(axis, optional=True)
    except InputError:  # there may be minutes, or letters for the hemisphere
        values = np.full(len(table.lines), np.nan)
        for row, cell in enumerate(table.texts(axis)):
            with about(f"{table.file}, line {table.lines[row]}"):
                values[row] = (
                    np.nan if is_blank(cell) else parse_degrees(cell, "latitude" if axis == "latitude" else "longitude")
                )
    for row in np.flatnonzero(np.abs(values) > (90 if axis == "latitude" else 360)).tolist():
        raise InputError(f"{table.file}, line {table.lines[row]}: the {axis} {values[row]:g} is impossible.")
    return np.where(values > 180, values - 360, values)


def _depths_km(table: Table) -> Array:
    """A column that does not name its unit is in km, unless most of its values are too deep for that."""
    account = table.file.account
    if "depth_m" in table.cells:
        return table.numbers("depth_m", optional=True) / 1000
    depths = table.numbers("depth_km", optional=True)
    written = next((column.name for column in account.columns if column.meaning == "depth_km"), "km")
    if "km" not in written.lower() and written not in account.renames and account.format == "table":
        in_metres = np.sum(depths > _DEEPEST_KM) > np.isfinite(depths).sum() / 2
        said = "metres, since most are too large for km" if in_metres else "km"
        account.assume("unit-assumed", f"The depths are taken as {said}.", "warning" if in_metres else "info")
        if in_metres:
            return depths / 1000
    if np.sum((depths < -5) & (depths != -99) & (depths > -800)) > np.isfinite(depths).sum() / 2:
        account.question("negative-depths", "Most depths are negative, which is taken as above sea level.")
    if (empty := (depths <= -99) | np.isin(depths, _EMPTY_DEPTHS)).any():
        account.assume(
            "placeholder", f"A depth of {depths[empty][0]:g} is taken as missing: {counted(empty.sum(), 'event')}."
        )
        depths[empty] = np.nan
    for row in np.flatnonzero(depths > _DEEPEST_KM).tolist():
        raise table.error_at(
            row, f"the depth {depths[row]:g} is not in km. If it is in metres, name the column depth_m."
        )
    return depths


def build(
    table: Table,
    times: Array,
    owners: Sequence[int] | Array,
    scales: Sequence[str],
    values: Array,
) -> Catalogue:
    """Build a catalogue from a table of events and their magnitudes.

    The table has a row for each event, with any of event, latitude, longitude, depth_km or depth_m, and event_type.
    """
    if len(table.lines) > MAX_EVENTS:
        raise InputError(f"{table.file} has over {MAX_EVENTS:,} events, which is the limit.")
    depths = _depths_km(table)
    sound = np.flatnonzero(np.isfinite(values))
    sound = sound[np.argsort(np.asarray(owners, dtype=int)[sound], kind="stable")]
    scale_names, scale_codes = coded(scales[n] for n in sound.tolist())
    written, kinds = coded(table.texts("event_type"))
    kind_names, renumbered = coded(map(kind_named, written))
    ids = table.cells.get("event") or list(map(str, range(1, len(table.lines) + 1)))
    return Catalogue(
        np.array(ids, np.dtypes.StringDType()),
        times,
        _degrees(table, "latitude"),
        _degrees(table, "longitude"),
        depths,
        kind_names,
        renumbered[kinds],
        scale_names,
        np.asarray(owners, dtype=int)[sound],
        scale_codes,
        values[sound],
        errors_km=np.column_stack([table.numbers(name, optional=True) for name in ERROR_COLUMNS])
        if table.cells.keys() & ERROR_COLUMNS.keys()
        else None,
    )
