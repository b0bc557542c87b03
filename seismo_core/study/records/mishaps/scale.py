"""Marks that do not agree with the resolution, the paper speed and the mark interval that were given."""

from collections.abc import Sequence

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record
from seismo_core.study.records.mishaps.mishap import Cure, Mishap, record_cure

_TOLERANCE = 0.07
"""A drum's speed may differ from its nominal speed by this fraction."""
_MIN_STEPS = 3
"""The check needs this many distances between marks. With fewer, the user may just have left some marks out."""
_MINUTES = 60
_USUAL_DPI = (100, 150, 200, 240, 300, 400, 500, 600, 800, 1016, 1200, 1600, 2400)
_USUAL_INTERVALS_S = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 1800, 3600)


def scale_mishap(study: Study, key: str) -> Mishap | None:
    """Check the spacing of the marks. The corrected record is not needed, since a wrong scale may make that fail."""
    record = study.records[key]
    frame, timing = study.sheets[record.sheet or ""].frame, record.timing
    marks = [np.sort(frame.to_mm(np.reshape(line.marks_px, (-1, 2)))[:, 0]) for line in record.lines]
    steps = np.concatenate([np.diff(along) for along in marks])
    if len(steps) < _MIN_STEPS:
        return None
    spacing = float(np.median(steps[steps <= 1.2 * np.percentile(steps, 25)]))
    by_minutes = spacing > 0 and _marks_minutes(record, frame, marks, spacing)
    if by_minutes and timing.mark_interval_s > _MINUTES:
        text = (
            f"Every 60th mark is long, like an hour mark. So the mark interval is probably 60 s, and not "
            f"{timing.mark_interval_s:g} s."
        )
        return Mishap(Notice("wrong-scale", text, "serious", "timing"), (_interval_cure(key, _MINUTES),))
    if timing.paper_speed_mm_min is None or spacing == 0:
        return None
    expected = timing.paper_speed_mm_min * timing.mark_interval_s / 60
    if abs((ratio := spacing / expected) - 1) < _TOLERANCE:
        return None
    dpi = _nearest(frame.dpi_x * ratio, _USUAL_DPI) or round(frame.dpi_x * ratio)
    speed = float(f"{timing.paper_speed_mm_min * ratio:.3g}")
    causes = {f"the resolution is {dpi:g} dpi and not {frame.dpi_x:g}": _resolution_cure(key, dpi)}
    interval = _nearest(timing.mark_interval_s * ratio, _USUAL_INTERVALS_S)
    if interval and not (by_minutes and timing.mark_interval_s == _MINUTES):
        causes[f"the mark interval is {interval:g} s"] = _interval_cure(key, interval)
    causes[f"the paper speed is {speed:g} mm/min"] = _speed_cure(key, speed)
    text = (
        f"The marks are {spacing:.3g} mm apart, but the paper speed and the mark interval give {expected:.3g} mm. "
        f"Perhaps {', or '.join(causes)}. A wrong resolution makes the amplitudes wrong too."
    )
    return Mishap(Notice("wrong-scale", text, "serious", "timing"), tuple(causes.values()))


def _nearest(value: float, usual: Sequence[float]) -> float | None:
    nearest = min(usual, key=lambda candidate: abs(candidate / value - 1))
    return nearest if abs(nearest / value - 1) < _TOLERANCE / 2 else None


def _marks_minutes(record: Record, frame: Frame, marks: list[Array], spacing_mm: float) -> bool:
    """Whether the long marks are mostly 60 marks apart."""
    length = record.timing.line_length_mm or max(np.ptp(along) for along in marks if len(along)) + spacing_mm
    hours = [
        frame.to_mm(start)[0] + number * length
        for number, line in enumerate(record.lines)
        for start, _ in line.hour_marks_px
    ]
    return len(hours) > 1 and abs(np.median(np.diff(np.sort(hours))) / spacing_mm / _MINUTES - 1) < _TOLERANCE


def _rescaled(record: Record, name: str, factor: float) -> Record:
    """Multiply a timing setting by `factor`, if the setting was measured and so depends on the wrong scale."""
    if not (found := record.measurement(name)):
        return record
    timing = record.timing.changed(**{name: round(found.value * factor, 2)})
    return record.changed(timing=timing).with_measured(**{name: None})


def _interval_cure(key: str, interval_s: float) -> Cure:
    def edit(record: Record) -> Record:
        record = _rescaled(record, "mark_length_s", interval_s / record.timing.mark_interval_s)
        return record.changed(timing=record.timing.changed(mark_interval_s=interval_s))

    return record_cure(f"Use marks {interval_s:g} s apart", key, edit, f"--mark-interval {interval_s:g}")


def _speed_cure(key: str, speed: float) -> Cure:
    def edit(record: Record) -> Record:
        return record.changed(timing=record.timing.changed(paper_speed_mm_min=speed))

    return record_cure(f"Use {speed:g} mm/min", key, edit, f"--paper-speed {speed:g}")


def _resolution_cure(key: str, dpi: float) -> Cure:
    def apply(study: Study) -> tuple[Study, list[Notice]]:
        sheet = study.records[key].sheet or ""
        frame = study.sheets[sheet].frame
        scale = frame.dpi_x / dpi
        frame = frame.changed(dpi_x=dpi, dpi_y=round(frame.dpi_y / scale, 2))
        study = study.put("sheets", sheet, study.sheets[sheet].changed(frame=frame, dpi_source="measured"))
        notices = []
        for other, record in study.records.items():
            if record.sheet == sheet:
                lines = [
                    line.changed(mark_width_mm=line.mark_width_mm and line.mark_width_mm * scale)
                    for line in record.lines
                ]
                study = study.put("records", other, _rescaled(record.changed(lines=lines), "line_length_mm", scale))
                if record.measurement("arm_length_mm"):
                    text = "The arm was estimated at the old resolution. Estimate it again."
                    notices.append(Notice("arm-outdated", text, "serious", "geometry"))
        return study, notices

    return Cure(f"Use {dpi:g} dpi", apply, f"--dpi {dpi:g}")
