"""A record with its time marks, or all its lines, found without the user's help."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from seismo_core.basics import Array, Cancelled, InputError, Point, Progress, no_progress, part_between
from seismo_core.correction import Timing
from seismo_core.correction.joining import line_length, on_the_beat
from seismo_core.notices import Notice
from seismo_core.study.document.parts import Line, Record
from seismo_core.words import counted, joined

if TYPE_CHECKING:  # the tracer imports numba, which would delay the window's start
    from seismo_core.tracing import Tracer
    from seismo_core.tracing.search.router import Router
    from seismo_core.tracing.sheet.summary import SheetSummary

_SPEED_ERROR_PERCENT = 2.0
"""One standard deviation of a line's speed from its neighbours'. Clockwork drums wander by about this much."""


@dataclass(frozen=True)
class Found:
    record: Record
    told: tuple[str, ...]
    """What was found."""
    warnings: tuple[Notice, ...]
    summary: "SheetSummary | None" = None
    speed_mm_min: float | None = None
    """The paper speed that the marks give."""


def with_marks(
    record: Record,
    tracer: "Tracer",
    progress: Progress = no_progress,
    router: "Router | None" = None,
    whole_turns: bool = False,
) -> Found:
    """The marks of every traced line, and their style. They replace any that were there.

    `whole_turns` says that each line is known to end where the next begins.
    """
    from seismo_core.tracing.marks.finding import find_marks

    traced = [index for index, line in enumerate(record.lines) if line.piece.stretches]
    if not traced:
        text = "Trace the record first: the marks are looked for along its curve."
        raise InputError(text, code="not-traced", setting="curve")
    timing = record.timing
    curves = [record.lines[index].piece.curve().points_px for index in traced]
    spacing = timing.paper_speed_mm_min and timing.paper_speed_mm_min * timing.mark_interval_s / 60
    found = find_marks(
        tracer, curves, stylus=timing.mark_style == "stylus", spacing_mm=spacing, router=router, progress=progress
    )
    record = record.with_line(0, neighbours_px=found.neighbours_px)
    points = [line.starts_px for line in found.lines]
    warnings = list(found.warnings)
    along = [tracer.frame.to_mm(np.reshape(marks, (-1, 2)))[:, 0] for marks in points]
    speed = round(found.spacing_mm * 60 / timing.mark_interval_s, 3)
    typed_length = length = None if record.measurement("line_length_mm") else timing.line_length_mm
    told = []
    if length is None and len(curves) > 1:
        width = (
            float(np.median([np.ptp(tracer.frame.to_mm(curve)[:, 0]) for curve in curves[1:-1]]))
            if len(curves) > 2
            else _width_mm(curves, tracer)
        )
        hours = [tracer.frame.to_mm(np.reshape(line.long_px, (-1, 2)))[::2, 0] for line in found.lines]
        length, extra = line_length(along, hours, width, found.spacing_mm, timing.mark_interval_s)
        if length:
            taken = f"A line is {length:.1f} mm long, or {length / found.spacing_mm:.2f} mark intervals"
            if whole_turns and not extra:
                told.append(f"{taken}.")
            elif extra is None:
                text = (
                    f"{taken}. No hour marks confirm that. If the scan leaves out part of the paper, or shows a part "
                    "twice, the length is wrong by whole intervals. Give the line length if you know it."
                )
                warnings.append(Notice("line-length-unconfirmed", text, setting="timing"))
            else:
                told.append(f"{taken}, as the hour marks confirm.")
    if length and len(curves) > 1:
        on_beat = on_the_beat(along, length, found.spacing_mm)
        if dropped := [
            str(index + 1) for index, keep, marks in zip(traced, on_beat, points, strict=True) if marks and not keep
        ]:
            text = f"The marks on line {joined(dropped)} do not keep the beat, and were left out."
            warnings.append(Notice("marks-left-out", text, setting="timing"))
        points = [marks if keep else () for marks, keep in zip(points, on_beat, strict=True)]
    if not any(points):
        return _speed_alone(record, found.spacing_mm, speed)
    if not points[0]:
        first = next(index for index, marks in zip(traced, points, strict=True) if marks) + 1
        text = f"The first line shows no marks, so the first mark is the first on line {first}."
        warnings.append(Notice("first-mark-hidden", text, "serious", setting="timing"))
    for index, marks, line in zip(traced, points, found.lines, strict=True):
        piece = record.lines[index].piece
        piece = line.removal.of_piece(piece) if marks and line.removal else piece
        record = record.with_line(
            index,
            piece=piece,
            marks_px=marks,
            hour_marks_px=line.long_px if marks else (),
            mark_width_mm=round(found.length_mm, 3) if marks else None,
        )
    seconds = round(found.length_mm / found.spacing_mm * timing.mark_interval_s, 2)
    timing = timing.changed(
        mark_style=found.style,
        mark_length_s=min(seconds, 30) if found.style == "gap" else 0,
        mark_offset_mm=None,
        line_length_mm=length and round(length, 2),
    )
    measured = ["mark_length_s", *(["line_length_mm"] if length and not typed_length else [])]
    record = record.changed(timing=timing).with_measured(**dict.fromkeys(measured))
    if timing.paper_speed_mm_min is None and max(map(len, points)) < 2:
        record = _with_speed_of_neighbours(record, speed)
        text = f"The paper speed, {speed:.2f} mm/min, is from the neighbours' marks."
        warnings.append(Notice("speed-from-neighbours", text, setting="timing"))
    long = sum(len(line.long_px) for line in found.lines)
    like_hours = f", {long} of them long like an hour mark" if long else ""
    told.insert(0, f"Found {sum(map(len, points))} {found.style} marks, {found.spacing_mm:.2f} mm apart{like_hours}.")
    return Found(record, tuple(told), tuple(warnings), speed_mm_min=speed)


def _with_speed_of_neighbours(record: Record, speed: float) -> Record:
    percent = record.timing.speed_error_percent or _SPEED_ERROR_PERCENT
    timing = record.timing.changed(paper_speed_mm_min=speed, speed_error_percent=percent)
    return record.changed(timing=timing).with_measured(
        paper_speed_mm_min=speed * percent / 100, speed_error_percent=None
    )


def with_neighbours(record: Record, tracer: "Tracer", progress: Progress = no_progress) -> Found:
    """The course of the lines beside the record's own, from which the paper's shape is measured."""
    from seismo_core.tracing.marks.neighbours import neighbours, rough_course

    curves_px = [line.piece.curve().points_px for line in record.lines if line.piece.stretches]
    if not curves_px:
        raise InputError("Trace the record first.", code="not-traced", setting="curve")
    progress(0)
    router = tracer.router(tuple(curves_px[0][0]))
    others = neighbours(router, [router.strokes.from_px(curve) for curve in curves_px], tracer.curvature_per_mm)
    courses = [rough_course(router.strokes, curve) for curve in others.values()]
    return Found(
        record.with_line(0, neighbours_px=courses), (f"Found {counted(len(courses), 'neighbouring line')}.",), ()
    )


def _speed_alone(record: Record, spacing_mm: float, speed: float) -> Found:
    record = record if record.timing.paper_speed_mm_min else _with_speed_of_neighbours(record, speed)
    told = f"The lines beside the curve have marks {spacing_mm:.2f} mm apart, which gives {speed:.2f} mm/min."
    warning = Notice(
        "speed-from-neighbours",
        "No mark shows on the curve itself, and its own speed may differ by a few per cent from its neighbours'. "
        "Give a mark by hand, or the time at which the curve starts.",
        setting="timing",
    )
    return Found(record, (told,), (warning,), speed_mm_min=speed)


def _width_mm(curves: list[Array], tracer: "Tracer") -> float:
    """Of two lines, either of which may be short."""
    return float(np.ptp(tracer.frame.to_mm(np.vstack(curves))[:, 0]))


def with_whole_sheet(
    record: Record,
    tracer: "Tracer",
    *,
    upward: bool = False,
    crop_px: tuple[Point, Point] | None = None,
    progress: Progress = no_progress,
    ignore_tear: bool = False,
) -> Found:
    """Every line of the sheet in place of the record's own. Time runs right, and down the sheet unless `upward`."""
    from seismo_core.tracing.sheet.lines import trace_sheet

    sheet = trace_sheet(tracer, crop_px, upward, part_between(progress, 0, 0.9), ignore_tear)
    lines = [Line(piece=piece, rest_line_px=rest) for piece, rest in zip(sheet.pieces, sheet.rests_px, strict=True)]
    record = record.changed(lines=tuple(lines[::-1] if upward else lines), picks={})
    told = [
        f"Found {len(lines)} lines, {sheet.spacing_mm:.2f} mm apart and sloping {sheet.tilt_deg:.2f}°, read "
        f"{'upward' if upward else 'downward'}.",
    ]
    if sheet.overlap_mm:
        told.append(f"The paper's ends overlapped, so {sheet.overlap_mm:.0f} mm of each line show twice. One is used.")
    warnings = []
    if lost := [
        str(number)
        for number, line in enumerate(record.lines, 1)
        if any(stretch.kind == "missing" for stretch in line.piece.stretches)
    ]:
        text = (
            f"The ink is too tangled or faint to follow in places, which are left as missing. Lines: {', '.join(lost)}."
        )
        warnings.append(Notice("stretches-missing", text, "serious", setting="curve"))
    try:
        progress(0.9)
        if sheet.lines_left:
            raise Cancelled
        marked = with_marks(record, tracer, part_between(progress, 0.9, 1), sheet.router, bool(sheet.overlap_mm))
        record = marked.record
        told = [*told, *marked.told]
        warnings = [*warnings, *marked.warnings]
    except InputError as error:
        warnings.append(error.notice)
    except Cancelled:
        total = len(lines) + sheet.lines_left
        text = f"Stopped with {len(lines)} of {total} lines traced, before the marks were looked for."
        warnings.append(Notice("stopped", text, "serious", setting="curve"))
    # The drum moves sideways by one line spacing per turn. That slopes the lines, but the deflections stay upright.
    turn_mm = record.timing.line_length_mm or _width_mm([piece.curve().points_px for piece in sheet.pieces], tracer)
    helix = round((-1 if upward else 1) * sheet.spacing_mm / turn_mm, 6)
    record = record.changed(lines=[line.changed(helix_slope=helix) for line in record.lines])
    summary = sheet.summary_of([line.piece for line in record.lines][:: -1 if upward else 1])
    return Found(record, (told[0], _in_words(summary), *told[1:]), tuple(warnings), summary)


def _in_words(summary: "SheetSummary") -> str:
    strong = f"Strong parts ({summary.strong_percent:.0f} % of the length)"
    parts = (
        (strong, summary.strong_traced_percent, summary.strong_flagged_percent),
        ("Quiet parts", summary.quiet_traced_percent, summary.quiet_flagged_percent),
    )
    said = [
        f"{name}: {traced:.1f} % traced, {flagged:.1f} % flagged."
        for name, traced, flagged in parts
        if traced is not None
    ]
    left = (
        f"Ink left unexplained: {summary.unexplained_percent:.1f} % of all ink, "
        f"and {summary.strong_unexplained_percent:.1f} % of the ink in the strong parts."
    )
    return " ".join([*said, left])


def as_given(found: Found, timing: Timing) -> Record:
    """Return the found record, with the user's timing settings in place of those that were found.

    A given mark length is kept. If a start time is given without a first mark, the found marks are removed.
    """
    record, speed = found.record, found.speed_mm_min
    if timing.mark_length_s:
        marks = {"mark_length_s": timing.mark_length_s, "mark_offset_mm": timing.mark_offset_mm}
        record = record.changed(timing=record.timing.changed(**marks))
    if timing.start and not timing.first_mark:
        record = record.changed(lines=tuple(line.changed(marks_px=()) for line in record.lines))
        if speed and not timing.paper_speed_mm_min:
            record = _with_speed_of_neighbours(record, speed)
    return record
