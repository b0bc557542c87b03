"""`smoketrace digitize` and `smoketrace sheet`: from a scan to a waveform in one go."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seismo_core.basics import InputError, about
from seismo_core.file_kinds import OVERLAY, STUDY
from smoketrace.cli import common
from smoketrace.cli.common import option
from smoketrace.cli.correcting import Correcting, RestLine, Slips, WaveformFile, baseline, export, points_in
from smoketrace.cli.outputs import writes_files
from smoketrace.cli.run import Run
from smoketrace.cli.scanning import ScanFile, Scanning, Via, clicks_of, limit_warnings

if TYPE_CHECKING:
    from seismo_core.study.document.parts import Record
    from seismo_core.tracing.piece import Flag


class Order(StrEnum):
    down = "down"
    up = "up"


StudyFile = Annotated[Path | None, option("FILE", "Also save a study, to review the curve in the window.")]


def _flags(record: "Record") -> "list[Flag]":
    return [flag for line in record.lines for stretch in line.piece.stretches for flag in stretch.flags]


def _marks(record: "Record") -> dict[str, Any]:
    marks = [mark for line in record.lines for mark in line.marks_px]
    return {
        "marks": len(marks),
        "hour_marks": sum(len(line.hour_marks_px) for line in record.lines),
        "mark_style": record.timing.mark_style if marks else None,
        "first_mark_px": marks[0] if marks else None,
        "doubts": len(_flags(record)),
        "clipped": sum(len(line.piece.curve().clipped) for line in record.lines),
    }


@writes_files(output=None, study=STUDY)
@common.with_option_groups
def digitize(
    scan_path: ScanFile,
    via: Via,
    output: WaveformFile,
    *,
    first_mark: Annotated[str | None, option("UTC", "The time of the first mark on the traced stretch.")] = None,
    start: Annotated[str | None, option("UTC", "When the curve begins, if it shows no mark of its own.")] = None,
    marks: Annotated[Path | None, option("FILE", "The marks as x_px and y_px, instead of searching for them.")] = None,
    rest_line: RestLine = None,
    slip: Slips = None,
    study: StudyFile = None,
    scanning: Scanning,
    how: Correcting,
    as_json: common.AsJson = False,
    run: Run,
) -> None:
    """Trace through a few points, find the time marks, correct, and write the waveform."""
    from seismo_core.study import save_study
    from seismo_core.study.records.automatic import as_given, with_marks, with_neighbours
    from seismo_core.tracing.editing.editor import Editor

    if bool(first_mark) == bool(start):
        raise InputError("Give --first-mark; or, if the curve shows no mark, --start.")
    if start and marks:
        raise InputError("--marks goes with --first-mark.")
    clicks = clicks_of(via)
    rest, slips = baseline(rest_line, slip)
    new_study = how.study_maker(run, how.timing(first_mark, start), swing_mm=scanning.swing)
    given = points_in(run, marks)
    with scanning.tracer(run, scan_path, how.geometry().signed_arm_mm) as (tracer, on_sheet):
        made, key = new_study(on_sheet)
        record = made.records[key]
        with common.progress_bar("Tracing") as progress:
            piece = Editor(tracer, progress).through([(x, y) for x, y in clicks])
        record = record.with_line(0, piece=piece, marks_px=given, rest_line_px=rest, slips_px=slips)
        if not (marks or (start and how.paper_speed)):
            with about(scan_path):
                found = with_marks(record, tracer)
                if first_mark and not found.record.lines[0].marks_px:
                    raise InputError(f"no mark shows on the curve. {found.told[0]} Give --marks, or else --start.")
            record = as_given(found, record.timing)
            run.warn(found.warnings)
        elif record.geometry.remove_paper_shape:
            record = with_neighbours(record, tracer).record
    made, arm = how.with_arm(run, made.put("records", key, record), key)
    summary = export(run, made, key, output, {"marks": marks} if marks else {})
    if study:
        save_study(made, study)
    places = {"marks_px": record.lines[0].marks_px} if as_json else {}
    run.report(summary | arm | _marks(record) | places, as_json, limit_warnings(_flags(record), scanning.swing))


@writes_files(output=None, study=STUDY, overlay=OVERLAY)
@common.with_option_groups
def sheet(
    scan_path: ScanFile,
    *,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A .sac, .mseed, .txt or .csv file.")] = None,
    study: StudyFile = None,
    overlay: Annotated[Path | None, option("FILE", "A PNG of the scan with the curves, flags and marks on it.")] = None,
    first_mark: Annotated[str | None, option("UTC", "The time of the sheet's first mark, or of --timed-mark.")] = None,
    start: Annotated[
        str | None, option("UTC", "The time at which the first line begins. Only --paper-speed then gives the timing.")
    ] = None,
    lines: Annotated[Order, typer.Option(help="The direction in which the drum lines follow each other.")] = Order.down,
    line_length: Annotated[float | None, option("MM", "The drum's circumference; otherwise from the marks.")] = None,
    crop: Annotated[str | None, option("X1,Y1,X2,Y2", "Look only between these corners, in pixels.")] = None,
    ignore_tear: Annotated[bool, typer.Option("--ignore-tear", help="Trace a sheet that seems to be torn.")] = False,
    scanning: Scanning,
    how: Correcting,
    as_json: common.AsJson = False,
    run: Run,
) -> None:
    """Find and trace every drum line of a sheet, and join them into one waveform.

    Time runs to the right; for a sheet that runs the other way, add --mirror.
    """
    from seismo_core.study import save_study
    from seismo_core.study.records.automatic import as_given, with_whole_sheet
    from seismo_core.study.records.overlay import write_overlay
    from seismo_core.tracing.editing.review import shares

    if output and bool(first_mark) == bool(start):
        raise InputError("--output needs either --first-mark, or --start with --paper-speed.")
    if start and how.paper_speed is None:
        raise InputError("--start goes with --paper-speed.")
    new_study = how.study_maker(run, how.timing(first_mark, start, line_length), swing_mm=scanning.swing)
    corners = common.numbers(crop, "--crop", "X1,Y1,X2,Y2") if crop else None
    with scanning.tracer(run, scan_path, how.geometry().signed_arm_mm) as (tracer, on_sheet):
        made, key = new_study(on_sheet)
        record = made.records[key]
        with common.progress_bar("Tracing") as progress, about(scan_path):
            found = with_whole_sheet(
                record,
                tracer,
                upward=lines == Order.up,
                progress=progress,
                ignore_tear=ignore_tear,
                crop_px=((corners[0], corners[1]), (corners[2], corners[3])) if corners else None,
            )
        record = as_given(found, record.timing)
        run.warn([*found.warnings, *limit_warnings(_flags(record), scanning.swing)])
        made, summary = how.with_arm(run, made.put("records", key, record), key)
        if overlay:
            write_overlay(overlay, tracer.paper.scan, record)
    if study:  # before the export, so that the tracing is not lost if that fails
        save_study(made, study)
    if output:
        if first_mark and not any(line.marks_px for line in record.lines):
            raise InputError(
                f"{scan_path}: no time marks were found. Use --start with --paper-speed, or click the marks in the "
                "study that --study saves."
            )
        summary = export(run, made, key, output, {}) | summary
    traced, flagged = shares([line.piece for line in record.lines], tracer.frame)
    result = {
        "lines": len(record.lines),
        "order": lines.value,
        "traced_percent": 100 * traced,
        "flagged_percent": 100 * flagged,
        **(asdict(found.summary) if found.summary else {}),
    }
    run.report({**summary, **result, **_marks(record), "line_length_mm": record.timing.line_length_mm}, as_json)
