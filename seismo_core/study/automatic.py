"""A record with its time marks, or all its lines, found without the user's help."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from seismo_core.basics import InputError, Point, Progress, no_progress, part_between
from seismo_core.correction import Timing
from seismo_core.correction.joining import fit_line_length, on_the_beat
from seismo_core.study.model import Line, Record
from seismo_core.tracing.editing.review import shares

if TYPE_CHECKING:  # the tracer brings numba, which the window does not wait for
    from seismo_core.tracing import Tracer


@dataclass(frozen=True)
class Found:
    record: Record
    told: tuple[str, ...]
    """What was found."""
    warnings: tuple[str, ...]


def with_marks(record: Record, tracer: "Tracer", progress: Progress = no_progress) -> Found:
    """The marks of every traced line, and their style. They replace any that were there."""
    from seismo_core.tracing.marks.finding import find_marks

    traced = [index for index, line in enumerate(record.lines) if line.piece.stretches]
    if not traced:
        raise InputError("Trace the record first: the marks are looked for along its curve.")
    timing, curves = record.timing, [record.lines[index].piece.curve().points_px for index in traced]
    spacing = timing.paper_speed_mm_min and timing.paper_speed_mm_min * timing.mark_interval_s / 60
    found = find_marks(tracer, curves, stylus=timing.mark_style == "stylus", spacing_mm=spacing, progress=progress)
    points, warnings = list(found.points_px), list(found.warnings)
    along = [tracer.frame.to_mm(np.reshape(marks, (-1, 2)))[:, 0] for marks in points]
    length = timing.line_length_mm
    if length is None and len(curves) > 2:
        width = float(np.median([np.ptp(tracer.frame.to_mm(curve)[:, 0]) for curve in curves[1:-1]]))
        if length := fit_line_length(along, width, found.spacing_mm):
            warnings.append(
                f"A line is taken to be {length:.1f} mm long, or {length / found.spacing_mm:.2f} mark intervals. If "
                "the scan lacks a whole interval at the paper's join, or shows one twice, give the line length."
            )
    if length and len(curves) > 1:
        kept = on_the_beat(along, length, found.spacing_mm)
        if dropped := [
            str(index + 1) for index, keep, marks in zip(traced, kept, points, strict=True) if marks and not keep
        ]:
            warnings.append(f"The marks on line(s) {', '.join(dropped)} do not keep the beat, and were left out.")
        points = [marks if keep else () for marks, keep in zip(points, kept, strict=True)]
    if not points[0]:
        warnings.append("The first line has no marks, so the first mark is on a later one.")
    for index, marks in zip(traced, points, strict=True):
        record = record.with_line(index, marks_px=marks)
    seconds = round(found.length_mm / found.spacing_mm * timing.mark_interval_s, 2)
    timing = timing.changed(
        mark_style=found.style,
        mark_length_s=min(seconds, 30) if found.style == "gap" or found.offset_mm else 0,
        mark_offset_mm=round(found.offset_mm, 2) or None,
        line_length_mm=length and round(length, 2),
    )
    hours = f", {len(found.long_px)} of them long like an hour mark" * bool(found.long_px)
    told = f"Found {sum(map(len, points))} {found.style} marks, {found.spacing_mm:.2f} mm apart{hours}."
    return Found(record.changed(timing=timing), (told,), tuple(warnings))


def with_whole_sheet(
    record: Record,
    tracer: "Tracer",
    *,
    upward: bool = False,
    crop_px: tuple[Point, Point] | None = None,
    progress: Progress = no_progress,
) -> Found:
    """Every line of the sheet in place of the record's own. Time runs right, and down the sheet unless `upward`."""
    from seismo_core.tracing.sheet.lines import trace_sheet

    sheet = trace_sheet(tracer, crop_px, part_between(progress, 0, 0.9))
    lines = [Line(piece=piece, rest_line_px=rest) for piece, rest in zip(sheet.pieces, sheet.rests_px, strict=True)]
    record = record.changed(lines=tuple(lines[::-1] if upward else lines), picks={})
    traced, flagged = shares(sheet.pieces, tracer.frame)
    told = (
        f"Found {len(lines)} lines, {sheet.spacing_mm:.2f} mm apart and sloping {sheet.tilt_deg:.2f}°, read "
        f"{'upward' if upward else 'downward'}. {traced:.1%} is traced; {flagged:.1%} is to be reviewed."
    )
    lost = [str(number) for number, line in enumerate(record.lines, 1) if line.piece.curve().missing]
    warnings = [
        f"The ink is too tangled or faint to follow on parts of line(s) {', '.join(lost)}; they are left as missing."
    ] * bool(lost)
    try:
        marked = with_marks(record, tracer, part_between(progress, 0.9, 1))
    except InputError as error:
        return Found(record, (told,), (*warnings, str(error)))
    return Found(marked.record, (told, *marked.told), (*warnings, *marked.warnings))


def as_given(record: Record, timing: Timing) -> Record:
    """What the user gave outranks what was found: a mark's length, and a start that is to time the record alone."""
    if timing.mark_length_s:
        marks = {"mark_length_s": timing.mark_length_s, "mark_offset_mm": timing.mark_offset_mm}
        record = record.changed(timing=record.timing.changed(**marks))
    if timing.start and not timing.first_mark:
        record = record.changed(lines=tuple(line.changed(marks_px=()) for line in record.lines))
    return record
