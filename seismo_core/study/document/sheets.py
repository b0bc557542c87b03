"""Making a study's sheets from scans on disk, and finding scans that have moved."""

from pathlib import Path
from typing import Any

from seismo_core.basics import InputError
from seismo_core.formats import Event, Station
from seismo_core.scan import Frame, Scan
from seismo_core.scan.source import ORIENTATIONS, fingerprint
from seismo_core.study.document.model import Study, StudyFile
from seismo_core.study.document.parts import Display, Record, Sheet


def sheet_of(scan: Scan) -> Sheet:
    """A sheet that shows the scan upright and at full contrast. A doubtful resolution is left unknown."""
    dpi = None if scan.info.dpi_warning else scan.info.tagged_dpi
    dpi_x, dpi_y = dpi or (300, 300)
    rotation, mirror = ORIENTATIONS.get(scan.info.orientation, (0, False))
    percent = 100 / (2**scan.info.bits - 1)
    return Sheet(
        path=scan.path.resolve(),
        page=scan.page,
        fingerprint=scan.fingerprint,
        frame=Frame.checked(dpi_x=dpi_x, dpi_y=dpi_y, rotation_deg=rotation, mirror=mirror),
        dpi_source="file" if dpi else "unknown",
        display=Display(
            black_percent=round(scan.tones.black * percent, 2), white_percent=round(scan.tones.white * percent, 2)
        ),
    )


def sheet_as_given(
    scan: Scan, dpi: tuple[float, float] | None, rotation_deg: float, mirror: bool, ink: str = "auto"
) -> Sheet:
    """Make a sheet for a command or a batch, which cannot ask the user. Given values override the file's tags."""
    if dpi is None and scan.info.dpi_warning:
        raise InputError(f"{scan.path}: {scan.info.dpi_warning}.", code="no-resolution")
    sheet = sheet_of(scan).changed(ink=ink)
    if dpi:
        sheet = sheet.changed(frame=sheet.frame.changed(dpi_x=dpi[0], dpi_y=dpi[1]), dpi_source="typed")
    if rotation_deg or mirror:
        sheet = sheet.changed(frame=sheet.frame.changed(rotation_deg=rotation_deg, mirror=mirror))
    return sheet


def study_of(sheet: Sheet, station: Station, event: Event, **values: Any) -> tuple[Study, str]:
    """A new study of one record, which has these values. Returns the record's key too."""
    study, key = add_sheet(Study(), sheet)
    record = study.records[key].changed(**values)
    return study.put("stations", record.station, station).put("events", record.event, event).put(
        "records", key, record
    ), key


def add_sheet(study: Study, sheet: Sheet, event: str | None = None) -> tuple[Study, str]:
    """Add a sheet with an empty record at a new station, for a new event if none is named. Returns the record's key."""
    study, sheet_key = study.add("sheets", sheet)
    study, station = study.add("stations", Station())
    if event is None:
        study, event = study.add("events", Event())
    return study.add("records", Record(event=event, station=station, sheet=sheet_key))


def check_file(file: StudyFile, path: Path) -> None:
    """Raise `InputError` unless the path holds the very file that the study was made with."""
    if not path.is_file():
        raise InputError(f"{path.name} is no longer in {path.parent}.")
    if fingerprint(path) != file.fingerprint:
        raise InputError(f"{path} is not the file that the study was made with: its content differs.")


def relocated(study: Study, file: StudyFile, path: Path) -> Study:
    """Point the study at a moved file, and at any other lost file that is in the same folder."""
    check_file(file, path)

    def found(other: StudyFile) -> Path:
        if other.fingerprint == file.fingerprint:
            return path.resolve()
        beside = path.resolve().with_name(other.path.name)
        lost = not other.path.is_file() and beside.is_file()
        return beside if lost and fingerprint(beside) == other.fingerprint else other.path

    return study.with_files(found)
