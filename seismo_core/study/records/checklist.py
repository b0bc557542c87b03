"""What an exported record rests on: what was measured, typed or assumed, and what is still to be reviewed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from seismo_core.correction import Correction
from seismo_core.correction.direction import hour_marks_fit
from seismo_core.correction.hours import extra_intervals
from seismo_core.correction.paper_shape import MIN_LINES
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record, Sheet
from seismo_core.study.listing import Listing
from seismo_core.study.records.mishaps.checks import Checks
from seismo_core.times import format_utc
from seismo_core.words import counted

Basis = Literal["unreviewed", "assumed", "typed", "measured"]
_ORDER: tuple[Basis, ...] = ("unreviewed", "assumed", "typed", "measured")


@dataclass(frozen=True)
class Item:
    topic: str
    basis: Basis
    text: str


def checklist(study: Study, key: str, correction: Correction | None, checks: Checks) -> list[Item]:
    """List what a record's export relies on, with the items that most need checking first.

    A record from a waveform file has no correction.
    """
    record = study.records[key]
    items = [*_review(record, checks), *_sensor(record)]
    if correction and (sheet := study.sheet_of(record)):
        items += [*_sheet(sheet, correction, checks), *_time(record, correction), *_geometry(record, correction)]
    return sorted(items, key=lambda item: _ORDER.index(item.basis))


def checklist_table(items: list[Item]) -> Listing:
    return Listing(("What", "How known", "Remarks"), [[item.topic, item.basis, item.text] for item in items])


def _review(record: Record, checks: Checks) -> Iterator[Item]:
    for notice in checks.notices:
        yield Item("Suspected mishap", "unreviewed", notice.text)
    for notice in checks.dismissed:
        yield Item("Suspected mishap", "typed", f"The record was kept as it is, after this question: {notice.text}")
    curves = [line.piece.curve() for line in record.lines]
    if flags := sum(len(curve.doubts) for curve in curves):
        yield Item("Curve", "unreviewed", f"{counted(flags, 'flagged part')}.")
    if missing := sum(len(curve.missing) for curve in curves):
        yield Item("Curve", "assumed", f"{counted(missing, 'missing part')}, filled in.")
    if clipped := sum(len(curve.clipped) for curve in curves):
        yield Item("Curve", "assumed", f"{counted(clipped, 'clipped part')}, where the true amplitude is larger.")


def _sensor(record: Record) -> Iterator[Item]:
    if record.sensor.polarity == "unknown":
        yield Item("Polarity", "assumed", "It is not known. Positive is as recorded, which is up on a sheet.")
    else:
        yield Item("Polarity", "typed", f"{record.sensor.polarity.capitalize()}.")
    instrument = record.instrument
    if not instrument.complete:
        yield Item(
            "Gain", "assumed", "The instrument is not known, so the samples cannot be turned into ground motion."
        )
        return
    error = instrument.errors.get("gain")
    gain = f"{instrument.gain:g}" if instrument.gain else "As the instrument's constants give it"
    source = f" Source: {instrument.source}" if instrument.source else ""
    yield Item("Gain", "typed", f"{gain}{f' ± {error:g}' if error else ', with no stated uncertainty'}.{source}")


def _sheet(sheet: Sheet, correction: Correction, checks: Checks) -> Iterator[Item]:
    x, y = sheet.frame.dpi_x, sheet.frame.dpi_y
    dpi = f"{x:g} dpi" if x == y else f"{x:g} x {y:g} dpi"
    if sheet.dpi_source == "file":
        yield Item("Resolution", "assumed", f"{dpi}, as the scan's file says.")
    else:
        yield Item("Resolution", "measured" if sheet.dpi_source == "measured" else "typed", f"{dpi}.")
    if checks.direction_shown:
        yield Item("Direction of time", "measured", "The earthquake's shape or the hour marks confirm it.")
    elif any(notice.code == "wrong-direction" for notice in (*checks.notices, *checks.dismissed)):
        yield Item("Direction of time", "assumed", "As traced, although the sheet suggests another direction.")
    else:
        yield Item("Direction of time", "assumed", "Left to right. Nothing on the sheet confirms it.")
    if shape := correction.paper_shape:
        text = f"{shape.size_mm:.2f} mm rms was removed. {shape.noise_mm:.2f} mm remains as noise at long periods."
        yield Item("Paper's shape", "measured", text)
    else:
        text = f"It is left in. Removing it needs {MIN_LINES} lines, and must be switched on."
        yield Item("Paper's shape", "assumed", text)


def _time(record: Record, correction: Correction) -> Iterator[Item]:
    timing = record.timing
    marks, inferred = map(len, correction.mark_times_s())
    if given := timing.first_mark if marks else timing.start:
        agree = " The hour marks agree with its minutes." if hour_marks_fit(correction.profiles, timing) else ""
        yield Item("Time", "typed", f"{format_utc(given)} at {'a mark' if marks else 'the start of the curve'}.{agree}")
    if timing.clock_notes.strip():
        yield Item("Clock correction", "typed", f"{timing.clock_notes}.")
    elif timing.clock_correction_s or timing.clock_drift_s_day:
        yield Item(
            "Clock correction", "typed", f"{timing.clock_correction_s:+g} s, {timing.clock_drift_s_day:+g} s/day."
        )
    else:
        yield Item("Clock correction", "assumed", "None. The station's clock is taken to have kept UTC exactly.")
    percent = timing.speed_error_percent
    error = f" Its uncertainty is {percent:g} %." if percent else ""
    if marks > 1:
        more = f", and {inferred} more that were inferred" if inferred else ""
        speed = correction.drum_speed_mm_min(np.linspace(0, correction.waveform.duration_s, 50)).mean()
        yield Item(
            "Paper speed",
            "measured",
            f"{speed:.3g} mm/min on average, from {marks} marks{more}, taken as {timing.mark_interval_s:g} s "
            f"apart.{error}",
        )
    elif record.measurement("paper_speed_mm_min"):
        yield Item(
            "Paper speed", "measured", f"{timing.paper_speed_mm_min:g} mm/min, from the neighbouring lines.{error}"
        )
    else:
        yield Item(
            "Paper speed", "typed", f"{timing.paper_speed_mm_min:g} mm/min.{error or ' No uncertainty is stated.'}"
        )
    if len(correction.profiles) > 1:
        yield _line_length(record, correction)


def _line_length(record: Record, correction: Correction) -> Item:
    """Minute marks give the length only up to a whole number of their intervals. Hour marks give that number."""
    item = _setting(record, "Line length", "line_length_mm", " mm", "Each line begins where the one before it ends.")
    if item.basis != "measured":
        return item
    lines, timing = correction.profiles, record.timing
    steps = np.concatenate([np.diff(line.marks_mm) for line in lines])
    hours = [np.sort(line.hour_marks_mm) for line in lines]
    length = timing.line_length_mm or 0.0
    if len(steps) and extra_intervals(hours, length, float(np.median(steps)), timing.mark_interval_s) == 0:
        return replace(item, text=f"{item.text} The hour marks confirm it.")
    doubt = "No hour marks confirm it. Unless the scan's ends overlap, it may be wrong by whole mark intervals."
    return replace(item, basis="assumed", text=f"{item.text} {doubt}")


def _geometry(record: Record, correction: Correction) -> Iterator[Item]:
    lines = record.lines[: len(correction.profiles)]
    if all(line.rest_line_px for line in lines):
        found = any(line.helix_slope for line in lines)
        yield Item(
            "Rest line",
            "measured" if found else "typed",
            "Found with the sheet's lines." if found else "Given by two points.",
        )
    else:
        yield Item("Rest line", "measured", "Fitted to the curve.")
    yield _setting(record, "Arm length", "arm_length_mm", " mm", "No pen arc, as on a photographic record.")
    if record.geometry.arm_length_mm and record.geometry.model == "cadek":
        yield _setting(record, "Arm shift", "arm_shift_mm", " mm", "None.")
    yield _setting(record, "Skew", "skew_deg", "°", "None.")


def _setting(record: Record, topic: str, name: str, unit: str, if_empty: str) -> Item:
    if found := record.measurement(name):
        error = f" ± {found.error:.2g}{unit} (one standard deviation)" if found.error else unit
        return Item(topic, "measured", f"{found.value:g}{error}.")
    value = (dict(record.geometry) | dict(record.timing))[name]
    return Item(topic, "typed", f"{value:g}{unit}.") if value else Item(topic, "assumed", if_empty)
