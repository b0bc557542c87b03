"""An event's records as the table of metadata that a batch reads: a row for each, to be edited together."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from pydantic.fields import FieldInfo

from seismo_core.archive.jobs import CONSTANTS, RENAMED, read_rows
from seismo_core.basics import InputError, about
from seismo_core.correction import Geometry, Timing
from seismo_core.formats import Sensor, Station
from seismo_core.formats.fields import field_text, parse_field
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.one_line import spec_of
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.formats.tables.writing import write_csv
from seismo_core.instruments import Instrument
from seismo_core.instruments.constants import CONSTANTS_OF
from seismo_core.notices import Notice, merged
from seismo_core.parameters import Settings, declared
from seismo_core.study.document.edits import TIMES
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name
from seismo_core.study.document.parts import ArchiveMetadata, Record
from seismo_core.times import format_utc
from seismo_core.words import counted, listed
from seismo_core.write_guard import protecting

_PARTS: dict[str, type[Settings]] = {
    "station": Station,
    "sensor": Sensor,
    "timing": Timing,
    "geometry": Geometry,
    "metadata": ArchiveMetadata,
}
_PLACES = {
    RENAMED.get(name, name): (part, name)
    for part, model in _PARTS.items()
    for name, field in model.model_fields.items()
    if declared(field)
} | {name: ("instrument", name) for name in CONSTANTS}
"""For each column: the part of a record that holds the value, and the value's name in that part."""
SHOWN = (
    "file",
    "station",
    "channel",
    "polarity",
    "instrument",
    "gain",
    "period_s",
    "damping",
    "galvo_period_s",
    "galvo_damping",
    "friction",
    "clock_correction_s",
    "clock_drift_s_day",
    "first_mark",
    "start",
    "paper_speed_mm_min",
    "mark_interval_s",
    "arm_length_mm",
    "pivot",
    "arm_shift_mm",
    "drum_radius_mm",
    "skew_deg",
    "azimuth_deg",
    "latitude",
    "longitude",
    "elevation_m",
    "network",
    "location",
)
_WAYS = {"gain": {"gain_as": "gain"}, "damping": {"damping_as": "h"}}
"""Typing one of these constants also selects the form in which the instrument's constant is given."""


def field_of(column: str) -> FieldInfo | None:
    """Return the field that a column edits, or None for the columns `file` and `instrument`."""
    part, name = _PLACES.get(column, ("", ""))
    return _PARTS.get(part, Instrument).model_fields[name] if part else None


def _part(study: Study, record: Record, part: str) -> Any:
    sheet = study.sheet_of(record)
    return (
        study.stations[record.station]
        if part == "station"
        else sheet and sheet.metadata
        if part == "metadata"
        else getattr(record, part)
    )


def applies(record: Record, column: str) -> bool:
    """Whether a record has this setting. A waveform file has no pen, and a mechanical instrument no galvanometer."""
    part, name = _PLACES.get(column, ("", ""))
    if part == "instrument":
        instrument = record.instrument
        usual = CONSTANTS_OF.get(instrument.kind, instrument.constants_in_use)
        return instrument.kind == "unknown" or name in (*usual, *instrument.optional_constants)
    on_paper = part in ("timing", "geometry", "metadata") and column != "clock_correction_s"
    return column != "file" and not (on_paper and record.digital)


def cell_of(study: Study, key: str, column: str) -> str:
    record = study.records[key]
    instrument = record.instrument
    if column == "file":
        return _path(study, record).name
    if column == "instrument":
        return instrument.name or ("" if instrument.kind == "unknown" else instrument.kind)
    part, name = _PLACES[column]
    is_idle = name in _WAYS and instrument.kind != "unknown" and name not in instrument.constants_in_use
    return field_text(getattr(_part(study, record, part), name)) if applies(record, column) and not is_idle else ""


def _path(study: Study, record: Record) -> Path:
    file = record.digital or study.sheet_of(record)
    assert file
    return file.path


def with_cells(study: Study, rows: Mapping[str, Mapping[str, str]]) -> Study:
    """Apply edited cells to a study. `rows` maps record keys to cells, and a blank cell means the default.

    An error names the record. A cell that equals the record's present value changes nothing, so the rows of one station
    do not all have to be edited together.
    """
    before, study = study, _with_stations_renamed(study, rows)
    given: dict[tuple[str, str], str] = {}
    for key, cells in rows.items():
        with about(full_name(key, before)):
            changed = {
                column: text.strip()
                for column, text in cells.items()
                if not _says_the_same(before, key, column, text.strip())
            }
            if "instrument" in changed:  # the row's constants then override those of the new instrument
                changed |= {name: cells[name] for name in CONSTANTS if cells.get(name, "").strip()}
            study = _with_row(study, key, changed)
            for column in (column for column in changed if _PLACES.get(column, "  ")[0] == "station"):
                value = cell_of(study, key, column)
                if (earlier := given.setdefault((study.records[key].station, column), value)) != value:
                    raise InputError(f"Another row gives this station the {_title(column).lower()} {earlier}.")
    return study.without_unused(before)


def _title(column: str) -> str:
    return str(field.title) if (field := field_of(column)) else column


def _with_stations_renamed(study: Study, rows: Mapping[str, Mapping[str, str]]) -> Study:
    """A station whose records all get one new code is the same station, and keeps its position and its picks."""
    for station_key, station in study.stations.items():
        own = [key for key, record in study.records.items() if record.station == station_key]
        code, *others = {rows.get(key, {}).get("station", "").strip() for key in own} or {""}
        if code and not others and code.upper() not in (other.code.upper() for other in study.stations.values()):
            study = study.put("stations", station_key, station.changed(code=code))
    return study


def doubts(before: Study, study: Study, keys: Sequence[str]) -> list[Notice]:
    """Warn if an edit gave a station the same channel twice, or removed the seconds from a time."""
    notices = []
    names = [full_name(key, study) for key in keys]
    for key, name in zip(keys, names, strict=True):
        old, new = before.records[key], study.records[key]
        alike = [other for other in keys if _channel(study, other) == _channel(study, key)]
        if len(alike) > 1 and new.sensor.channel and _channel(before, key) != _channel(study, key):
            notices.append(Notice("record-twice", "Its station now has this channel twice.").about(name))
        for setting in sorted(TIMES):
            then, now = getattr(old.timing, setting), getattr(new.timing, setting)
            if then and then != now == then.replace(second=0, microsecond=0):
                text = (
                    f"Its time was {format_utc(then)}, and now has no seconds. A spreadsheet drops them unless the "
                    "column is text."
                )
                notices.append(Notice("seconds-lost", text, "serious", setting="timing").about(name))
    return merged(notices)


def _channel(study: Study, key: str) -> tuple[str, str, str]:
    record = study.records[key]
    return record.station, record.sensor.location, record.sensor.channel


def _says_the_same(study: Study, key: str, column: str, text: str) -> bool:
    if column == "instrument" and text and text == spec_of(study.records[key].instrument):
        return True
    return column == "file" or text == cell_of(study, key, column)


def _with_row(study: Study, key: str, cells: Mapping[str, str]) -> Study:
    record = study.records[key]
    if "instrument" in cells:
        record = record.changed(instrument=_instrument(study, record, cells["instrument"]))
    if "station" in cells:
        study, station = _station_coded(study, key, cells["station"])
        record = record.changed(station=station)
    values: dict[str, dict[str, Any]] = {}
    for column, text in cells.items():
        if (field := field_of(column)) and column != "station":
            part, name = _PLACES[column]
            if applies(record, column):
                with about(_title(column)):
                    values.setdefault(part, {})[name] = parse_field(name, field, text) if text else field.default
            elif text and text != field_text(field.default):
                raise InputError(f"This record has no setting {field.title!r}.")
    for part, given in values.items():
        if part == "instrument":
            given |= _implied(record.instrument, given)
        new = _part(study, record, part).changed(**given)
        if part == "station":
            study = study.put("stations", record.station, new)
        elif part == "metadata" and record.sheet:
            study = study.put("sheets", record.sheet, study.sheets[record.sheet].changed(metadata=new))
        else:
            record = record.changed(**{part: new})
    return study.put("records", key, record)


def _instrument(study: Study, record: Record, text: str) -> Instrument:
    """Return the instrument that a cell names. If it names only a kind of instrument, the constants are kept."""
    if text.lower() in CONSTANTS_OF:
        return record.instrument.changed(kind=text.lower(), name="")
    time = record.timing.first_mark or record.timing.start or study.events[record.event].time
    return parse_instrument(text, time, complete=False) if text else Instrument()


def _implied(instrument: Instrument, given: Mapping[str, Any]) -> dict[str, str]:
    implied = {name: way for constant, ways in _WAYS.items() if given.get(constant) for name, way in ways.items()}
    if instrument.kind == "unknown" and any(given.values()):
        implied["kind"] = "galvanometric" if given.get("galvo_period_s") else "mechanical"
    return implied


def _station_coded(study: Study, key: str, code: str) -> tuple[Study, str]:
    """Find the study's station with a code, or add one.

    A new station takes the position of the record's old station if the old station had no code.
    """
    for station_key, station in study.stations.items():
        if code and station.code.upper() == code.upper():
            return study, station_key
    own = study.records[key].station
    is_alone = all(record.station != own for other, record in study.records.items() if other != key)
    old = study.stations[own]
    new = old.changed(code=code) if is_alone or not old.code else Station.checked(code=code)
    return (study.put("stations", own, new), own) if is_alone else study.add("stations", new)


def write_table(study: Study, keys: Sequence[str], path: Path) -> list[Notice]:
    """Write the table in the format of `metadata.csv`, with paths relative to the table's folder."""
    rows = [_exported(study, key, path.resolve().parent) for key in keys]
    names = dict.fromkeys([*SHOWN, *(name for row in rows for name in row)])
    columns = [name for name in names if any(row.get(name) for row in rows)]
    with protecting(study.paths):
        write_csv(path, [columns, *([for_spreadsheet(row.get(name, "")) for name in columns] for row in rows)])
    notices = []
    if others := [full_name(key, study) for key in keys if study.records[key].instrument.kind == "poles-zeros"]:
        notices.append(Notice("not-in-table", f"A table cannot hold the poles and zeros of {listed(others)}."))
    if any(row["file"].startswith("..") or Path(row["file"]).is_absolute() for row in rows if "dpi" in row):
        text = "Some scans lie outside the table's folder. For a batch, save the table in a folder that holds them all."
        notices.append(Notice("outside-folder", text, "info"))
    return notices


def for_spreadsheet(text: str) -> str | float:
    """Prepare cells for a spreadsheet. A negative number must not be text, or it would be escaped like a formula."""
    with suppress(ValueError):
        return float(text) if text.startswith("-") else text
    return text


def _exported(study: Study, key: str, folder: Path) -> dict[str, str]:
    record = study.records[key]
    instrument, path = record.instrument, _path(study, record)
    cells = {
        column: text
        for column in _PLACES
        if (text := cell_of(study, key, column)) and (field := field_of(column)) and text != field_text(field.default)
    }
    with suppress(ValueError):  # another drive on Windows
        path = Path(os.path.relpath(path, folder))
    cells["file"] = path.as_posix()
    has_columns = set(instrument.constants_in_use) - {"coupling"} <= set(CONSTANTS) and not instrument.coupling
    if instrument.errors or not has_columns or instrument.kind == "poles-zeros":
        cells = {column: text for column, text in cells.items() if column not in CONSTANTS}
        cells["instrument"] = spec_of(instrument)
    if sheet := study.sheet_of(record):
        frame, rests = sheet.frame, [line.rest_line_px for line in record.lines if line.rest_line_px]
        is_upward = len(rests) > 1 and frame.to_mm(rests[0][0])[1] > frame.to_mm(rests[-1][0])[1]
        cells |= {
            "dpi": field_text(frame.dpi_x) if sheet.dpi_source != "unknown" else "",
            "page": str(sheet.page + 1) if sheet.page else "",
            "rotation_deg": field_text(frame.rotation_deg or None),
            "mirror": "true" if frame.mirror else "",
            "ink": "" if sheet.ink == "auto" else sheet.ink,
            "lines": "up" if is_upward else "",
        }
    return cells


def import_table(study: Study, keys: Sequence[str], file: InputFile) -> tuple[Study, list[Notice]]:
    """Apply a table to the records that match each row's `file`, or else its `station` and `channel`.

    A blank cell changes nothing. If one row cannot be read, the whole table is refused.
    """
    rows, refused = read_rows(file, [["file", "station"]])
    for row, cause in refused.items():
        raise InputError(cause if str(file) in cause else f"{file}, {row[0].lower()}{row[1:]}: {cause}")
    given, unmatched = dict[str, dict[str, str]](), []
    for line, cells in rows.items():
        if not (found := _records_for(study, keys, cells)):
            unmatched.append(cells.get("file") or " ".join(filter(None, map(cells.get, ("station", "channel")))))
        for key in found:
            if key in given:
                raise InputError(f"{file}, line {line}: an earlier row is for {full_name(key, study)} too.")
            given[key] = {column: text for column, text in cells.items() if column in _PLACES or column == "instrument"}
    if not given:
        raise InputError(
            f"No row of {file} matches a record of this event. A row that has a file is matched by that file's "
            "whole name. Other rows are matched by their station and channel."
        )
    notices = []
    if unmatched:
        notices.append(
            Notice("no-such-record", f"No record matches {counted(len(unmatched), 'row')}: {listed(unmatched)}.")
        )
    if rescaled := [full_name(key, study) for key, dpi in _dpis(study, keys, rows) if dpi]:
        text = f"The table gives another resolution for {listed(rescaled)}. Change that in the Trace tab."
        notices.append(Notice("not-from-table", text, setting="curve"))
    with about(file):
        edited = with_cells(study, given)
    return edited, [*notices, *doubts(study, edited, keys)]


def _dpis(study: Study, keys: Sequence[str], rows: Mapping[int, Mapping[str, str]]) -> list[tuple[str, bool]]:
    """For each sheet that has a resolution in the table, say whether it differs from the study's."""
    return [
        (key, float(cells["dpi"]) != round(sheet.frame.dpi_x, 8) or sheet.dpi_source == "unknown")
        for cells in rows.values()
        for key in _records_for(study, keys, cells)
        if "dpi" in cells and (sheet := study.sheet_of(study.records[key]))
    ]


def _records_for(study: Study, keys: Sequence[str], cells: Mapping[str, str]) -> list[str]:
    """Find a row's records by file name. If several match, the folder, page, station and channel decide."""

    def fits(key: str, column: str) -> bool:
        record = study.records[key]
        if column in ("file", "folder"):
            parts = [part.casefold() for part in PurePosixPath(cells["file"].replace("\\", "/")).parts if part != ".."]
            parts = parts[-1:] if column == "file" else parts
            return [part.casefold() for part in _path(study, record).parts[-len(parts) :]] == parts
        if column == "page":
            return (sheet := study.sheet_of(record)) is None or sheet.page + 1 == float(cells.get("page", 1))
        return column not in cells or cell_of(study, key, column).casefold() == cells[column].casefold()

    codes = ("station", "channel", "location", "network")
    if "file" not in cells:
        return [key for key in keys if "station" in cells and fits(key, "station") and fits(key, "channel")]
    found = [key for key in keys if fits(key, "file") and fits(key, "page")]
    for column in ("folder", *codes):
        narrower = [key for key in found if fits(key, column)]
        found = narrower if len(found) > 1 and (narrower or column != "folder") else found
    return found
