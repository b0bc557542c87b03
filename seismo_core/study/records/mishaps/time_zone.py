"""A record whose earthquake does not come when the origin time says, as when the sheet kept local time."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.correction import Correction
from seismo_core.correction.clock_notes import parse_notes
from seismo_core.correction.earthquake import STEP_MM, above_the_noise, envelope, largest_earthquake
from seismo_core.earth.sphere import separation_km
from seismo_core.notices import Notice
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record
from seismo_core.study.records.mishaps.mishap import Mishap, record_cure
from seismo_core.times import format_utc

_FASTEST_KM_S, _SURFACE_KM_S, _SLOWEST_KM_S = 17.0, 3.5, 2.5
"""Speeds along the surface: the limit for P waves, the usual speed of the largest waves, and the slowest waves."""
_ANTIPODE_KM = 20_000.0
_CLOCK_S, _CODA_S = 120.0, 600.0
"""The largest expected error of a station's clock, and the time that even a near earthquake lasts."""
_ZONES_H = np.arange(-14, 14.5, 0.5)
_HALF_HOUR_COST_S = 1200
"""Time zones with half hours are rare, so one is suggested only if it fits better by this much."""


def time_mishap(study: Study, key: str, correction: Correction) -> Mishap | None:
    record, waveform = study.records[key], correction.waveform
    event, station = study.events[record.event], study.stations[record.station]
    if event.time is None:
        return None
    known = separation_km(event.position, station.position) if event.position and station.position else None
    nearest, furthest = (0.0, _ANTIPODE_KM) if known is None else (known, known)
    first, last = nearest / _FASTEST_KM_S - _CLOCK_S, furthest / _SLOWEST_KM_S + _CODA_S
    step_s = STEP_MM * 60 / float(correction.drum_speed_mm_min(np.linspace(0, waveform.duration_s, 50)).mean())
    times = np.arange(0, waveform.duration_s + step_s, step_s)
    sizes = envelope(np.interp(times, waveform.times_s, waveform.samples))
    times += (waveform.start - event.time).total_seconds()
    due = (times > first) & (times < last)
    if span := largest_earthquake(sizes):
        if (above_the_noise(sizes) & due).any():
            return None
        seen, subject = float(times[span][sizes[span].argmax()]), "The largest waves come"
    elif times[-1] > first and times[0] < 2 * last:  # it may be a part of the coda
        return None
    else:
        seen, subject = float(times.mean()), "The record lies"
    text = (
        f"{subject} {_duration(abs(seen))} {'after' if seen > 0 else 'before'} the earthquake's origin time, "
        f"{format_utc(event.time)[:19]} UTC. That earthquake's waves cannot arrive then. The sheet's time may be "
        "local time, or a date "
        "may be wrong."
    )
    zones = _ZONES_H[(seen - 3600 * _ZONES_H > first) & (seen - 3600 * _ZONES_H < last) & (_ZONES_H != 0)]
    notice = Notice("wrong-time", text, "serious", "timing")
    if known is None or not len(zones):
        return Mishap(notice)
    zone = _likeliest(zones, seen - known / _SURFACE_KM_S)
    label = f"Move the record {abs(zone):g} h {'earlier' if zone > 0 else 'later'}"
    text += f" It would fit if the sheet's clock was {abs(zone):g} h {'ahead of' if zone > 0 else 'behind'} UTC."
    options = f"--clock-correction={record.timing.clock_correction_s - 3600 * zone:g}"
    return Mishap(notice.changed(text=text), (record_cure(label, key, lambda record: _in_utc(record, zone), options),))


def _likeliest(zones_h: Array, late_s: float) -> float:
    return float(zones_h[np.argmin(np.abs(late_s - 3600 * zones_h) + _HALF_HOUR_COST_S * (zones_h % 1 != 0))])


def _duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{round(hours / 24)} days" if hours >= 48 else f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _in_utc(record: Record, zone_h: float) -> Record:
    """The typed times stay those of the sheet's clock, so that its hour marks and its notes still fit them."""
    timing = record.timing
    if not timing.clock_notes.strip():
        return record.changed(timing=timing.changed(clock_correction_s=timing.clock_correction_s - 3600 * zone_h))
    notes = (f"{format_utc(time)} = {value - 3600 * zone_h:+.3f}" for time, value in parse_notes(timing.clock_notes))
    return record.changed(timing=timing.changed(clock_notes="; ".join(notes)))
