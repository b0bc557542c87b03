"""An event's records as the table of metadata that a batch reads: a row for each, to be edited together."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from seismo_core.archive.jobs import CONSTANTS, RENAMED
from seismo_core.basics import InputError, about
from seismo_core.correction import Geometry, Timing
from seismo_core.formats import Sensor, Station
from seismo_core.formats.fields import field_text, parse_field
from seismo_core.formats.instruments.one_line import spec_of
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.instruments import Instrument
from seismo_core.instruments.constants import CONSTANTS_OF
from seismo_core.notices import Notice, merged
from seismo_core.parameters import Settings, declared
from seismo_core.study.document.edits import TIMES
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name
from seismo_core.study.document.parts import ArchiveMetadata, Record
from seismo_core.times import format_utc

_PARTS: dict[str, type[Settings]] = {
    "station": Station,
    "sensor": Sensor,
    "timing": Timing,
    "geometry": Geometry,
    "metadata": ArchiveMetadata,
}
PLACES = {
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
    part, name = PLACES.get(column, ("", ""))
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
    part, name = PLACES.get(column, ("", ""))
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
        return path_of(study, record).name
    if column == "instrument":
        return instrument.name or ("" if instrument.kind == "unknown" else instrument.kind)
    part, name = PLACES[column]
    is_idle = name in _WAYS and instrument.kind != "unknown" and name not in instrument.constants_in_use
    return field_text(getattr(_part(study, record, part), name)) if applies(record, column) and not is_idle else ""


def path_of(study: Study, record: Record) -> Path:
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
            for column in (column for column in changed if PLACES.get(column, "  ")[0] == "station"):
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
            part, name = PLACES[column]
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
