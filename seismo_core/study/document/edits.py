"""What a record still lacks, and copying and moving records about a study."""

from collections.abc import Collection

from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Record
from seismo_core.study.records.turning import with_frame

PARTS = {
    "arc": "The pen's arc", "time": "Paper speed and mark style", "clock": "The clock's correction",
    "instrument": "The instrument", "station": "The station", "sensor": "The component and polarity",
    "resolution": "The scan's resolution and turn",
}  # fmt: skip
_TIME = {
    "paper_speed_mm_min", "speed_error_percent", "mark_interval_s", "mark_style", "mark_length_s", "mark_offset_mm",
    "parallax_mm", "line_length_mm", "delta_s",
}  # fmt: skip
_CLOCK = {"clock_correction_s", "clock_drift_s_day", "clock_notes"}


def lacks(study: Study, key: str) -> dict[str, str]:
    """In the order of the job: a word or two for each thing, and where to give it."""
    record = study.records[key]
    sheet = study.sheet_of(record)
    timing = record.timing
    event = study.events[record.event]
    marks = sum(len(line.marks_px) for line in record.lines)
    timed = (timing.first_mark if marks else timing.start) and (marks > 1 or timing.paper_speed_mm_min)
    has_direction = record.sensor.direction_deg or record.sensor.channel[-1:] in ("R", "T")
    has_origin = event.time and event.position and event.depth_km is not None
    needs = (
        (sheet and sheet.dpi_source == "unknown", "needs dpi", "the scan's resolution (Trace)"),
        (not record.has_samples, "not traced", "its curve (Trace)"),
        (sheet and not timed, "not timed", "its timing (Correct)"),
        (not record.instrument.complete, "no response", "its instrument (Correct)"),
        (not has_direction, "no direction", "its component (Correct)"),
        (not study.stations[record.station].position, "no position", "its station's position (Correct)"),
        (not has_origin, "no origin", "the origin and depth (Correct)"),
    )
    return {word: where for wanting, word, where in needs if wanting}


def with_settings_of(study: Study, source: str, targets: Collection[str], parts: Collection[str]) -> Study:
    """`parts` are keys of `PARTS`. Times of day and curves are never copied."""
    before = study
    model = study.records[source]
    names = {"arc": "geometry", "instrument": "instrument", "station": "station", "sensor": "sensor"}
    timing = model.timing.model_dump(
        include=(_TIME if "time" in parts else set()) | (_CLOCK if "clock" in parts else set())
    )
    for key in set(targets) - {source}:
        record: Record = study.records[key]
        sheet, other = study.sheet_of(record), study.sheet_of(model)
        if "resolution" in parts and record.sheet and sheet and other and other.dpi_source != "unknown":
            turned = with_frame(study, record.sheet, other.frame)[0]
            study = turned.put("sheets", record.sheet, turned.sheets[record.sheet].changed(dpi_source="typed"))
        record = study.records[key]
        values = {name: getattr(model, name) for part, name in names.items() if part in parts}
        study = study.put("records", key, record.changed(**values, timing=record.timing.changed(**timing)))
    return study.without_unused(before)


def moved_to_event(study: Study, keys: Collection[str], event: str) -> Study:
    """The events that they leave stay, but forget what was chosen for these records."""
    left = {study.records[key].event for key in keys} - {event}
    for key in keys:
        study = study.put("records", key, study.records[key].changed(event=event))
    for old in left:
        alive = {name for key, record in study.records.items() if record.event == old for name in (key, record.station)}
        if old in study.magnitudes:
            study = study.put("magnitudes", old, study.magnitudes[old].limited_to(alive))
        if tensor_settings := study.tensors.get(old):
            choices = {key: choice for key, choice in tensor_settings.records.items() if key in alive}
            study = study.put("tensors", old, tensor_settings.changed(records=choices))
    return study
