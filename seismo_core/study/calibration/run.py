"""From clicks on a sheet to a fitted calibration, drawn in the scan's pixels."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np

from seismo_core.basics import Array, InputError, Point, Progress, no_progress, part_between
from seismo_core.correction import Correction, DrumLine, Timing, correct
from seismo_core.formats.instruments.catalogue import shipped
from seismo_core.instruments import Instrument
from seismo_core.instruments.calibration import CalibrationFit, fit_calibration
from seismo_core.instruments.calibration.fitting import CALIBRATED
from seismo_core.scan import Frame
from seismo_core.study.calibration.settings import CalibrationTrace
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Line, Record
from seismo_core.study.records.automatic import with_marks
from seismo_core.study.records.processing import drum_lines
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.piece import Piece

if TYPE_CHECKING:
    from seismo_core.tracing import Tracer

_ANY_TIME = datetime(1950, 1, 1, tzinfo=UTC)
_SPEED_ERRORS_PERCENT = {"its own marks": 0.3, "the record's marks": 1.0, "the marks beside it": 1.5, "as given": 1.5}
"""The assumed error of the paper speed, by its source. A clockwork drum's speed varies by one or two per cent."""


@dataclass(frozen=True)
class RecordCalibration:
    fit: CalibrationFit
    fitted_px: Array
    predicted_px: Array | None
    timing: str
    """Where the paper speed comes from."""


def traced_calibration(
    record: Record, tracer: "Tracer", clicks: Sequence[Point], progress: Progress = no_progress
) -> CalibrationTrace:
    """Trace the ink through the clicks, and find any time marks on it or beside it."""
    trace = CalibrationTrace(step=record.calibration.step)
    if len(clicks) < 2:
        return trace.changed(piece=Piece(clicks=tuple(clicks)))
    ordered = sorted(clicks, key=lambda click: tracer.frame.to_mm(click)[0])
    piece = Editor(tracer, part_between(progress, 0, 0.7)).through(ordered)
    with suppress(InputError):  # no marks
        found = with_marks(record.changed(lines=(Line(piece=piece),), picks={}), tracer, part_between(progress, 0.7, 1))
        line = found.record.lines[0]
        return trace.changed(piece=line.piece, marks_px=line.marks_px, speed_mm_min=found.speed_mm_min)
    return trace.changed(piece=piece)


def _timed_anyhow(timing: Timing, **values: object) -> Timing:
    return timing.changed(first_mark=_ANY_TIME, start=_ANY_TIME, timed_mark_px=None, clock_notes="", **values)


def _speed_nearby(record: Record, frame: Frame, point_px: Array) -> float | None:
    """Return the paper speed on the record's nearest line, at the same place along the paper."""
    with suppress(InputError):
        lines = drum_lines(record)
        if sum(len(line.marks_px) for line in lines) > 1:
            nearest = int(np.argmin([np.hypot(*(line.curve.points_px - point_px).T).min() for line in lines]))
            correction = correct(lines, frame, record.geometry, _timed_anyhow(record.timing, delta_s=1))
            time_s = (correction.time_at(nearest, tuple(point_px)) - correction.waveform.start).total_seconds()
            return float(correction.drum_speed_mm_min(np.array([time_s]))[0])
    return None


def _corrected(record: Record, frame: Frame) -> tuple[Correction, float, str]:
    """Return the corrected calibration trace, the paper speed, and the source of that speed."""
    trace = record.calibration
    curve = record.calibration.piece.curve()
    has_marks = len(trace.marks_px) > 1
    speeds = {
        "its own marks": trace.speed_mm_min if has_marks else None,
        "the record's marks": None if has_marks else _speed_nearby(record, frame, np.median(curve.points_px, axis=0)),
        "the marks beside it": trace.speed_mm_min,
        "as given": record.timing.paper_speed_mm_min,
    }
    if not (known := [(source, speed) for source, speed in speeds.items() if speed]):
        text = "No time marks were found near the calibration, so the paper speed must be given."
        raise InputError(text, code="no-paper-speed", setting="timing")
    source, speed = known[0]
    given = next((line for line in record.lines if line.rest_line_px), None)
    along = np.subtract(*given.rest_line_px[::-1]) if given and given.rest_line_px else frame.to_px((10, 0))
    rest = curve.points_px[-1]
    line = DrumLine(
        curve,
        trace.marks_px if has_marks else (),
        (tuple(rest), tuple(rest + along)),
        helix_slope=given.helix_slope if given else 0.0,
    )
    timing = _timed_anyhow(
        record.timing,
        paper_speed_mm_min=speed,
        mark_style="gap",
        mark_length_s=0,
        mark_offset_mm=None,
        speed_error_percent=max(_SPEED_ERRORS_PERCENT[source], 0 if has_marks else record.timing.speed_error_percent),
        delta_s=max(float(f"{60 / speed * frame.pixel_mm / 2:.1g}"), 0.001),
    )
    return correct([line], frame, record.geometry, timing), speed, source


def entered_for(record: Record) -> Instrument:
    """The constants that a calibration is compared with."""
    now, replaced = record.instrument, record.calibration.replaced
    if replaced is None or now.source != CALIBRATED or now.kind != replaced.kind:
        return now
    gain_was_fitted = any("gain" in pair for pair in now.correlations)
    return replaced if gain_was_fitted else replaced.changed(gain=now.gain)


def with_calibrated(record: Record, fit: CalibrationFit) -> Record:
    return record.changed(
        instrument=fit.instrument, calibration=record.calibration.changed(replaced=entered_for(record))
    )


def calibrate_record(study: Study, key: str) -> RecordCalibration:
    """Fit the calibration that is traced for a record. The record's instrument says which kind it is."""
    record = study.record(key)
    if (sheet := study.sheet_of(record)) is None or not record.calibration.piece.stretches:
        raise InputError("No calibration is traced on this record's sheet.")
    correction, speed, source = _corrected(record, sheet.known_frame())
    fit = fit_calibration(correction.waveform, entered_for(record), record.calibration.step, shipped(), speed)
    predicted = None if fit.predicted is None else correction.on_scan(fit.predicted)
    timing = f"The paper speed is {speed:.4g} mm/min, {source if source == 'as given' else f'from {source}'}."
    return RecordCalibration(fit, correction.on_scan(fit.fitted), predicted, timing)
