"""Waveforms as text: times and amplitudes, or amplitudes alone, under an optional header of keywords."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from seismo_core.basics import Array, InputError, about
from seismo_core.formats.catalogues.building import times_of
from seismo_core.formats.coordinates import parse_degrees
from seismo_core.formats.file_choices import IGNORE, TextWaveformSettings, UntimedWaveform, renames_for
from seismo_core.formats.headers import Headers, Sensor, Station
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.placeholders import EPOCH
from seismo_core.formats.tables.layout import NUMBER, Layout, cells_of, find_layout, head_of, is_blank, unit_named
from seismo_core.formats.tables.reading import Table, columns_in, parse_ordered_table
from seismo_core.formats.text import parse_number, search_key
from seismo_core.formats.waveforms.digitizers import one_curve, question_several
from seismo_core.formats.waveforms.sac_headers import plain_code
from seismo_core.formats.waveforms.uneven import MIN_ROWS, evenly, in_order
from seismo_core.notices import Notice
from seismo_core.times import format_utc, parse_utc
from seismo_core.waveform import Waveform

_SECONDS = {"time_s": 1.0, "time_ms": 1e-3, "time_min": 60.0}
_UNITS = {
    "amplitude_mm": "mm",
    "amplitude_cm": "cm",
    "amplitude_in": "in",
    "amplitude_counts": "counts",
    "displacement_m": "ground-m",
    "displacement_um": "ground-um",
    "displacement_nm": "ground-nm",
}
SCALES = {
    "mm": ("mm", 1.0),
    "cm": ("mm", 10.0),
    "in": ("mm", 25.4),
    "counts": ("counts", 1.0),
    "ground-m": ("m", 1.0),
    "ground-um": ("m", 1e-6),
    "ground-nm": ("nm", 1.0),
    "": ("counts", 1.0),
}
COLUMNS = {
    "time_s": ["t_s", "seconds", "sec", "time_sec"],
    "time_ms": ["t_ms"],
    "time_min": ["t_min", "minutes"],
    "time_utc": ["utc", "datetime"],
    "time": ["t", "x"],
    "amplitude": ["amp", "y", "value", "sample"],
    **{name: [name.replace("amplitude", short) for short in ("amp", "y", "a")] for name in _UNITS},
}
_TIMES = (*_SECONDS, "time_utc", "time")
_AMPLITUDES = (*_UNITS, "amplitude")
_KEYWORDS = {
    "station": ("sta", "kstnm"),
    "channel": ("component", "comp", "kcmpnm"),
    "start": ("starttime", "begin"),
    "reftime": (),
    "tc": (),
    "cf": (),
    "delta": ("dt", "deltas", "sampleinterval", "samplinginterval"),
    "rate": ("samplingrate", "samplerate", "sps"),
    "unit": ("units",),
    "latitude": ("lat", "stla"),
    "longitude": ("lon", "stlo"),
}
_KEYWORD_LINE = re.compile(r"[#%*\s]*(?:([A-Za-z][A-Za-z_ ]*?)\s*[:=]|([A-Za-z_]+)[\s,;])[\s,;]*(.+?)[\s,;]*")


@dataclass(frozen=True)
class TextWaveform:
    waveform: Waveform
    headers: Headers
    lacks: tuple[str, ...]
    """Which of `unit` and `start` neither the file nor the user gives."""


def is_own_export(head: str) -> bool:
    """Whether a text is Smoketrace's own export. ObsPy would mistake that for one of its own text formats."""
    return head.startswith("# station:")


def is_text_waveform(file: InputFile) -> bool:
    """One or two columns of numbers, or a time and an amplitude by name and nothing about stations or pixels."""
    layout = find_layout(head_of(file.head))
    if layout is None or len(layout.rows) < MIN_ROWS or any("px" in search_key(name) for name in layout.header):
        return False
    damaged_rows = sum(not all(NUMBER.fullmatch(cell) or is_blank(cell) for cell in row) for row in layout.rows)
    if damaged_rows <= 2 and (len(layout.header) <= 2 or _shares_x(layout)):  # the reader will report the bad cell
        return True
    return len(layout.header) <= 2 + 3 * layout.all_numbers and bool(columns_in(file, COLUMNS, [_TIMES, _AMPLITUDES]))


def _shares_x(layout: Layout) -> bool:
    """Engauge writes a column x, and then each curve under its name."""
    return layout.header[0] == "x" and not {"y", "z"} & set(layout.header)


def may_be_waveform(file: InputFile) -> bool:
    """Whether a table with other columns may be a waveform, because the header or the user names the amplitudes."""
    return bool(file.head and (file.choices.columns or columns_in(file, COLUMNS, [_AMPLITUDES])))


def read_text_waveform(file: InputFile) -> TextWaveform:
    text = one_curve(file)
    given = file.choices.waveform
    head = head_of(text)
    if (layout := find_layout(head)) is None:
        raise InputError(f"{file} has no rows of numbers.")
    keywords = _keywords(head[: layout.start], layout.header_line, file.account.ignored)
    if {"reftime", "cf"} <= keywords.keys():
        file.account.format = "PNE text"
    above = cells_of(head[layout.header_line - 2], layout.separator) if layout.header_line > 1 else []
    table = parse_ordered_table(text, file, layout, _one_of_curves(_meanings(layout), layout, above, file), COLUMNS)
    notes: list[Notice] = []
    if layout.start > layout.header_line and re.match(r"\s*[-+.]?\d|#[A-Z/0]+[!?]", head[layout.start - 1]):
        notes.append(Notice("unread-rows", f"Line {layout.start} may be a damaged row. The waveform begins after it."))
    if len(named := [name for name in _AMPLITUDES if name in table.cells]) != 1:
        raise InputError(f"{file} needs exactly one column of amplitudes; choose it among {', '.join(layout.header)}.")
    values = table.numbers(named[0], optional=True)
    times, zero = _times(table, given.delta_s, keywords, notes)
    with about(file):
        unit = given.unit or _UNITS.get(named[0]) or _unit_in(keywords, notes)
        if (stated := _UNITS.get(named[0], keywords.get("unit", ""))) in SCALES.keys() - {"", unit}:
            said = f"The header says that the samples are in {stated}, but {unit} is used."
            notes.append(Notice("units-disagree", said, setting="unit"))
        times, values = in_order(times, values, notes)
        start = given.start or _start(keywords, times[0], zero, notes)
        headers = _headers(keywords, given)
        delta, samples, gaps, resolved = evenly(times - times[0], values, notes)
    if "cf" in keywords:
        notes.append(
            Notice(
                "gain-not-applied",
                f"Its magnification, CF {keywords['cf']}, is not applied: give it with the instrument.",
                setting="instrument",
            )
        )
    ours, scale = SCALES[unit]
    waveform = Waveform(start or EPOCH, delta, scale * samples, ours, gaps, (), tuple(notes), resolved)
    return TextWaveform(
        waveform, headers, tuple(name for name, known in (("unit", unit), ("start", start)) if not known)
    )


def _keywords(lines: list[str], header_line: int, ignored: list[str]) -> dict[str, str]:
    names = {other: name for name, others in _KEYWORDS.items() for other in (name, *others)}
    found = {}
    for number, line in enumerate(lines, 1):
        if (pair := _KEYWORD_LINE.fullmatch(line[:300])) and (name := names.get(search_key(pair[1] or pair[2]))):
            found[name] = pair[3]
        elif re.search(r"\w", line) and number != header_line:
            ignored.append(f"Line {number}: {line.strip()[:80]}")
    return found


def _meanings(layout: Layout) -> list[str]:
    """The meaning of each column, by name if that is known, and otherwise by order.

    A unit may follow a name, or stand in a row below.
    """
    known = {search_key(other): name for name, others in COLUMNS.items() for other in (name, *others)}
    order = {1: ["amplitude"], 2: ["time", "amplitude"]}.get(len(layout.header), [])
    order = order or ["time", *["amplitude"] * (len(layout.header) - 1)] * _shares_x(layout)
    meanings = []
    for n, name in enumerate(layout.header):
        meaning = known.get(search_key(name)) or (order[n] if order else "ignore")
        written = layout.units[n] if n < len(layout.units) else re.split(r"[\s_(\[]+", name.strip(" )]"))[-1]
        if meaning in ("time", "amplitude") and written != name and (unit := unit_named(written)):
            if f"{meaning}_{unit}" not in COLUMNS:
                meaning = f"displacement_{unit}" if f"displacement_{unit}" in COLUMNS and n else "ignore"
            else:
                meaning = f"{meaning}_{unit}"
        meanings.append(meaning)
    return meanings


def _one_of_curves(meanings: list[str], layout: Layout, above: list[str], file: InputFile) -> list[str]:
    """Select one of several curves side by side: the one that is named like the component, or else the first.

    WebPlotDigitizer has the curves' names in the row `above` the header. Columns that the user has named have priority.
    """
    chosen = renames_for(layout.header, file.choices.columns)
    times, curves = ([n for n, meaning in enumerate(meanings) if meaning in kind] for kind in (_TIMES, _AMPLITUDES))
    titles = dict(enumerate(above)) if len(times) > 1 else {}
    names = {n: titles.get(n) or titles.get(n - 1) or layout.header[n] for n in curves}
    named = [n for n in curves if names[n].casefold() == file.choices.waveform.channel.casefold()]
    kept = {}
    if not set(chosen.values()) & set(_AMPLITUDES):
        kept["curve"] = (named or curves or [0])[0]
        if len(curves) > 1 and not named:
            question_several(list(names.values()), file)
    if not set(chosen.values()) & set(_TIMES):
        kept["time"] = max((n for n in times if n < kept.get("curve", 0)), default=min(times, default=-1))
    return [IGNORE if n in times + curves and n not in kept.values() else name for n, name in enumerate(meanings)]


def _times(
    table: Table, delta_s: float | None, keywords: dict[str, str], notes: list[Notice]
) -> tuple[Array, datetime | None]:
    """The rows' times in s, and the UTC time of their zero if the column gives dates."""
    if (column := next((name for name in _TIMES if name in table.cells), None)) is None:
        with about(table.file):
            if not delta_s and ("delta" in keywords or "rate" in keywords):
                number = parse_number(re.sub(r"(?i)\s*(s|sec|hz|sps)$", "", keywords.get("delta") or keywords["rate"]))
                delta_s = number if "delta" in keywords or not number else 1 / number
            if not delta_s or delta_s < 0:
                raise UntimedWaveform("it has no column of times, so its sample interval must be given.")
        return np.arange(len(table.lines)) * delta_s, None
    if column == "time_utc" or (column == "time" and re.match(r"\d{4}-\d\d-", table.cells[column][0])):
        moments = times_of(table, table.cells[column])
        first = np.nanmin(moments)
        return (moments - first) / np.timedelta64(1, "s"), first.item().replace(tzinfo=UTC)
    if column == "time" and "reftime" not in keywords:
        notes.append(Notice("unit-assumed", "Its times are taken as seconds."))
    return table.numbers(column, optional=True) * _SECONDS.get(column, 1.0), None


def _unit_in(keywords: dict[str, str], notes: list[Notice]) -> str:
    if (named := search_key(keywords.get("unit", ""))) in ("mm", "cm", "counts"):
        return named
    if named:
        text = f"Its unit, {keywords['unit'][:30]!r}, is not one of mm, cm and counts, and is not used."
        notes.append(Notice("unit-not-known", text, "serious", setting="unit"))
    elif {"reftime", "cf"} <= keywords.keys():
        notes.append(Notice("unit-assumed", "Its amplitudes are taken as cm on the paper, as the PNE format has them."))
        return "cm"
    return ""


def _start(keywords: dict[str, str], first_s: float, zero: datetime | None, notes: list[Notice]) -> datetime | None:
    """In the PNE format, times count from REFTIME, and TC is the clock's correction."""
    times = {name: parse_utc(keywords[name].replace("_", " ")) for name in ("start", "reftime") if name in keywords}
    if "reftime" in times:
        zero = times["reftime"] + timedelta(seconds=parse_number(keywords.get("tc", "0")))
    counted = zero and zero + timedelta(seconds=first_s)
    if (stated := times.get("start")) and counted and abs((stated - counted).total_seconds()) > 0.05:
        text = f"Its header and its first row, {format_utc(counted)}, give different starts. The header is used."
        notes.append(Notice("times-disagree", text, "serious", setting="timing"))
    elif stated and not counted and first_s:
        text = f"Its start is taken as that of the first row, whose time is {first_s:g} s and not 0."
        notes.append(Notice("start-assumed", text, setting="timing"))
    return stated or counted


def _headers(keywords: dict[str, str], given: TextWaveformSettings) -> Headers:
    place: dict[str, float] = {
        axis: parse_degrees(keywords[axis], axis) for axis in ("latitude", "longitude") if axis in keywords
    }
    place |= given.model_dump(include={"latitude", "longitude"}, exclude_none=True)
    station = Station.checked(code=plain_code(given.station or keywords.get("station", ""), 8), **place)
    return Headers(station, sensor=Sensor.checked(channel=plain_code(given.channel or keywords.get("channel", ""), 8)))
