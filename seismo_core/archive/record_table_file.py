"""Writing the table of an event's records to a file, and applying such a file to the records."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from seismo_core.archive.jobs import CONSTANTS, read_rows
from seismo_core.archive.record_table import PLACES, SHOWN, cell_of, doubts, field_of, path_of, with_cells
from seismo_core.basics import InputError, about
from seismo_core.formats.fields import field_text
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.instruments.one_line import spec_of
from seismo_core.formats.tables.writing import write_csv
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name
from seismo_core.words import counted, listed
from seismo_core.write_guard import protecting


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
    instrument, path = record.instrument, path_of(study, record)
    cells = {
        column: text
        for column in PLACES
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
            given[key] = {column: text for column, text in cells.items() if column in PLACES or column == "instrument"}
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
            return [part.casefold() for part in path_of(study, record).parts[-len(parts) :]] == parts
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
