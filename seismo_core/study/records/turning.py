"""Mirroring or turning a sheet that is traced already. Curves, marks and the pen's geometry go with it."""

import numpy as np

from seismo_core.basics import Point
from seismo_core.correction.direction import Reading
from seismo_core.correction.joining import line_length
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Line, Record
from seismo_core.tracing.editing.by_hand import backwards


def quarter_turned(frame: Frame, quarters: int = 1) -> Frame:
    """Turn a frame by a number of quarter turns, clockwise as the sheet is shown."""
    return frame.changed(rotation_deg=(frame.rotation_deg + quarters * (-90 if frame.mirror else 90)) % 360)


def mirrored(frame: Frame) -> Frame:
    return frame.changed(mirror=not frame.mirror)


def with_frame(study: Study, sheet: str, frame: Frame) -> tuple[Study, list[Notice]]:
    """The study with a sheet turned or mirrored, and what the user must check after that.

    A curve that would now run from right to left is reversed, because time runs to the right.
    """
    before = study.sheets[sheet].frame
    study = study.put("sheets", sheet, study.sheets[sheet].changed(frame=frame))
    notices = []
    for key, record in study.records.items():
        if record.sheet == sheet and record.traced:
            record, said = _turned(record, before, frame)
            notices += said
            study = study.put("records", key, record)
    return study, notices


def _turned(record: Record, before: Frame, frame: Frame) -> tuple[Record, list[Notice]]:
    """Adapt a record to a new frame.

    A curve that ran to the left was traced in the pen's true order, so its points keep their order.
    """
    was, now = _way_of(record, before), _way_of(record, frame)
    reverses = now < 0 <= was
    flips = (reverses or was < 0 <= now) != (frame.mirror != before.mirror)
    notices = _notices(record) if reverses else []
    if flips:
        record = _upside_down(record if was < 0 else _in_reverse_order(record))
    if reverses:
        record = _backwards(record, frame)
    return _rejoined(record, frame) if now and (flips or reverses or not was) else record, notices


def frame_for(reading: Reading, frame: Frame) -> Frame:
    """Return the frame in which a sheet that was traced backwards runs the right way."""
    return quarter_turned(frame, 2) if reading.reordered else mirrored(frame)


def reordered(record: Record, frame: Frame) -> Record:
    """Reverse the order of a record's traced lines. Time still runs to the right."""
    return _rejoined(_in_reverse_order(record), frame)


def _rejoined(record: Record, frame: Frame) -> Record:
    """Recompute the helix and a measured line length, because each line now continues at a different line's start."""
    lines = [line for line in record.lines if line.piece.stretches]
    levels = [frame.to_mm(line.piece.clicks[0])[1] for line in lines]
    slope = np.copysign(lines[0].helix_slope, levels[-1] - levels[0]) if len(lines) > 1 else lines[0].helix_slope
    record = record.changed(lines=[line.changed(helix_slope=float(slope)) for line in record.lines])
    marks = [frame.to_mm(np.reshape(line.marks_px, (-1, 2)))[:, 0] for line in lines]
    steps = np.concatenate([np.diff(np.sort(along)) for along in marks])
    if not (lines[0].mark_width_mm and len(steps)):
        return record
    record = _from_the_first_mark(record, frame, float(np.median(steps)))
    if not record.measurement("line_length_mm"):
        return record
    hours = [frame.to_mm(np.reshape(line.hour_marks_px, (-1, 2)))[::2, 0] for line in lines]
    width = max(np.ptp(frame.to_mm(line.piece.clicks)[:, 0]) for line in lines)
    length, _ = line_length(marks, hours, width, float(np.median(steps)), record.timing.mark_interval_s)
    record = record.changed(timing=record.timing.changed(line_length_mm=length and round(length, 2)))
    return record.with_measured(line_length_mm=None) if length else record


def _from_the_first_mark(record: Record, frame: Frame, spacing_mm: float) -> Record:
    """Add the curve's first mark at its expected position if it was not found, since the typed time refers to it."""
    line = record.lines[0]
    points = line.piece.curve().points_px
    along = np.maximum.accumulate(frame.to_mm(points)[:, 0])
    hidden, within = divmod(
        frame.to_mm(np.reshape(line.marks_px, (-1, 2)))[:, 0].min(initial=along[-1]) - along[0], spacing_mm
    )
    if not (line.marks_px and hidden >= 1):
        return record
    x, y = points[np.searchsorted(along, along[0] + within)].tolist()
    return record.with_line(0, marks_px=((x, y), *line.marks_px))


def _in_reverse_order(record: Record) -> Record:
    count = max(number for number, line in enumerate(record.lines, 1) if line.piece.stretches)
    lines = [line.changed(neighbours_px=()) for line in record.lines[:count][::-1]]
    lines[0] = lines[0].changed(neighbours_px=record.lines[0].neighbours_px)
    picks = {phase: pick.changed(line=max(count - 1 - pick.line, 0)) for phase, pick in record.picks.items()}
    return record.changed(lines=lines, picks=picks)


def _way_of(record: Record, frame: Frame) -> int:
    """Return 1 if the record's curves run to the right, -1 if to the left, and 0 if up or down."""
    ends = [(line.piece.clicks[0], line.piece.clicks[-1]) for line in record.lines if line.piece.stretches]
    across, down = np.diff(frame.to_mm(ends), axis=1).sum(axis=(0, 1))
    return int(np.sign(across)) if abs(across) > abs(down) else 0


def _negated(value: float | None) -> float | None:
    return value and -value


def _with_signs_changed(record: Record, *names: str) -> Record:
    """Change the signs of the named geometry and timing settings, and of their measurements."""
    geometry, timing = (
        settings.changed(**{name: _negated(value) for name, value in settings if name in names})
        for settings in (record.geometry, record.timing)
    )
    measured = {name: found.changed(value=-found.value) for name, found in record.measured.items() if name in names}
    lines = [line.changed(helix_slope=-line.helix_slope) for line in record.lines]
    return record.changed(geometry=geometry, timing=timing, measured=record.measured | measured, lines=lines)


def _upside_down(record: Record) -> Record:
    return _with_signs_changed(record, "arm_shift_mm", "skew_deg", "mark_offset_mm")


def _backwards(record: Record, frame: Frame) -> Record:
    """Reverse a record in time. Each mark then begins at what was taken to be its end."""
    record = _with_signs_changed(record, "skew_deg", "parallax_mm")
    widths = [_mark_width_mm(record, line, frame) for line in record.lines]

    def moved(point: Point, width_mm: float) -> Point:
        x, y = np.round(frame.to_px(frame.to_mm(point) - (width_mm, 0)), 2).tolist()
        return x, y

    def turned(line: Line, width_mm: float) -> Line:
        ends = dict(line.hour_marks_px)
        return line.changed(
            piece=backwards(line.piece),
            marks_px=[ends.get(mark) or moved(mark, width_mm) for mark in line.marks_px[::-1]],
            hour_marks_px=[(end, start) for start, end in line.hour_marks_px[::-1]],
            slips_px=(),
        )

    lines = list(map(turned, record.lines, widths))
    timed = record.timing.timed_mark_px
    starts = {
        old: new
        for line, now in zip(record.lines, lines, strict=True)
        for old, new in zip(line.marks_px, now.marks_px[::-1], strict=True)
    }
    return record.changed(
        lines=lines,
        geometry=record.geometry.changed(pivot="left" if record.geometry.pivot == "right" else "right"),
        timing=record.timing.changed(timed_mark_px=timed and starts.get(timed, moved(timed, max(widths)))),
    )


def _mark_width_mm(record: Record, line: Line, frame: Frame) -> float:
    if line.mark_width_mm or len(line.marks_px) < 2:
        return line.mark_width_mm or 0.0
    spacing = np.median(np.diff(np.sort(frame.to_mm(line.marks_px)[:, 0])))
    return float(spacing * record.timing.mark_length_s / record.timing.mark_interval_s)


def _notices(record: Record) -> list[Notice]:
    notices = []
    if record.timing.timed_mark_px is None and (record.timing.first_mark or record.timing.start):
        text = "Time now runs the other way. The time that you gave belongs to the record's new beginning: check it."
        notices.append(Notice("time-reversed", text, setting="timing"))
    if not record.timing.mark_length_s and any(line.marks_px and not line.mark_width_mm for line in record.lines):
        text = "The marks' length is not known, so each now stands at its end. Find the marks again, or move them."
        notices.append(Notice("marks-at-their-ends", text, "serious", setting="timing"))
    if any(line.slips_px for line in record.lines):
        text = "The baseline slips held for the other direction of time, and were removed. Mark them again."
        notices.append(Notice("slips-removed", text, "serious", setting="curve"))
    return notices
