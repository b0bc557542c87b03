"""From a record in a study to its waveform and its exported files."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from threading import Lock

from cachetools import LRUCache, cached

from seismo_core.basics import InputError
from seismo_core.correction import Correction, DrumLine, correct
from seismo_core.formats import Headers, export_waveform
from seismo_core.formats.file_choices import TextWaveformSettings
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.registry import read
from seismo_core.formats.waveforms.reading import Channel, matched
from seismo_core.formats.waveforms.writing import Exported
from seismo_core.instruments import remove_response
from seismo_core.scan.source import fingerprint
from seismo_core.study.document.model import Study
from seismo_core.study.document.parts import Digital, Pick, Record
from seismo_core.study.document.sheets import check_file
from seismo_core.study.records.checklist import checklist
from seismo_core.study.records.folds import folds_of
from seismo_core.study.records.mishaps.checks import check_record
from seismo_core.waveform import Waveform
from seismo_core.write_guard import protecting

_MAX_HELD_SAMPLES = 30_000_000
_held: LRUCache[Hashable, list[Channel]] = LRUCache(
    _MAX_HELD_SAMPLES, lambda file: min(sum(len(channel.waveform.samples) for channel in file), _MAX_HELD_SAMPLES)
)
_lock = Lock()


def drum_lines(record: Record) -> list[DrumLine]:
    """Return the traced lines. An untraced last line is ignored, but one in the middle would lose a turn of time."""
    lines = list(record.lines)
    while lines and not lines[-1].piece.stretches:
        lines.pop()
    for number, line in enumerate(lines, 1):
        if not line.piece.stretches:
            raise InputError(f"Line {number} is not traced. Trace it or remove it.", code="not-traced", setting="curve")
    return [line.as_drum_line() for line in lines]


def correct_record(study: Study, key: str) -> Correction:
    """Convert the traced curves of a record into an evenly sampled waveform.

    This calls `seismo_core.correction.correct` with the record's geometry, timing and polarity. The instrument response
    is not removed.

    Parameters
    ----------
    study : Study
        The study. It is not changed.
    key : str
        The record's key in `study.records`.

    Returns
    -------
    Correction
        Its `waveform` is the deflection on the paper, in mm.

    Raises
    ------
    InputError
        If there is no such record, if it was read from a waveform file, or if its curves, resolution or timing are
        missing or inconsistent.
    """
    record = study.record(key)
    if (sheet := study.sheet_of(record)) is None:
        raise InputError("This record was read from a waveform file, so there is no curve to correct.")
    reverse = record.sensor.polarity == "reversed"
    try:
        return correct(drum_lines(record), sheet.known_frame(), record.geometry, record.timing, reverse=reverse)
    except InputError as error:
        if error.code in ("uneven-marks", "wrong-line-length") and (causes := check_record(study, key, None).notices):
            raise InputError(causes[0]) from None
        raise


@dataclass(frozen=True)
class Recording:
    """A record as samples, however it came into the study."""

    waveform: Waveform
    picks: dict[str, datetime]
    correction: Correction | None


def recording_inputs(study: Study, key: str) -> object:
    """Everything that `recording_of` depends on."""
    record = study.records[key]
    sheet = study.sheet_of(record)
    parts = (record.lines, record.digital, record.geometry, record.timing, record.picks, record.sensor.polarity)
    whose = (study.stations[record.station].code, record.instrument.station, record.instrument.dates)
    return *parts, whose, (sheet.frame, sheet.dpi_source) if sheet else record.instrument


def recording_of(study: Study, key: str) -> Recording:
    recording = _recording(study, key)
    record = study.record(key)
    waveform = recording.waveform
    notes = record.instrument.mismatches(study.stations[record.station].code, waveform.start)
    return replace(recording, waveform=replace(waveform, warnings=(*waveform.warnings, *notes)))


def _recording(study: Study, key: str) -> Recording:
    record = study.record(key)
    picks = {str(phase): pick.time for phase, pick in record.picks.items() if pick.time}
    if digital := record.digital:
        check_file(digital, digital.path)
        waveform = matched(channel_of(digital).waveform, record.instrument)
        sign = -1 if record.sensor.polarity == "reversed" else 1
        waveform = replace(waveform, samples=sign * waveform.samples)
        if late := timedelta(seconds=record.timing.clock_correction_s):
            step = f"Clock corrected by {late.total_seconds():+g} s."
            waveform = replace(waveform, start=waveform.start + late, steps=(*waveform.steps, step))
        return Recording(waveform, {phase: time + late for phase, time in picks.items()}, None)
    correction = correct_record(study, key)
    for phase, pick in record.picks.items():
        if pick.point_px and record.lines[pick.line].piece.stretches:
            picks[phase] = correction.time_at(pick.line, pick.point_px)
    return Recording(correction.waveform, picks, correction)


def with_clock_moved(record: Record, by_s: float) -> Record:
    """Shift the times of a record and of its picks. A positive shift makes them later."""
    timing = record.timing
    if not timing.clock_notes.strip():
        return record.changed(timing=timing.changed(clock_correction_s=round(timing.clock_correction_s + by_s, 3)))
    moved = {
        name: time + timedelta(seconds=by_s) for name in ("first_mark", "start") if (time := getattr(timing, name))
    }
    return record.changed(timing=timing.changed(**moved))


def pick_at(record: Record, recording: Recording, time_s: float) -> Pick:
    """Make a pick at a time after the first sample, stored as a position on the paper or by the file's own clock."""
    if recording.correction:
        line, point = recording.correction.place_at(time_s)
        return Pick(line=line, point_px=point)
    return Pick(time=recording.waveform.start + timedelta(seconds=time_s - record.timing.clock_correction_s))


def _file_key(digital: Digital) -> Hashable:
    """The fingerprint keeps a changed file from being served from memory."""
    return digital.model_dump_json(exclude={"code"})


@cached(_held, _file_key, _lock)
def _channels_in(digital: Digital) -> list[Channel]:
    return read(InputFile(digital.path, digital.choices), "waveform").value


def channel_of(digital: Digital) -> Channel:
    """The last few files are held in memory."""
    return next(channel for channel in _channels_in(digital) if channel.code == digital.code)


def hold_channels(digital: Digital, channels: list[Channel]) -> None:
    """Cache a file's channels, so that a file that was just opened is not read again."""
    with _lock:
        _held[_file_key(digital)] = channels


def with_unit(record: Record, stated: TextWaveformSettings) -> Record:
    """Set the unit of a waveform file's samples. A record in units of ground motion needs no other instrument."""
    assert record.digital
    digital = record.digital.changed(choices=record.digital.choices.changed(waveform=stated))
    before, after = (channel_of(each).instrument for each in (record.digital, digital))
    follows = record.instrument == before or (after.kind != "unknown" and after != before)
    return record.changed(digital=digital, instrument=after if follows else record.instrument)


def output_waveform(record: Record, waveform: Waveform) -> Waveform:
    """The waveform as recorded or as ground displacement, as the record asks."""
    output = record.output
    if output.quantity == "paper" or waveform.unit == "m":
        return waveform
    return remove_response(waveform, record.instrument.response(), low_hz=output.low_hz, high_hz=output.high_hz)


def export_record(study: Study, key: str, path: str | Path) -> Exported:
    """Write a record as a waveform file, with its source and all its settings in a side file.

    The record's own settings decide whether the waveform is written as recorded or as ground displacement.

    Parameters
    ----------
    study : Study
        The study. It is not changed.
    key : str
        The record's key in `study.records`.
    path : str or Path
        The file to write. Its ending selects the format, as in `seismo_core.formats.export_waveform`.

    Returns
    -------
    Exported
        `files` has the paths that were written, and `warnings` has the notices. `checklist` says what was measured,
        typed or assumed, as dictionaries with the keys "topic", "basis" and "text".

    Raises
    ------
    InputError
        If there is no such record, if its waveform cannot be made, or if the file cannot be written.
    """
    return export_recording(study, key, recording_of(study, key), path)


def export_recording(
    study: Study, key: str, recording: Recording, path: str | Path, sources: Mapping[str, Path] | None = None
) -> Exported:
    """Write a waveform file. All exports of a traced record use this function.

    `sources` names further inputs for the side file.
    """
    record = study.record(key)
    headers = Headers(study.stations[record.station], study.events[record.event], record.sensor, recording.picks)
    provenance = record.model_dump(mode="json", include={"instrument", "output"})
    if sheet := study.sheet_of(record):
        facts = sheet.model_dump(mode="json", exclude={"path", "display", "metadata"})
        provenance["frame"] = facts["frame"]
        provenance["curve" if sources and "curve" in sources else "scan"] = {"file": sheet.path.name, **facts}
        provenance["folds"] = folds_of(study, key, recording.waveform)
        provenance |= record.model_dump(mode="json", include={"geometry", "timing"})
        provenance["lines"] = [
            {
                "clicks_px": line.piece.clicks,
                "stretches": [stretch.kind for stretch in line.piece.stretches],
                **line.model_dump(mode="json", exclude={"piece", "neighbours_px"}),
            }
            for line in record.lines
        ]
    elif digital := record.digital:
        provenance["waveform"] = {
            "file": digital.path.name,
            **digital.model_dump(mode="json", exclude={"path"}, exclude_defaults=True),
        }
    for name, source in (sources or {}).items():
        provenance[name] = {"file": source.name, "fingerprint": fingerprint(source)}
    checks = check_record(study, key, recording.correction)
    items = tuple(asdict(item) for item in checklist(study, key, recording.correction, checks))
    provenance["checklist"] = items
    waveform = replace(recording.waveform, warnings=(*checks.notices, *recording.waveform.warnings))
    response = None if record.instrument.kind == "unknown" else record.instrument.response()
    with protecting(study.paths):
        exported = export_waveform(path, output_waveform(record, waveform), headers, response, provenance)
    return replace(exported, checklist=items)
