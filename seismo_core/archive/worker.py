"""One sheet, from its scan to its files. This runs in a worker."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from threadpoolctl import threadpool_limits

from seismo_core.archive.jobs import Job, Layout
from seismo_core.archive.outcomes import RESULT, SheetOutcome, recall, write_result
from seismo_core.basics import THREADS, InputError
from seismo_core.correction import Geometry, Timing
from seismo_core.file_kinds import STUDY
from seismo_core.files import make_folder, write_files
from seismo_core.formats import Event, Sensor, Station
from seismo_core.formats.input_file import InputFiles
from seismo_core.notices import catching_libraries, shortened
from seismo_core.scan import Scan
from seismo_core.scan.source import fingerprint
from seismo_core.study import Study, export_record, load_study, save_study
from seismo_core.study.document.parts import ArchiveMetadata
from seismo_core.study.document.sheets import sheet_as_given, study_of
from seismo_core.study.document.storage import SUFFIX
from seismo_core.study.records.automatic import Found, as_given, with_whole_sheet
from seismo_core.study.records.folds import folds_of
from seismo_core.write_guard import Guard, WouldReplace, digest, guarding, unsealed

_PROTECTED = "It was not traced again, since its study has been edited. To redo it, delete that study."


def finished(job: Job) -> SheetOutcome | None:
    """Return the outcome of an earlier run if it is still valid. It is always valid if someone edited the study."""
    before = recall(job.target(RESULT))
    if not job.target(SUFFIX).is_file():
        return None
    if before and before.digest == job.digest and (not before.waveform or job.target(job.waveform_suffix).is_file()):
        return before
    try:
        _guard(job).check({job.target(SUFFIX): STUDY})
    except InputError:
        return _protected(job)
    return None


def _guard(job: Job) -> Guard:
    """Make the write guard for a job.

    Studies from before format 3 have no seal. For these, the result file has the fingerprint of the unedited study.
    """
    guard = Guard({Path(job.scan)}, "batch", overwrite=job.overwrite)
    study = job.target(SUFFIX)
    before = recall(job.target(RESULT))
    with suppress(OSError, InputError):
        content = study.read_bytes()
        if before and fingerprint(study) == before.study_fingerprint:
            guard.digests[study.resolve()] = digest(unsealed(content)[0])
    return guard


def _protected(job: Job) -> SheetOutcome:
    """The outcome of a sheet whose study may not be replaced."""
    outcome = recall(job.target(RESULT))
    if outcome is None:
        waveform = job.sheet + job.waveform_suffix if job.target(job.waveform_suffix).is_file() else ""
        outcome = SheetOutcome(
            sheet=job.sheet, state="done" if waveform else "untimed", study=job.sheet + SUFFIX, waveform=waveform
        )
        try:
            study = load_study(job.target(SUFFIX))
            outcome = outcome.changed(scan_fingerprint=fingerprint(Path(job.scan)))
            outcome = described(outcome, study, record_of(outcome, study), Path(job.output), [])
        except InputError as error:
            outcome = SheetOutcome(sheet=job.sheet, state="failed", remarks=str(error))
    return outcome.changed(protected=True, remarks=f"{_PROTECTED} {outcome.remarks}".strip())


def record_of(outcome: SheetOutcome, study: Study) -> str:
    """The key of the record that was traced on a batch's sheet. A reviewer may have added others to the study."""
    file, _, number = outcome.sheet.rpartition("#")
    file, page = (file, int(number) - 1) if number.isdecimal() else (outcome.sheet, 0)
    name = outcome.folds.get("image_file", PurePosixPath(file).name)
    for key, record in study.records.items():
        sheet = study.sheet_of(record)
        if sheet and sheet.page == page and (sheet.fingerprint == outcome.scan_fingerprint or sheet.path.name == name):
            return key
    raise InputError(f"The study has no record on the sheet {outcome.sheet}.")


def work(job: Job) -> SheetOutcome:
    """Digitize one sheet without raising an error. Each worker uses one core, so that n workers use n cores."""
    os.environ[THREADS] = "1"
    try:
        with threadpool_limits(1), guarding(_guard(job)), catching_libraries(lambda _: None):
            return _digitize(job)
    except InputError as error:
        advice = " Give it in a column dpi." if error.code == "no-resolution" else ""
        return SheetOutcome(sheet=job.sheet, state="failed", remarks=f"{error}{advice}")
    except MemoryError:
        return SheetOutcome(sheet=job.sheet, state="failed", remarks="The memory ran out. Use fewer workers.")
    except Exception as error:
        return SheetOutcome(
            sheet=job.sheet, state="failed", remarks=f"Smoketrace has a fault here ({type(error).__name__}: {error})."
        )


def _traced(job: Job, files: InputFiles) -> tuple[Study, str, Found]:
    from seismo_core.tracing import Tracer  # brings numba, which only workers need

    layout, timing, station, metadata = job.part(Layout), job.part(Timing), job.part(Station), job.part(ArchiveMetadata)
    given = {"geometry": job.part(Geometry), "sensor": job.part(Sensor), "instrument": job.instrument(files)}
    with Scan(Path(job.scan), layout.page - 1, None if layout.ink == "auto" else layout.ink == "light") as scan:
        dpi = (layout.dpi, layout.dpi) if layout.dpi else None
        sheet = sheet_as_given(scan, dpi, layout.rotation_deg, layout.mirror, layout.ink).changed(metadata=metadata)
        study, key = study_of(sheet, station, Event(), **given, timing=timing, swing_mm=layout.swing_mm)
        record = study.records[key]
        scan.load()
        tracer = Tracer(scan, sheet.frame, arm_length_mm=record.geometry.signed_arm_mm, swing_mm=layout.swing_mm)
        found = with_whole_sheet(record, tracer, upward=layout.lines == "up", ignore_tear=layout.ignore_tear)
    return study.put("records", key, as_given(found, timing)), key, found


def _digitize(job: Job) -> SheetOutcome:
    files = InputFiles()
    study, key, found = _traced(job, files)
    saved = job.target(SUFFIX)
    waveform = job.target(job.waveform_suffix)
    summary = found.summary
    make_folder(saved.parent)
    try:
        save_study(study, saved)
    except WouldReplace:  # someone saved it while the sheet was being traced
        return _protected(job)
    job.target(RESULT).unlink(missing_ok=True)
    outcome = SheetOutcome(
        sheet=job.sheet,
        state="untimed",
        study=job.sheet + SUFFIX,
        digest=job.digest,
        study_fingerprint=fingerprint(saved),
        scan_fingerprint=fingerprint(Path(job.scan)),
        unexplained_percent=summary.unexplained_percent if summary else None,
        strong_unexplained_percent=summary.strong_unexplained_percent if summary else None,
    )
    try:
        if found.record.timing.first_mark and not any(line.marks_px for line in found.record.lines):
            raise InputError("No time marks were found.")
        remarks = [*found.warnings, *export_record(study, key, waveform).warnings]
        outcome = outcome.changed(state="done", waveform=job.sheet + job.waveform_suffix)
    except InputError as error:
        remarks = [error.notice, *found.warnings]
        with suppress(InputError):  # a waveform that we wrote from an earlier version of the row would now be wrong
            write_files({}, removing={waveform: None})
    outcome = described(outcome, study, key, Path(job.output), shortened([*files.notices, *remarks]))
    # Written last, so that its presence shows that the other files are complete.
    write_result(Path(job.output), outcome)
    return outcome


def described(outcome: SheetOutcome, study: Study, key: str, folder: Path, remarks: Sequence[str]) -> SheetOutcome:
    """The outcome with the figures and the metadata of a record, whose waveform, if it has one, is in the folder."""
    from seismo_core.tracing.editing.review import shares

    record = study.records[key]
    sheet = study.sheet_of(record)
    assert sheet
    folds = folds_of(study, key, None)
    if outcome.waveform:
        with suppress(OSError, ValueError, KeyError):  # the side file also has the times of the samples
            folds = json.loads((folder / f"{outcome.waveform}.json").read_bytes())["folds"]
    traced, flagged = shares([line.piece for line in record.lines], sheet.frame)
    lacking = [f"FOLDS lacks: {folds['missing']}."] if folds["missing"] else []
    return outcome.changed(
        flagged_percent=round(100 * flagged, 1),
        traced_percent=round(100 * traced, 1),
        lines=len(record.lines),
        marks=sum(len(line.marks_px) for line in record.lines),
        remarks=" ".join([*remarks, *lacking]),
        folds=folds,
    )
