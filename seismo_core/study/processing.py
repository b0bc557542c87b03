"""From a record in a study to its waveform and its exported files."""

from datetime import datetime
from pathlib import Path

from seismo_core.basics import InputError
from seismo_core.correction import Correction, DrumLine, Waveform, correct
from seismo_core.formats import Headers, export_waveform
from seismo_core.formats.export import Exported
from seismo_core.instruments import remove_response
from seismo_core.study.model import Record, Study


def drum_lines(record: Record) -> list[DrumLine]:
    """The traced lines. An untraced last line is merely not begun; one in the middle would lose a turn of time."""
    lines = list(record.lines)
    while lines and not lines[-1].piece.stretches:
        lines.pop()
    for number, line in enumerate(lines, 1):
        if not line.piece.stretches:
            raise InputError(f"Line {number} is not traced. Trace it or remove it.")
    return [line.as_drum_line() for line in lines]


def correct_record(study: Study, key: str) -> Correction:
    """The paper waveform of the record with this key in `study.records`."""
    record = study.record(key)
    frame, reverse = study.sheets[record.sheet].known_frame(), record.sensor.polarity == "reversed"
    return correct(drum_lines(record), frame, record.geometry, record.timing, reverse=reverse)


def output_waveform(record: Record, correction: Correction) -> Waveform:
    """The paper waveform or the ground displacement, as the record asks."""
    output = record.output
    if output.quantity == "paper":
        return correction.waveform
    return remove_response(
        correction.waveform, record.instrument.response(), low_hz=output.low_hz, high_hz=output.high_hz
    )


def pick_times(record: Record, correction: Correction) -> dict[str, datetime]:
    return {
        phase: correction.time_at(pick.line, pick.point_px)
        for phase, pick in record.picks.items()
        if record.lines[pick.line].piece.stretches
    }


def export_record(study: Study, key: str, path: str | Path) -> Exported:
    """Write a record as `export_waveform` does, with the scan and every setting in the side file."""
    record, correction = study.record(key), correct_record(study, key)
    sheet = study.sheets[record.sheet]
    headers = Headers(
        study.stations[record.station], study.events[record.event], record.sensor, pick_times(record, correction)
    )
    provenance = {
        "scan": {"file": sheet.path.name, **sheet.model_dump(mode="json", exclude={"path", "look"})},
        **record.model_dump(mode="json", include={"geometry", "timing", "instrument", "output"}),
        "lines": [
            {
                "clicks_px": line.piece.clicks,
                "stretches": [stretch.kind for stretch in line.piece.stretches],
                **line.model_dump(mode="json", exclude={"piece"}),
            }
            for line in record.lines
        ],
    }
    response = None if record.instrument.kind == "unknown" else record.instrument.response()
    return export_waveform(path, output_waveform(record, correction), headers, response, provenance)
