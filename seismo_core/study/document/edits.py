"""What a record still lacks, and copying and moving records about a study."""

from collections.abc import Collection, Mapping
from typing import Any

from seismo_core.basics import about
from seismo_core.notices import Notice
from seismo_core.study.document.digest import digest_of
from seismo_core.study.document.model import Study
from seismo_core.study.document.names import full_name
from seismo_core.study.document.parts import Record
from seismo_core.study.records.turning import with_frame
from seismo_core.tensor.event.settings import EventTensorSettings

PARTS = {
    "arc": "The pen's arc",
    "time": "Paper speed and mark style",
    "clock": "The clock's correction",
    "instrument": "The instrument",
    "station": "The station",
    "sensor": "The component and polarity",
    "resolution": "The scan's resolution and turn",
}
_TIME = {
    "paper_speed_mm_min",
    "speed_error_percent",
    "mark_interval_s",
    "mark_style",
    "mark_length_s",
    "mark_offset_mm",
    "parallax_mm",
    "line_length_mm",
    "delta_s",
}
_CLOCK = {"clock_correction_s", "clock_drift_s_day", "clock_notes"}
TIMES = {"first_mark", "start"}
"""These times belong to one sheet, so they are not copied to other records."""
OF_ONE_RECORD = TIMES | {"channel", "azimuth_deg", "dip_deg"}
"""These settings distinguish one record from another, so an edit of several records at once leaves them out."""


def lacks(study: Study, key: str) -> dict[str, str]:
    """List what a record still lacks, in the order of the work: a short name for each thing, and where to enter it."""
    record = study.records[key]
    sheet = study.sheet_of(record)
    timing = record.timing
    event = study.events[record.event]
    marks = sum(len(line.marks_px) for line in record.lines)
    timed = (timing.first_mark if marks else timing.start) and (marks > 1 or timing.paper_speed_mm_min)
    has_direction = record.sensor.direction_deg or record.sensor.channel[-1:] in ("R", "T")
    has_origin = event.time and event.position
    needs = (
        (sheet and sheet.dpi_source == "unknown", "needs dpi", "the scan's resolution (Trace)"),
        (not record.has_samples, "not traced", "its curve (Trace)"),
        (sheet and not timed, "not timed", "its timing (Correct)"),
        (not record.instrument.complete, "no response", "its instrument (Correct)"),
        (not has_direction, "no direction", "its component (Correct)"),
        (not study.stations[record.station].position, "no position", "its station's position (Correct)"),
        (not has_origin, "no origin", "the origin and depth (Correct)"),
        (has_origin and event.depth_km is None, "no depth", "the origin's depth (Correct)"),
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
    """Move records to an event. Their former events remain, but lose their choices for these records."""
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


def with_values(study: Study, keys: Collection[str], part: str, values: Mapping[str, Any]) -> Study:
    """Change settings in one part of these records, such as the `instrument`. An error names the record.

    A record from a waveform file takes only the clock's correction from the timing, and nothing from the geometry.
    """
    for key in keys:
        record = study.records[key]
        with about(full_name(key, study) if len(keys) > 1 else ""):
            own = {
                name: value
                for name, value in values.items()
                if record.sheet or part not in ("timing", "geometry") or name == "clock_correction_s"
            }
            study = study.put("records", key, record.changed(**{part: getattr(record, part).changed(**own)}))
    return study


def with_tensor_choices_followed(before: Study, study: Study) -> tuple[Study, list[Notice]]:
    """Remove a flip or a time shift of the Tensor tab once the record's own polarity or clock has been corrected."""
    notices = []
    for event, settings in study.tensors.items():
        then = {
            key: polarity_and_clock(before.records[key])
            for key, choice in settings.records.items()
            if before.records.get(key, study.records.get(key)) is not study.records.get(key)
            and choice == before.tensor_settings(event).choice_of(key)
        }
        followed, found = without_outdated_choices(study, settings, then)
        study = study.put("tensors", event, followed) if found else study
        notices += found
    return study, notices


def polarity_and_clock(record: Record) -> tuple[bool, str]:
    """Return whether the record's polarity is reversed, and a digest of its clock settings."""
    clock = record.timing.model_dump_json(include=_CLOCK | TIMES)
    return record.sensor.polarity == "reversed", digest_of(clock)


def without_outdated_choices(
    study: Study, settings: EventTensorSettings, then: Mapping[str, tuple[bool, str]]
) -> tuple[EventTensorSettings, list[Notice]]:
    """Remove the flips and shifts of records whose polarity or clock has changed.

    `then` has each record's `polarity_and_clock` from the time when its flip and shift were chosen.
    """
    notices = []
    for key in (key for key in then if key in study.records):
        choice, (is_reversed, clock) = settings.choice_of(key), polarity_and_clock(study.records[key])
        if choice.flipped and is_reversed != then[key][0]:
            settings = settings.with_record(key, flipped=False)
            text = "Its flip in the Tensor tab is removed, since its polarity now does that."
            notices.append(Notice("choice-dropped", text, "info").about(full_name(key, study)))
        if choice.shift_s is not None and clock != then[key][1]:
            settings = settings.with_record(key, shift_s=None)
            text = "Its time shift in the Tensor tab is found automatically again, since its clock has changed."
            notices.append(Notice("choice-dropped", text, "info").about(full_name(key, study)))
    return settings, notices
